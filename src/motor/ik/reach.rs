use glam::Quat;
use serde::{Deserialize, Serialize};

use super::chain::Chain;
use super::two_bone::{Goal, TwoBone};
use super::{bend_direction, draw_joints};
use crate::math::degrees;
use crate::motor::rig::{Rig, scale_of};
use crate::motor::{Draw, Ink, Motor, MotorContext, Target, check};
use crate::skeleton::{Model, Pose, Role, Skeleton};
use crate::{Error, Result};

/// Describes a [`TwoBoneIk`].
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct TwoBoneIkSettings {
    /// The hand or foot.
    pub end: String,
    /// The elbow or knee. By default the humanoid's, or else the end's parent.
    pub middle: Option<String>,
    /// The shoulder or hip. By default the humanoid's, or else the middle's parent.
    pub root: Option<String>,
    /// The fraction of its length over which the limb eases into full stretch, so that the middle
    /// joint does not snap straight. Within it the end falls a little short.
    pub softness: f32,
}

impl TwoBoneIkSettings {
    /// The limb that ends in `end`.
    pub fn new(end: impl Into<String>) -> Self {
        Self { end: end.into(), ..Self::default() }
    }
}

/// Reaches with an arm or a leg. Its targets are `target`, and `pole`, which the middle joint turns
/// toward. The target's rotation is the end's turn from rest, as if the character faced +Z.
#[derive(Clone, Debug)]
pub struct TwoBoneIk {
    solver: TwoBone,
    softness: f32,
    /// The end's world rotation at rest, with the character facing +Z.
    end_at_rest: Quat,
    targets: [Target; 2],
}

impl TwoBoneIk {
    /// Builds it for `model`.
    pub fn new(settings: &TwoBoneIkSettings, model: &Model) -> Result<Self> {
        check::fraction("softness", settings.softness)?;
        let (skeleton, rig) = (&model.skeleton, Rig::new(model));
        let end = skeleton.find(&settings.end)?;
        let middle = joint_above(skeleton, end, settings.middle.as_deref())?;
        let joints = [joint_above(skeleton, middle, settings.root.as_deref())?, middle, end];
        Ok(Self {
            solver: TwoBone { joints, bend: bend_direction(&rig, &joints) },
            softness: settings.softness,
            end_at_rest: rig.axes_in(end).inverse(),
            targets: [Target::named("target"), Target::named("pole")],
        })
    }
}

/// The next joint up the limb from `bone`: the one named, or the humanoid's, or the parent.
fn joint_above(skeleton: &Skeleton, bone: usize, named: Option<&str>) -> Result<usize> {
    use Role::*;
    let by_role = || {
        skeleton.roles().get(match skeleton.roles().role_of(bone)? {
            LeftHand => LeftLowerArm,
            RightHand => RightLowerArm,
            LeftLowerArm => LeftUpperArm,
            RightLowerArm => RightUpperArm,
            LeftFoot => LeftLowerLeg,
            RightFoot => RightLowerLeg,
            LeftLowerLeg => LeftUpperLeg,
            RightLowerLeg => RightUpperLeg,
            _ => return None,
        })
    };
    let above = match named {
        Some(name) => skeleton.find(name)?,
        None => by_role().or(skeleton.bones()[bone].parent).ok_or_else(|| {
            let name = &skeleton.bones()[bone].name;
            Error::invalid(format_args!(
                "the limb needs a bone above \"{name}\", and there is none"
            ))
        })?,
    };
    check::ancestry(skeleton, above, bone).map(|()| above)
}

impl Motor for TwoBoneIk {
    fn update(&mut self, pose: &mut Pose, _context: &MotorContext) {
        let [target, pole] = &self.targets;
        let Some(point) = target.point() else { return };
        let rotation = target.orientation().map(|turn| turn * self.end_at_rest);
        let goal = Goal { point, rotation, pole: pole.point(), softness: self.softness };
        self.solver.solve(pose, &goal);
    }

    fn targets(&self) -> &[Target] {
        &self.targets
    }

    fn targets_mut(&mut self) -> &mut [Target] {
        &mut self.targets
    }

    fn draw(&self, pose: &Pose, out: &mut dyn Draw) {
        draw_joints(&self.solver.joints, pose, out);
        let [_, middle, end] = self.solver.joints.map(|bone| pose.world(bone).translation());
        for (from, target) in [end, middle].into_iter().zip(&self.targets) {
            if let Some(point) = target.point() {
                out.line(from, point, Ink::Target);
            }
        }
    }
}

/// Describes a [`ChainIk`].
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct ChainIkSettings {
    /// The first bone that turns.
    pub root: String,
    /// The descendant whose origin goes to the target.
    pub tip: String,
    /// Radians that each joint may turn from the animated pose.
    #[serde(with = "degrees")]
    pub limit: f32,
    /// The most passes of the solver in a frame, from 1 to 1000.
    pub iterations: u32,
}

impl Default for ChainIkSettings {
    fn default() -> Self {
        Self::new("", "")
    }
}

impl ChainIkSettings {
    /// The chain from `root` down to `tip`.
    pub fn new(root: impl Into<String>, tip: impl Into<String>) -> Self {
        Self { root: root.into(), tip: tip.into(), limit: 60_f32.to_radians(), iterations: 32 }
    }
}

/// Reaches with a tail, a tentacle or a long leg, bending it evenly and within a limit at each
/// joint. The target's rotation is the tip's turn from rest, as if the character faced +Z.
#[derive(Clone, Debug)]
pub struct ChainIk {
    solver: Chain,
    tip_at_rest: Quat,
    size: f32,
    targets: [Target; 1],
}

impl ChainIk {
    /// Builds it for `model`.
    pub fn new(settings: &ChainIkSettings, model: &Model) -> Result<Self> {
        check::angle("limit", settings.limit)?;
        if !(1..=1000).contains(&settings.iterations) {
            let cause = format!("iterations must be from 1 to 1000, not {}", settings.iterations);
            return Err(Error::invalid(cause));
        }
        let (skeleton, rig) = (&model.skeleton, Rig::new(model));
        let tip = skeleton.find(&settings.tip)?;
        let joints = joints_between(skeleton, skeleton.find(&settings.root)?, tip)?;
        let bend = bend_direction(&rig, &joints);
        Ok(Self {
            solver: Chain::new(joints, bend, settings.limit, settings.iterations),
            tip_at_rest: rig.axes_in(tip).inverse(),
            size: rig.size,
            targets: [Target::named("target")],
        })
    }
}

/// Every bone from `root` down to `tip`.
pub(super) fn joints_between(skeleton: &Skeleton, root: usize, tip: usize) -> Result<Vec<usize>> {
    check::ancestry(skeleton, root, tip)?;
    let mut joints = vec![tip];
    joints.extend(skeleton.ancestors(tip).take_while(|&bone| bone >= root));
    joints.reverse();
    Ok(joints)
}

impl Motor for ChainIk {
    fn update(&mut self, pose: &mut Pose, _context: &MotorContext) {
        let [target] = &self.targets;
        let Some(point) = target.point() else { return };
        let rotation = target.orientation().map(|turn| turn * self.tip_at_rest);
        self.solver.solve(pose, point, rotation, false);
    }

    fn targets(&self) -> &[Target] {
        &self.targets
    }

    fn targets_mut(&mut self) -> &mut [Target] {
        &mut self.targets
    }

    fn draw(&self, pose: &Pose, out: &mut dyn Draw) {
        draw_joints(&self.solver.joints, pose, out);
        if let Some(point) = self.targets[0].point() {
            out.point(point, 0.02 * self.size * scale_of(pose), Ink::Target);
        }
    }
}
