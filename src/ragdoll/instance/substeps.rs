//! How many substeps a ragdoll asks of Rapier.
//!
//! Rapier's default four hold the joints of a pinned body, which they hardly load, but not those of
//! one that bears its own weight or lands. Rapier gives a whole island the most that any of its
//! bodies asks for, so a limp ragdoll in a pile asks for none.

use rapier3d::prelude::{RigidBodyHandle, RigidBodySet};

use super::Ragdoll;
use crate::ragdoll::PhysicsView;

/// Substeps a second that keep an unpinned human's joints within 2 cm as it lands.
const RATE: f32 = 1200.0;
const MOST: f32 = 64.0;
/// Seconds between the looks by which it finds that it is still in a pile.
const PILED_SECONDS: f32 = 0.25;

#[derive(Clone, Copy, Debug)]
pub(super) struct Substeps {
    /// In hertz, for a height of 1.8 m.
    rate: f32,
    /// Those that it wants added in the coming step, and that it has had added.
    wanted: usize,
    added: usize,
    /// Those that the game had added when it was last awake.
    theirs: usize,
    /// For how much longer it counts as part of a pile.
    piled_seconds: f32,
}

impl Substeps {
    pub const USUAL: Self = Self { rate: RATE, wanted: 0, added: 0, theirs: 0, piled_seconds: 0.0 };

    pub fn hand_over(&mut self, root: RigidBodyHandle, bodies: &mut RigidBodySet) {
        if self.wanted != self.added
            && let Some(root) = bodies.get_mut(root)
        {
            let theirs = root.additional_solver_iterations().saturating_sub(self.added);
            root.set_additional_solver_iterations(theirs + self.wanted);
            self.added = self.wanted;
        }
    }
}

impl Ragdoll {
    /// Sets how many substeps a second it asks of Rapier while it bears its own weight: 1,200 by
    /// default, for a height of 1.8 m. Fewer are cheaper and let joints open further. It never gets
    /// fewer than the world's own, and a limp one in a pile of three or more gets no more.
    pub fn set_substep_rate(&mut self, hertz: f32) {
        self.substeps.rate = hertz.max(0.0);
    }

    /// Whether it is limp, and in a pile or was a moment ago.
    pub(super) fn is_piled(&self) -> bool {
        self.substeps.piled_seconds > 0.0
    }

    fn look_for_pile(&mut self, physics: PhysicsView) {
        self.substeps.piled_seconds -= physics.parameters.dt;
        if self.exertion.summary().is_held {
            self.substeps.piled_seconds = 0.0;
        } else if !(self.is_piled() || self.is_asleep || self.is_dormant()) {
            self.list_colliders(physics.bodies);
            let is_piled = self.lookout(false, physics).sees_a_pile(physics);
            self.substeps.piled_seconds = if is_piled { PILED_SECONDS } else { 0.0 };
        }
    }

    /// Returns the substeps that Rapier will take.
    pub(super) fn plan_substeps(&mut self, physics: PhysicsView) -> usize {
        let (usual, dt) = (physics.parameters.num_solver_iterations, physics.parameters.dt);
        self.substeps.wanted = 0;
        self.look_for_pile(physics);
        if self.exertion.summary().is_loaded && !self.is_piled() {
            let needed = (self.substeps.rate * self.rig.tempo() * dt).round().min(MOST);
            self.substeps.wanted = (needed as usize).saturating_sub(usual);
        }
        if !self.is_dormant() {
            let all = physics.bodies[self.handles[0]].additional_solver_iterations();
            self.substeps.theirs = all.saturating_sub(self.substeps.added);
        }
        usual + self.substeps.theirs + self.substeps.wanted
    }
}
