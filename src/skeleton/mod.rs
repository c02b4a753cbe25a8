//! Skeletons, poses, clips and the models that bundle them.

mod clip;
mod hierarchy;
mod model;
mod pose;
mod role;

pub use clip::{Channel, Clip, Interpolation, Keyframe, Track};
pub use hierarchy::{Bone, Skeleton};
pub use model::{Model, SkinPoint};
pub use pose::Pose;
pub use role::{Role, Roles, Side};
