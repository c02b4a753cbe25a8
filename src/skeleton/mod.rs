//! Skeletons, poses, clips and the models that bundle them.

mod animator;
mod bind_pose;
mod bone_ref;
mod builder;
mod clip;
mod frames;
mod hierarchy;
mod model;
mod pose;
mod recognise;
mod role;
mod surface;

pub use animator::Animator;
pub use bone_ref::BoneRef;
pub use builder::ModelBuilder;
pub use clip::{Channel, Clip, Interpolation, Keyframe, Track};
pub use frames::BoneFrame;
pub use hierarchy::{Bone, Skeleton};
pub use model::{Model, SkinPoint};
pub use pose::Pose;
pub use role::{Role, Roles, Side};
pub use surface::Binding;
