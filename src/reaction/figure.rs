//! Which bodies make up a humanoid's trunk and limbs.

use glam::{Quat, Vec3};

use super::posture::Posture;
use crate::math::Rigid;
use crate::ragdoll::Rig;
use crate::skeleton::Role::{self, *};
use crate::skeleton::{HumanPose, Humanoid, Side};

/// The length of a leg for which the times of steps are given, in metres.
const USUAL_LEG: f32 = 0.85;

/// A humanoid with knees, feet and elbows. Pairs are left, then right.
#[derive(Debug)]
pub(super) struct Figure {
    pub arms: [Limb; 2],
    pub legs: [Limb; 2],
    pub feet: [usize; 2],
    /// The top of the trunk.
    pub chest: usize,
    pub head: Option<usize>,
    /// Turns +Z to the model's forward.
    pub facing: Quat,
    /// Each body's role, if it has one, and its rotation in a T-pose that faces +Z.
    parts: Vec<Option<(Role, Quat)>>,
}

/// Two bodies with a hinge between them, and the hand or foot.
#[derive(Clone, Copy, Debug)]
pub(super) struct Limb {
    pub upper: usize,
    pub lower: usize,
    pub end: Option<usize>,
    /// The wrist or ankle, in the lower body's frame.
    pub tip: Vec3,
    /// The axis that it bends about, in the upper body's frame.
    pub hinge: Vec3,
    /// Metres, at full stretch.
    pub length: f32,
}

impl Figure {
    pub fn new(rig: &Rig) -> Option<Self> {
        let (humanoid, roles) = (rig.humanoid()?, rig.skeleton().roles());
        let limb = |left, side, hinge| Limb::new(rig, humanoid, left, side, hinge);
        let arm = |side, hinge| limb([LeftUpperArm, LeftLowerArm, LeftHand], side, hinge);
        let leg = |side| limb([LeftUpperLeg, LeftLowerLeg, LeftFoot], side, Vec3::X);
        let legs = [leg(Side::Left)?, leg(Side::Right)?];
        let part = |role| (humanoid.stands_for(role), humanoid.t_pose(role));
        let parts: Vec<_> =
            rig.bodies().iter().map(|body| roles.role_of(body.bone).map(part)).collect();
        parts[0]?;
        Some(Self {
            arms: [arm(Side::Left, Vec3::NEG_Y)?, arm(Side::Right, Vec3::Y)?],
            feet: [legs[0].end?, legs[1].end?],
            legs,
            chest: [UpperChest, Chest, Spine]
                .into_iter()
                .find_map(|role| playing(rig, role))
                .unwrap_or(0),
            head: playing(rig, Head),
            facing: humanoid.facing(),
            parts,
        })
    }

    /// What multiplies the time that a person's step takes, as for a pendulum.
    pub fn slowness(&self) -> f32 {
        (self.legs[0].length / USUAL_LEG).sqrt()
    }

    /// How far a body at `pose` is turned from a T-pose that faces +Z.
    pub fn attitude(&self, body: usize, pose: Rigid) -> Quat {
        self.parts[body].map_or(pose.rotation, |(_, t_pose)| pose.rotation * t_pose.inverse())
    }

    /// Turns the bodies to `human`'s angles, with its own space turned into the world by `frame`.
    pub fn pose(&self, human: &HumanPose, frame: Quat, posture: &mut Posture) {
        let attitudes = human.attitudes();
        posture.set_rotations(|body| {
            self.parts[body].map(|(role, t_pose)| frame * attitudes[role] * t_pose)
        });
    }
}

impl Limb {
    /// `hinge` is in the axes of the T-pose.
    fn new(
        rig: &Rig,
        humanoid: &Humanoid,
        left: [Role; 3],
        side: Side,
        hinge: Vec3,
    ) -> Option<Self> {
        let [upper, lower, end] = left.map(|role| playing(rig, role.on(side)));
        let (upper, lower, bodies) = (upper?, lower?, rig.bodies());
        let end = end.filter(|&end| bodies[end].parent == Some(lower));
        let tip = end.map_or(bodies[lower].center() * 2.0, |end| bodies[end].anchor);
        let usual = humanoid.t_pose(left[0].on(side)).inverse() * hinge;
        // The joint's own axis is the one that Rapier lets it bend about.
        let own = bodies[lower].frames.map(|frames| frames.in_parent * Vec3::Y);
        let hinge = own.map_or(usual, |own| own * own.dot(usual).signum());
        let length = bodies[lower].anchor.length() + tip.length();
        (bodies[lower].parent == Some(upper) && length > 1e-4).then_some(Self {
            upper,
            lower,
            end,
            tip,
            hinge,
            length,
        })
    }

    /// Its bodies, from the trunk out.
    pub fn bodies(&self) -> impl Iterator<Item = usize> + use<> {
        [self.upper, self.lower].into_iter().chain(self.end)
    }

    pub fn has(&self, body: usize) -> bool {
        self.bodies().any(|own| own == body)
    }
}

fn playing(rig: &Rig, role: Role) -> Option<usize> {
    let bone = rig.skeleton().roles().get(role)?;
    rig.bodies().iter().position(|body| body.bone == bone)
}
