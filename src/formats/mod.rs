//! Reading and writing files.

mod gltf;
mod model;
pub(crate) mod ron;
mod save;
pub(crate) mod text;

pub use save::save_atomically;
