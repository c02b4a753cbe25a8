//! Many copies of one actor.

use glam::Vec3;
use serde::{Deserialize, Serialize};

use super::{Actor, Scene};
use crate::Result;
use crate::error::check_range;

/// A square grid that runs along X and -Z, with each member at its own phase of the clip.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Crowd {
    /// The number of members.
    pub count: u32,
    /// Metres between neighbours.
    pub spacing: f32,
}

impl Crowd {
    /// A grid of `count` members, `spacing` metres apart.
    pub fn new(count: u32, spacing: f32) -> Self {
        Self { count, spacing }
    }

    /// The copy of `actor` with this index. The first has the actor's own place and phase.
    #[doc(hidden)]
    pub fn member(&self, actor: &Actor, index: u32) -> Actor {
        const GOLDEN_RATIO: f64 = 0.618_033_988_749_895;
        let columns = f64::from(self.count.max(1)).sqrt().ceil() as u32;
        let cell = Vec3::new((index % columns) as f32, 0.0, -((index / columns) as f32));
        let phase = (f64::from(actor.phase) + f64::from(index) * GOLDEN_RATIO).fract() as f32;
        Actor { at: actor.at + cell * self.spacing, phase, crowd: None, ..actor.clone() }
    }

    pub(super) fn validate(&self) -> Result<()> {
        check_range("the crowd's count", self.count as f32, 1.0..=Scene::MOST_CHARACTERS as f32)?;
        check_range("the crowd's spacing", self.spacing, 0.01..=1e3)
    }
}
