//! What changes a ragdoll's weights and target over time: flinching, staggering, falling, rising.
//!
//! A [`Puppet`] runs the built-in reactions, as its profile's
//! [`ReactionSettings`](crate::ragdoll::ReactionSettings) say, and then any [`Reaction`] of your own.

mod balance;
mod command;
mod contacts;
mod context;
mod death;
mod fall;
mod figure;
mod flinch;
mod fringe;
mod get_up;
mod grab;
mod hit;
mod hold;
mod injury;
mod limbs;
mod posture;
mod puppet;
mod situation;
mod sketch;
mod stagger;
mod state;
mod target;
mod terrain;
mod upright;

pub use command::Command;
pub use contacts::Impact;
pub use context::{Blow, Reaction, ReactionContext};
pub use grab::Grab;
pub use hit::{Blast, Hit};
pub use hold::Hold;
pub use injury::Injury;
pub use puppet::Puppet;
pub use state::State;
