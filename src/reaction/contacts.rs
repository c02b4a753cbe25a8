//! Contacts count as hits, apart from those that the character stands on.

use glam::Vec3;
use rapier3d::prelude::{ColliderHandle, ContactPair, RigidBody, RigidBodyHandle};

use super::Blow;
use super::situation::Situation;
use crate::ragdoll::{PhysicsView, Ragdoll};

/// A contact bears weight if the sine of its push's angle above the horizontal is over this.
const BEARS_WEIGHT: f32 = 0.5;

/// A sudden contact between one of a character's bodies and something else.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Impact {
    /// The body's index in the rig.
    pub body: usize,
    /// What it met.
    pub other: ColliderHandle,
    /// Where, in the world, in metres.
    pub point: Vec3,
    /// On the body, in N·s, in world axes, along the contact's normal.
    pub impulse: Vec3,
}

/// What the character touched in the last step.
#[derive(Debug)]
pub(super) struct Contacts {
    impacts: Vec<Impact>,
    /// Each body's hardest contact in the step before, in N·s. Only a rise is an impact.
    borne: Vec<f32>,
    /// Whether anything pushes on it that it does not stand on.
    pub is_pressed: bool,
    /// Whether anything touches each body.
    touched: Vec<bool>,
    /// The velocity of the moving platform that it is on, if any.
    pub platform_velocity: Vec3,
    was_dormant: bool,
}

impl Contacts {
    pub fn new(bodies: usize) -> Self {
        Self {
            impacts: Vec::with_capacity(bodies),
            borne: vec![0.0; bodies],
            is_pressed: false,
            touched: vec![false; bodies],
            platform_velocity: Vec3::ZERO,
            was_dormant: false,
        }
    }

    pub fn impacts(&self) -> &[Impact] {
        &self.impacts
    }

    pub fn touches(&self, body: usize) -> bool {
        self.touched[body]
    }

    pub fn is_touching(&self) -> bool {
        self.touched.contains(&true)
    }

    /// Reads the last step's contacts, and adds each impact to the blows. `is_held` tells the
    /// character's own props.
    pub fn read(
        &mut self,
        ragdoll: &Ragdoll,
        physics: PhysicsView,
        is_held: impl Fn(RigidBodyHandle) -> bool,
        situation: &mut Situation,
    ) {
        self.impacts.clear();
        self.is_pressed = false;
        if ragdoll.is_asleep() {
            return;
        }
        let was_dormant = std::mem::replace(&mut self.was_dormant, ragdoll.is_dormant());
        if ragdoll.is_dormant() {
            if !was_dormant {
                self.touched.fill(false);
                self.borne.fill(0.0);
            }
            return;
        }
        let settings = &ragdoll.rig().profile().reactions.contacts;
        let is_own = |body| ragdoll.handles().contains(&body) || is_held(body);
        let is_corpse = situation.is_dead || ragdoll.is_slack();
        for (index, body) in ragdoll.rig().bodies().iter().enumerate() {
            // A pile has a great many contacts, and nothing holds a corpse still against an impact.
            if is_corpse && ragdoll.jolt(index) < settings.least_speed / 2.0 {
                continue;
            }
            self.touched[index] = false;
            if !(body.is_foot || ragdoll.has_engaged_joints()) {
                self.borne[index] = 0.0;
                continue;
            }
            let mut hardest: Option<(Impact, bool)> = None;
            for (pair, other, impulse) in touches(ragdoll.handles()[index], physics) {
                let owner = physics.colliders.get(other).and_then(|other| other.parent());
                if owner.is_some_and(is_own) || !ragdoll.is_attached(index) {
                    continue;
                }
                self.touched[index] = true;
                let owner = owner.and_then(|owner| physics.bodies.get(owner));
                let bears_weight = impulse.y > BEARS_WEIGHT * impulse.length();
                let is_loose = owner.is_some_and(RigidBody::is_dynamic);
                if bears_weight && !is_loose {
                    self.platform_velocity = owner.map_or(Vec3::ZERO, RigidBody::linvel);
                }
                // A clip may put a knee or a hand on the ground, as well as a foot.
                let is_footfall = bears_weight
                    && (body.is_foot || (!is_loose && situation.state.is_on_its_feet()));
                if !is_footfall
                    && hardest.is_none_or(|(most, _)| impulse.length() > most.impulse.length())
                {
                    let point = point_of(pair, physics).unwrap_or(ragdoll.motions()[index].center);
                    hardest = Some((Impact { body: index, other, point, impulse }, !is_loose));
                }
            }
            let size = hardest.map_or(0.0, |(impact, _)| impact.impulse.length());
            let rise = size - std::mem::replace(&mut self.borne[index], size);
            let Some((impact, is_from_scenery)) = hardest.filter(|_| settings.enabled) else {
                continue;
            };
            self.is_pressed = true;
            if rise > settings.least_speed * body.mass_properties.mass() {
                self.impacts.push(impact);
                situation.blows.push(Blow {
                    body: index,
                    impulse: impact.impulse,
                    is_from_scenery,
                });
            }
        }
    }
}

/// Each pair that pushed on `body`, with the other collider and the impulse on the body.
fn touches<'a>(
    body: RigidBodyHandle,
    physics: PhysicsView<'a>,
) -> impl Iterator<Item = (&'a ContactPair, ColliderHandle, Vec3)> {
    let colliders = physics.bodies.get(body).map_or(&[][..], RigidBody::colliders);
    colliders.iter().flat_map(move |&own| {
        let pairs = physics.narrow_phase.contact_pairs_with(own);
        pairs.filter(|pair| pair.has_any_active_contact()).filter_map(move |pair| {
            // The normal points from the first collider to the second.
            let impulse = pair.total_impulse();
            let (other, impulse) = if pair.collider1 == own {
                (pair.collider2, -impulse)
            } else {
                (pair.collider1, impulse)
            };
            (impulse != Vec3::ZERO && impulse.is_finite()).then_some((pair, other, impulse))
        })
    })
}

fn point_of(pair: &ContactPair, physics: PhysicsView) -> Option<Vec3> {
    let (manifold, contact) = pair.find_deepest_contact()?;
    let point = manifold.subshape_pos1().map_or(contact.local_p1, |part| part * contact.local_p1);
    Some(physics.colliders.get(pair.collider1)?.position() * point)
}
