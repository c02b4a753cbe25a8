//! Finds the gains that give a stated feel, by simulating candidates in parallel.
//!
//! ```no_run
//! use sinew::tune::{Feel, Tuning};
//!
//! let model = sinew::Model::load("hero.glb")?;
//! let rig = sinew::Rig::fit(&model)?;
//! let mut feel = Feel::typical(&rig);
//! (feel.distance, feel.settle_seconds) = (0.1, 0.6);
//! Tuning::search(&model, &rig, &feel, |_, _| {})?.profile.save("hero.ragdoll.ron")?;
//! # Ok::<(), sinew::Error>(())
//! ```

mod feel;
mod search;

pub use feel::{Feel, Response};
pub use search::Tuning;
