//! Reading and writing files.

pub(crate) mod ron;
mod save;
pub(crate) mod text;

pub use save::save_atomically;
