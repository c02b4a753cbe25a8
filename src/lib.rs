//! Active ragdolls and procedural animation on Rapier.

#![forbid(unsafe_code)]
#![warn(missing_docs)]

mod error;
pub mod formats;
pub mod math;
pub mod ragdoll;
pub mod skeleton;

pub use error::{Error, ErrorKind, Result, printable};
pub use glam;
pub use rapier3d;
