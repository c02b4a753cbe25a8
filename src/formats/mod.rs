//! Reading and writing files.

mod bvh;
mod gltf;
mod model;
mod profile;
mod profile_resolve;
pub(crate) mod ron;
mod save;
pub(crate) mod text;

pub use profile::{BodyEntry, JointEntry, ProfileFile};
pub use save::{Draft, save_atomically};
