//! A hit weakens the struck body and its neighbours, and their strength then returns.

use super::{Reaction, ReactionContext};
use crate::math::Fade;
use crate::ragdoll::Rig;

/// The change of speed, in m/s, of all that the struck body carries, which takes half of the
/// profile's `weakening`.
const HALF_WEAKENING_SPEED: f32 = 0.3;

/// The share of its strength that each body has lost.
#[derive(Clone, Debug)]
pub(super) struct Flinch(Vec<Fade>);

impl Flinch {
    pub fn new(rig: &Rig) -> Self {
        Self(vec![Fade::new(0.0); rig.bodies().len()])
    }

    pub fn is_idle(&self) -> bool {
        self.0.iter().all(|weakness| weakness.value() == 0.0)
    }

    /// `impulse` is in N·s.
    fn strike(&mut self, rig: &Rig, struck: usize, impulse: f32) {
        let settings = &rig.profile().reactions.flinch;
        let speed = impulse / rig.bodies()[struck].carried_mass;
        let loss = settings.weakening * speed / (speed + HALF_WEAKENING_SPEED);
        let half_distance = (settings.spread * rig.size()).max(f32::MIN_POSITIVE);
        for (body, weakness) in self.0.iter_mut().enumerate() {
            let loss = loss * (-distance(rig, struck, body) / half_distance).exp2();
            if loss > weakness.value() {
                *weakness = Fade::new(loss);
                weakness.start(0.0, settings.seconds);
            }
        }
    }
}

impl Reaction for Flinch {
    fn update(&mut self, context: &mut ReactionContext) {
        // A fallen body meets the ground all the time, and needs its strength for that.
        let is_standing = context.state().is_on_its_feet();
        for blow in context.blows().iter().filter(|_| context.settings().flinch.enabled) {
            if is_standing || !blow.is_from_scenery {
                self.strike(context.rig, blow.body, blow.impulse.length());
            }
        }
        let dt = context.dt();
        for (weakness, strength) in self.0.iter_mut().zip(context.strengths_mut()) {
            // The middle of the step stands for all of it, so that long steps weaken no more.
            weakness.advance(dt / 2.0);
            strength.muscle *= 1.0 - weakness.value();
            strength.pin *= 1.0 - weakness.value();
            weakness.advance(dt / 2.0);
        }
    }
}

/// Metres from one centre of mass to another, through the bodies between them.
fn distance(rig: &Rig, mut first: usize, mut second: usize) -> f32 {
    let mut metres = 0.0;
    while first != second {
        // Parents come first, so the later body is never above the other.
        let lower = if first > second { &mut first } else { &mut second };
        let body = &rig.bodies()[*lower];
        *lower = body.parent.unwrap_or(0);
        metres += body.center().length() + body.anchor.distance(rig.bodies()[*lower].center());
    }
    metres
}
