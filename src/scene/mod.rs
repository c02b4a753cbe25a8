//! RON scenes, the headless runner, and its reports.

mod builtin;
mod crowd;
mod description;
mod director;
mod expect;
mod hills;
mod markers;
mod motors;
mod prop;
mod report;
mod shown;
mod simulation;
mod stage;
mod timeline;
mod trace;

pub use builtin::{ModelSource, builtin_characters, builtin_scenes, load_model};
pub use crowd::Crowd;
pub use description::{Actor, Camera, MOST_CHARACTERS, Scene, World};
pub use director::{Director, Troupe};
pub use expect::{Bound, Measure, Verdict};
pub use markers::{Marker, Markers};
pub use motors::MotorEntry;
pub use prop::{Prop, PropShape};
pub use report::Report;
pub use shown::Shown;
pub use simulation::{Simulation, state_hash};
pub use stage::{CastMember, Stage};
pub use timeline::{Action, Event, Timeline};
pub use trace::Trace;
