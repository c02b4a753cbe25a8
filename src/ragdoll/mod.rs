//! Profiles, auto-fit, and the ragdoll in a Rapier world with its drives.

mod approach;
mod drive;
mod effort;
mod exertion;
mod fit;
mod ground;
mod instance;
mod joints;
mod physics;
mod profile;
mod rig;
mod self_collision;
mod settle;
mod sweep;
mod target;
mod weights;
mod write_back;

pub(crate) use effort::{Brace, Effort, Tether};
pub(crate) use fit::BodyChoices;
pub use fit::FitOptions;
pub use ground::RapierGround;
pub use instance::{BodyMotion, Ragdoll, limit_awake};
pub use physics::{Physics, PhysicsView};
pub(crate) use profile::check_positive;
pub use profile::{
    BalanceSettings, BodyProfile, ContactSettings, DeathSettings, Drive, FallSettings,
    FlinchSettings, Gains, GetUpSettings, GrabSettings, Joint, JointFrames, Limits, Profile,
    ReactionSettings, Shape, StaggerSettings,
};
pub use rig::{Rig, RigBody};
pub use weights::{Part, WeightChange, Weights};
