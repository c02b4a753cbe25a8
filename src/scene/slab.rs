//! The floor under a crowd.
//!
//! A half-space has no bounds, so Rapier would pair it with every limb, and its tree of bounds would
//! lose its order. That doubles a crowd's cost, so a crowd stands on a box, with four more around it.

use glam::{Vec2, Vec3, Vec3Swizzles};

use super::Scene;

/// Fewer characters than this stand on a half-space.
const LEAST_CROWD: usize = 32;
/// Metres from the crowd's path to the seams.
const BORDER: f32 = 40.0;
/// Metres. Contacts with a longer box lose too many digits.
const LONGEST: f32 = 500.0;
const DEPTH: f32 = 20.0;
/// Metres from the seams to the outer edge.
const SURROUND: f32 = 1e5;

/// The middle box's corners, in X and Z.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Slab([Vec2; 2]);

impl Slab {
    /// One for `scene`, whose crowds have been filled, if it needs one and one will do.
    pub fn under(scene: &Scene) -> Option<Self> {
        let ends = (scene.characters.iter())
            .flat_map(|actor| [actor.at, actor.at + actor.velocity * scene.seconds]);
        let (low, high) = ends.fold((Vec2::MAX, Vec2::MIN), |(low, high), end| {
            (low.min(end.xz() - BORDER), high.max(end.xz() + BORDER))
        });
        (scene.characters.len() >= LEAST_CROWD && (high - low).max_element() <= LONGEST)
            .then_some(Self([low, high]))
    }

    /// Each box's size and centre.
    pub fn boxes(&self) -> [(Vec3, Vec3); 5] {
        let [low, high] = self.0;
        let (far_low, far_high) = (low - SURROUND, high + SURROUND);
        [
            (low, high),
            (far_low, Vec2::new(low.x, far_high.y)),
            (Vec2::new(high.x, far_low.y), far_high),
            (Vec2::new(low.x, far_low.y), Vec2::new(high.x, low.y)),
            (Vec2::new(low.x, high.y), Vec2::new(high.x, far_high.y)),
        ]
        .map(|(from, to)| ((to - from).extend(DEPTH).xzy(), (from + to).extend(-DEPTH).xzy() / 2.0))
    }
}
