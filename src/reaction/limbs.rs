//! Tells the limbs of any creature from its trunk.

use crate::ragdoll::Rig;

/// A limb is less than this share of the whole mass.
const HEAVIEST_LIMB: f32 = 0.25;

/// The first body of the limb that `body` is in; none for a body of the trunk.
pub(super) fn limb_root(rig: &Rig, body: usize) -> Option<usize> {
    let is_light = |&body: &usize| rig.bodies()[body].carried_mass < HEAVIEST_LIMB * rig.mass();
    rig.lineage(body).take_while(is_light).last()
}

/// The one foot that hangs from `body`, if it is part of a leg.
pub(super) fn foot_of(rig: &Rig, body: usize) -> Option<usize> {
    let is_below =
        |&foot: &usize| rig.bodies()[foot].is_foot && rig.lineage(foot).any(|at| at == body);
    let mut feet = (body..rig.bodies().len()).filter(is_below);
    feet.next().filter(|_| feet.next().is_none())
}
