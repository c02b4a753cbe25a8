//! The puppet's own version of the animated pose: moved with the root, and reshaped by reactions.

use super::posture::Posture;
use crate::math::{LocalTransform, Rigid};
use crate::ragdoll::{Ragdoll, Rig, Weights};
use crate::skeleton::Pose;

/// How a step's target differs from its animated pose.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Change {
    None,
    /// By root motion that nobody has taken.
    Moved,
    Reshaped,
}

#[derive(Debug)]
pub(super) struct OwnTarget {
    /// Root motion that the game has not applied to its placement.
    offset: Option<Rigid>,
    change: Change,
    pose: Pose,
    /// The last step's pose, if `has_previous`.
    previous: Pose,
    has_previous: bool,
    scratch: Pose,
    full_weights: Vec<Weights>,
}

impl OwnTarget {
    pub fn new(rig: &Rig) -> Self {
        let pose = Pose::rest(rig.skeleton());
        Self {
            offset: None,
            change: Change::None,
            previous: pose.clone(),
            has_previous: false,
            scratch: pose.clone(),
            pose,
            full_weights: vec![Weights::FULL; rig.bodies().len()],
        }
    }

    /// Starts a step afresh from `animated`.
    pub fn begin(&mut self, animated: &Pose) {
        self.has_previous = self.change != Change::None;
        if self.has_previous {
            std::mem::swap(&mut self.pose, &mut self.previous);
        }
        self.change = Change::None;
        if let Some(offset) = self.offset {
            self.pose.clone_from(animated);
            shift_pose(&mut self.pose, offset);
            self.change = Change::Moved;
        }
    }

    /// The step's target, unless it is the animated pose.
    pub fn pose(&self) -> Option<&Pose> {
        (self.change != Change::None).then_some(&self.pose)
    }

    pub fn shape(&mut self, animated: &Pose) -> &mut Pose {
        if std::mem::replace(&mut self.change, Change::Reshaped) == Change::None {
            self.pose.clone_from(animated);
        }
        if !std::mem::replace(&mut self.has_previous, true) {
            self.previous.clone_from(&self.pose);
        }
        &mut self.pose
    }

    pub fn impose(&mut self, animated: &Pose, posture: &Posture, ragdoll: &mut Ragdoll) {
        if posture.iter().all(Rigid::is_finite) {
            self.shape(animated);
            ragdoll.pose_from(posture, &self.full_weights, &self.pose, &mut self.scratch);
            std::mem::swap(&mut self.pose, &mut self.scratch);
        }
    }

    pub fn move_root(&mut self, animated: &Pose, shift: Rigid) {
        shift_pose(self.shape(animated), shift);
        let Rigid { translation, rotation } = shift * self.offset.unwrap_or(Rigid::IDENTITY);
        self.offset = Some(Rigid::new(translation, rotation.normalize()));
    }

    /// Has frames within this step start with `bone` at `pose`.
    pub fn start_from(&mut self, bone: usize, pose: Rigid) {
        self.previous.set_world_translation(bone, pose.translation);
        self.previous.set_world_rotation(bone, pose.rotation);
    }

    pub fn take_offset(&mut self) -> Option<Rigid> {
        self.offset.take()
    }

    /// The target for a frame that lies `fraction` of the way through the last step.
    pub fn for_frame<'a>(&'a mut self, animated: &'a Pose, fraction: f32) -> &'a Pose {
        match (self.change, self.offset) {
            (Change::Reshaped, _) if fraction < 1.0 && self.has_previous => {
                let (from, to, t) = (&self.previous, &self.pose, fraction.max(0.0));
                self.scratch.edit_at(from.placement().lerp(to.placement(), t), |locals| {
                    for (local, (from, to)) in
                        locals.iter_mut().zip(from.locals().iter().zip(to.locals()))
                    {
                        *local = from.lerp(to, t);
                    }
                });
                &self.scratch
            }
            (Change::Reshaped, _) => &self.pose,
            (_, Some(offset)) => {
                self.scratch.clone_from(animated);
                shift_pose(&mut self.scratch, offset);
                &self.scratch
            }
            (_, None) => animated,
        }
    }
}

fn shift_pose(pose: &mut Pose, shift: Rigid) {
    let placement = *pose.placement();
    pose.set_placement(LocalTransform {
        translation: shift.transform_point(placement.translation),
        rotation: (shift.rotation * placement.rotation).normalize(),
        ..placement
    });
}
