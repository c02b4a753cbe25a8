//! What changes a ragdoll's weights over time: flinching, falling and rising.

mod collapse;
mod flinch;
mod hit;
mod puppet;

pub use hit::{Blast, Hit};
pub use puppet::{Command, Puppet, State};
