//! Profiles, auto-fit, and the ragdoll in a Rapier world with its drives.

mod fit;
mod profile;

pub(crate) use fit::BodyChoices;
pub use fit::FitOptions;
pub(crate) use profile::check_positive;
pub use profile::{
    BodyProfile, Drive, Gains, Joint, JointFrames, Limits, Profile, Recovery, Shape,
};
