//! Transforms, rotations and easing. Metres and radians; Y up, right-handed.

mod angle_range;
pub(crate) mod degrees;
mod fade;
mod rigid;
mod rotation;
mod transform;

pub use angle_range::AngleRange;
pub use fade::{Fade, smoothstep};
pub use rigid::Rigid;
pub use rotation::{SwingTwist, rotation_between, rotation_vector};
pub use transform::{LocalTransform, WorldTransform};
