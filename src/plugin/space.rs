//! Where characters are in the world, and moving them there.

use bevy::ecs::system::SystemParam;
use bevy::math::Affine3A;
use bevy::prelude::*;

use super::carrier::Carriers;
use super::events::{RootMoved, announce};
use super::{BoundSkeleton, RootMotionMode};
use crate::math::LocalTransform;

impl From<Transform> for LocalTransform {
    fn from(Transform { translation, rotation, scale }: Transform) -> Self {
        Self { translation, rotation, scale }
    }
}

impl From<LocalTransform> for Transform {
    fn from(LocalTransform { translation, rotation, scale }: LocalTransform) -> Self {
        Self { translation, rotation, scale }
    }
}

/// World transforms as they are now. `GlobalTransform` is a frame old until it is propagated.
#[derive(SystemParam)]
pub(super) struct Space<'w, 's> {
    pub transforms: Query<'w, 's, &'static Transform>,
    parents: Query<'w, 's, &'static ChildOf>,
}

impl Space<'_, '_> {
    pub fn world(&self, entity: Entity) -> Transform {
        world(entity, &self.transforms, &self.parents)
    }
}

fn world(entity: Entity, transforms: &Query<&Transform>, parents: &Query<&ChildOf>) -> Transform {
    let local = |entity| transforms.get(entity).copied().unwrap_or_default();
    parents.iter_ancestors(entity).fold(local(entity), |below, ancestor| local(ancestor) * below)
}

/// Reports the root motion that characters have gathered, and moves those that ask for it.
pub(super) fn apply_root_motion(
    mut commands: Commands,
    mut characters: Query<(Entity, &mut BoundSkeleton, Option<&RootMotionMode>)>,
    mut transforms: Query<&mut Transform>,
    parents: Query<&ChildOf>,
    carriers: Carriers,
) {
    for (entity, mut skeleton, mode) in &mut characters {
        let Some(motion) = skeleton.bypass_change_detection().root_motion.take() else { continue };
        let locate = |entity| world(entity, &transforms.as_readonly(), &parents);
        let origin = locate(entity).translation;
        let translation = motion.transform_point(origin) - origin;
        announce(&mut commands, RootMoved { entity, translation, rotation: motion.rotation });
        if mode == Some(&RootMotionMode::Report) {
            continue;
        }
        let moved = carriers.of(entity).unwrap_or(entity);
        let before = locate(moved);
        let parent =
            parents.get(moved).map_or(Transform::IDENTITY, |child_of| locate(child_of.parent()));
        let to_parent = Affine3A::inverse(&parent.compute_affine());
        if let Ok(mut transform) = transforms.get_mut(moved) {
            transform.translation += to_parent
                .transform_vector3(motion.transform_point(before.translation) - before.translation);
            transform.rotation =
                (parent.rotation.inverse() * motion.rotation * before.rotation).normalize();
        }
    }
}
