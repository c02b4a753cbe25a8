//! Profiles, auto-fit, and the ragdoll in a Rapier world with its drives.

mod profile;

pub use profile::{
    BodyProfile, Drive, Gains, Joint, JointFrames, Limits, Profile, Recovery, Shape,
};
