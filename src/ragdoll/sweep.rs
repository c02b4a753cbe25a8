//! Keeps Rapier's sweep against tunnelling for the speeds that nothing else can guard.
//!
//! The sweep stops a body at its first touch while the rest go on, which opens its joints by
//! centimetres. Speculative contacts, which the joints share, do the same job up to their reach.

use rapier3d::prelude::{
    ColliderBuilder, ColliderSet, RigidBody, RigidBodyAdditionalMassProps, RigidBodyBuilder,
    RigidBodySet,
};

/// How far ahead of a fast body Rapier looks for contacts, as a share of the character's size.
pub(super) const CONTACT_FORESIGHT: f32 = 0.2;

/// Has `body` swept only in a step that moves it more than `metres`, unless the game has asked
/// for its sweep.
///
/// Rapier takes that distance from the thinnest collider that the body was ever given, and has no
/// setter for it. So the body takes on the state of a twin that has only had a large one.
pub(super) fn sweep_only_beyond(metres: f32, body: &mut RigidBody, colliders: &ColliderSet) {
    if body.is_ccd_enabled() {
        return;
    }
    let mut bodies = RigidBodySet::new();
    let twin = bodies.insert(twin(body));
    let large = ColliderBuilder::ball(2.0 * metres);
    ColliderSet::new().insert_with_parent(large, twin, &mut bodies);
    body.copy_from(&bodies[twin]);
    body.recompute_mass_properties_from_colliders(colliders);
}

/// A body with the same settings, at rest at the origin.
fn twin(body: &RigidBody) -> RigidBody {
    let builder = RigidBodyBuilder::new(body.body_type())
        .enabled(body.is_enabled())
        .gravity_scale(body.gravity_scale())
        .linear_damping(body.linear_damping())
        .angular_damping(body.angular_damping())
        .locked_axes(body.locked_axes())
        .dominance_group(body.dominance_group())
        .allow_fast_rotation(body.is_fast_rotation_allowed())
        .additional_solver_iterations(body.additional_solver_iterations())
        .user_data(body.user_data);
    let mut twin = match body.mass_properties().additional_local_mprops.as_deref() {
        Some(&RigidBodyAdditionalMassProps::Mass(mass)) => builder.additional_mass(mass),
        Some(&RigidBodyAdditionalMassProps::MassProps(more)) => {
            builder.additional_mass_properties(more)
        }
        None => builder,
    }
    .build();
    *twin.activation_mut() = *body.activation();
    twin.add_force(body.user_force(), false);
    twin.add_torque(body.user_torque(), false);
    twin
}
