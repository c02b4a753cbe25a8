//! The pairs of a ragdoll's bodies that pass through each other for now.
//!
//! A pair is excused by a disabled joint that turns contacts off, which costs the solver nothing.

use rapier3d::prelude::{
    ContactPair, GenericJoint, ImpulseJointHandle, ImpulseJointSet, RigidBodyHandle,
};

use super::nearness::arrange;
use super::{BodyPair, MARGIN};
use crate::math::Rigid;
use crate::ragdoll::drive::BodyState;
use crate::ragdoll::{Physics, Rig, Weights};

/// Seconds that an excuse lasts before it is examined again.
const EXCUSE_SECONDS: f32 = 0.3;
/// Two fully pinned bodies that press on each other at two checks this far apart are tangled.
const TANGLE_SECONDS: f32 = 0.25;

#[derive(Clone, Copy, Debug, Default)]
struct Standing {
    excuse: Option<ImpulseJointHandle>,
    /// Seconds until the excuse is examined; infinite for a pair that never collides.
    wait: f32,
    was_pressed: bool,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Excuses {
    /// One for each of the rig's pairs, or none while no body is solid.
    pairs: Vec<Standing>,
    /// Seconds until the next check for tangles.
    wait: f32,
}

impl Excuses {
    /// Excuses the profile's pairs, and those that come within `share` of its size at these poses.
    pub fn insert(
        &mut self,
        rig: &Rig,
        handles: &[RigidBodyHandle],
        (pose_of, share): (impl Fn(usize) -> Rigid, f32),
        set: &mut ImpulseJointSet,
    ) {
        self.remove(set);
        arrange(rig, pose_of, |bodies| {
            self.pairs.extend(rig.pairs().iter().map(|pair| {
                let is_excused = !pair.collides || bodies.is_within(share, pair);
                Standing {
                    excuse: is_excused.then(|| excuse(pair, handles, set)),
                    wait: if pair.collides { 0.0 } else { f32::INFINITY },
                    was_pressed: false,
                }
            }));
        });
    }

    /// Whether the rig's pair with this index is excused.
    pub fn has(&self, pair: usize) -> bool {
        self.pairs.get(pair).is_none_or(|pair| pair.excuse.is_some())
    }

    pub fn remove(&mut self, set: &mut ImpulseJointSet) {
        self.wait = 0.0;
        for excuse in self.pairs.drain(..).filter_map(|pair| pair.excuse) {
            set.remove(excuse, false);
        }
    }

    /// Grants and withdraws excuses for a step that ends at `targets`.
    pub fn update(
        &mut self,
        rig: &Rig,
        (targets, weights): (&[Rigid], &[Weights]),
        (handles, bodies): (&[RigidBodyHandle], &[BodyState]),
        physics: &mut Physics,
    ) {
        let dt = physics.parameters.dt;
        self.wait -= dt;
        let checks_tangles = self.wait <= 0.0;
        if checks_tangles {
            self.wait = TANGLE_SECONDS;
        }
        arrange(
            rig,
            |body| targets[body],
            |targets| {
                for (standing, pair) in self.pairs.iter_mut().zip(rig.pairs()) {
                    standing.wait -= dt;
                    if standing.wait > 0.0 {
                        continue;
                    }
                    let [first, second] = pair.bodies.map(|body| weights[body]);
                    let is_asked =
                        first.hold().min(second.hold()) > 0.0 && targets.is_within(MARGIN, pair);
                    let is_tangled = checks_tangles && {
                        let is_pressed = first.pin.min(second.pin) >= 1.0
                            && contact(pair, handles, physics)
                                .is_some_and(|contact| contact.total_impulse_magnitude() > 0.0);
                        std::mem::replace(&mut standing.was_pressed, is_pressed) && is_pressed
                    };
                    let overlaps = || pair.is_within(MARGIN, rig, |body| bodies[body].pose);
                    if is_asked || is_tangled || (standing.excuse.is_some() && overlaps()) {
                        standing.renew(pair, handles, physics);
                    } else if let Some(excuse) = standing.excuse.take() {
                        physics.impulse_joints.remove(excuse, false);
                    }
                }
            },
        );
    }
}

impl Standing {
    fn renew(&mut self, pair: &BodyPair, handles: &[RigidBodyHandle], physics: &mut Physics) {
        self.wait = EXCUSE_SECONDS;
        if self.excuse.is_some() {
            return;
        }
        self.excuse = Some(excuse(pair, handles, physics.impulse_joints));
        // Rapier reuses a contact, without looking at joints, until the pair has moved or a shape
        // has changed. Two bodies that are pressed together would never be let through.
        if let Some(contact) = contact(pair, handles, physics)
            && let Some(collider) = physics.colliders.get_mut(contact.collider1)
        {
            collider.set_shape(collider.shared_shape().clone());
        }
    }
}

fn contact<'a>(
    pair: &BodyPair,
    handles: &[RigidBodyHandle],
    physics: &Physics<'a>,
) -> Option<&'a ContactPair> {
    let [first, second] = pair.bodies.map(|body| physics.bodies[handles[body]].colliders().first());
    let contact = physics.narrow_phase.contact_pair(*first?, *second?);
    contact.filter(|contact| contact.has_any_active_contact())
}

fn excuse(
    pair: &BodyPair,
    handles: &[RigidBodyHandle],
    set: &mut ImpulseJointSet,
) -> ImpulseJointHandle {
    let mut joint = GenericJoint::default();
    joint.set_contacts_enabled(false).set_enabled(false);
    set.insert(handles[pair.bodies[0]], handles[pair.bodies[1]], joint, false)
}
