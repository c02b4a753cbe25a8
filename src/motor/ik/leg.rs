use std::f32::consts::PI;

use glam::{Quat, Vec3};
use serde::{Deserialize, Serialize};

use super::chain::Chain;
use super::reach::joints_between;
use super::two_bone::{Goal, TwoBone};
use super::{bend_direction, draw_joints};
use crate::math::arc;
use crate::motor::rig::Rig;
use crate::motor::{Draw, check};
use crate::skeleton::{Pose, Role};
use crate::{Error, Result};

/// Names a leg, for rigs whose legs are not found by themselves.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct LegSettings {
    /// The bone that is put on the ground.
    pub foot: String,
    /// The first bone that turns. By default, the one where the leg leaves the body.
    pub hip: Option<String>,
    /// For stepping: legs of one group lift together. By default, neighbours alternate.
    pub group: Option<u32>,
}

impl LegSettings {
    /// The leg that ends in `foot`.
    pub fn new(foot: impl Into<String>) -> Self {
        Self { foot: foot.into(), ..Self::default() }
    }
}

/// A leg of any number of joints, and its solver.
#[derive(Clone, Debug)]
pub(in crate::motor) struct Leg {
    pub hip: usize,
    pub foot: usize,
    /// Metres of the model, at full stretch.
    pub length: f32,
    solver: Solver,
}

#[derive(Clone, Debug)]
enum Solver {
    TwoBone(TwoBone),
    Chain(Chain),
}

/// A segment under this fraction of a limb is a shoulder, a toe or an end marker.
const STUB: f32 = 0.14;

const HUMAN_LEGS: [[Role; 3]; 2] = [
    [Role::LeftUpperLeg, Role::LeftLowerLeg, Role::LeftFoot],
    [Role::RightUpperLeg, Role::RightLowerLeg, Role::RightFoot],
];

impl Leg {
    /// The legs that are named or, with none, those that the rig stands on.
    pub fn all(named: &[LegSettings], rig: &Rig) -> Result<Vec<Self>> {
        let limbs = if named.is_empty() {
            find_legs(rig)
        } else {
            named.iter().map(|leg| named_leg(leg, rig)).collect::<Result<_>>()?
        };
        if limbs.is_empty() {
            return Err(Error::invalid(
                "found no legs with a knee that reach the ground; name the feet in `legs`",
            ));
        }
        let legs = limbs.into_iter().map(|joints| Self::new(joints, rig));
        let legs = legs.collect::<Result<Vec<_>>>()?;
        let name = |leg: &Self| &rig.skeleton().bones()[leg.foot].name;
        for (index, leg) in legs.iter().enumerate() {
            let carries = |a: &Self, b: &Self| rig.skeleton().subtree(a.hip).contains(&b.foot);
            let shares = |other: &&Self| carries(leg, other) || carries(other, leg);
            if let Some(other) = legs[..index].iter().find(shares) {
                let (first, second) = (name(other), name(leg));
                let cause = format!("the legs of \"{first}\" and \"{second}\" share a bone");
                return Err(Error::invalid(cause));
            }
        }
        Ok(legs)
    }

    fn new(joints: Vec<usize>, rig: &Rig) -> Result<Self> {
        for pair in joints.windows(2) {
            check::ancestry(rig.skeleton(), pair[0], pair[1])?;
        }
        let (hip, foot, length) = (joints[0], joints[joints.len() - 1], length(&joints, rig));
        if joints.len() < 3 || length < 1e-4 * rig.size {
            let name = &rig.skeleton().bones()[foot].name;
            let cause = format!("the leg of \"{name}\" needs a hip and a knee above that bone");
            return Err(Error::invalid(cause));
        }
        let bend = bend_direction(rig, &joints);
        let solver = match joints[..].try_into() {
            Ok(joints) => Solver::TwoBone(TwoBone { joints, bend }),
            Err(_) => Solver::Chain(Chain::new(joints, bend, PI, 24)),
        };
        Ok(Self { hip, foot, length, solver })
    }

    /// The bone that carries all of `legs`: the one named, or else the lowest that does.
    pub fn body(legs: &[Self], named: Option<&str>, rig: &Rig) -> Result<usize> {
        let hips: Vec<usize> = legs.iter().map(|leg| leg.hip).collect();
        let skeleton = rig.skeleton();
        let carries_all =
            |body| hips.iter().try_for_each(|&hip| check::ancestry(skeleton, body, hip));
        if let Some(name) = named {
            return skeleton.find(name).and_then(|body| carries_all(body).map(|()| body));
        }
        // A humanoid's spine may branch off above the bone that its legs share.
        let trunk = skeleton.roles().get(Role::Head).into_iter().chain(hips.iter().copied());
        rig.common_ancestor(&trunk.collect::<Vec<_>>())
            .or_else(|| rig.common_ancestor(&hips))
            .ok_or_else(|| Error::invalid("the legs have no ancestor in common to be the body"))
    }

    /// Puts the foot bone at a world point and rotation, or as near as the leg reaches.
    pub fn place(&mut self, pose: &mut Pose, point: Vec3, rotation: Quat) {
        let rotation = Some(rotation);
        match &mut self.solver {
            Solver::TwoBone(limb) => limb.solve(pose, &Goal { point, rotation, ..Goal::default() }),
            Solver::Chain(chain) => chain.solve(pose, point, rotation, true),
        }
    }

    pub fn draw(&self, pose: &Pose, out: &mut dyn Draw) {
        match &self.solver {
            Solver::TwoBone(limb) => draw_joints(&limb.joints, pose, out),
            Solver::Chain(chain) => draw_joints(&chain.joints, pose, out),
        }
    }
}

/// The turn of `up` toward a ground's `normal`, by at most `most` radians.
pub(in crate::motor) fn lean(up: Vec3, normal: Vec3, most: f32) -> Quat {
    let turn = arc(up, normal, Vec3::X);
    if turn.w >= (most / 2.0).cos() {
        return turn;
    }
    turn.xyz().try_normalize().map_or(Quat::IDENTITY, |axis| Quat::from_axis_angle(axis, most))
}

fn length(joints: &[usize], rig: &Rig) -> f32 {
    joints.windows(2).map(|pair| rig.position(pair[0]).distance(rig.position(pair[1]))).sum()
}

fn human_legs(rig: &Rig) -> impl Iterator<Item = Vec<usize>> {
    let roles = rig.skeleton().roles();
    HUMAN_LEGS.iter().filter_map(|leg| leg.iter().map(|&role| roles.get(role)).collect())
}

fn named_leg(leg: &LegSettings, rig: &Rig) -> Result<Vec<usize>> {
    let foot = rig.skeleton().find(&leg.foot)?;
    match &leg.hip {
        Some(hip) => joints_between(rig.skeleton(), rig.skeleton().find(hip)?, foot),
        None => Ok(human_legs(rig).find(|leg| leg[2] == foot).unwrap_or_else(|| limb(foot, rig))),
    }
}

/// The joints from where a limb leaves the body down to `end`.
fn limb(end: usize, rig: &Rig) -> Vec<usize> {
    let skeleton = rig.skeleton();
    // A twist bone or a marker does not make a fork, but another limb or a head does.
    let forks = |bone: usize| {
        skeleton.children(bone).filter(|&child| skeleton.subtree(child).len() > 1).count() > 1
    };
    let mut joints = vec![end];
    joints.extend(skeleton.ancestors(end).take_while(|&bone| !forks(bone)));
    joints.reverse();
    let whole = length(&joints, rig);
    while joints.len() > 3 && length(&joints[..2], rig) < STUB * whole {
        joints.remove(0);
    }
    joints
}

/// A humanoid's legs, else the limbs that end in a bone called a foot, else those near the floor.
fn find_legs(rig: &Rig) -> Vec<Vec<usize>> {
    let humans: Vec<_> = human_legs(rig).collect();
    if !humans.is_empty() {
        return humans;
    }
    let bones = rig.skeleton().bones();
    let is_foot = |&bone: &usize| bones[bone].name.to_lowercase().ends_with("foot");
    let named = (0..bones.len()).filter(is_foot).map(|foot| limb(foot, rig));
    let mut legs: Vec<_> = named.filter(|leg| leg.len() >= 3).collect();
    let leaves = (0..bones.len()).filter(|&bone| rig.skeleton().subtree(bone).len() == 1);
    for leaf in leaves {
        let taken = legs.iter().any(|leg| rig.skeleton().subtree(leg[0]).contains(&leaf));
        if let Some(leg) = standing_limb(leaf, rig).filter(|_| !taken) {
            legs.push(leg);
        }
    }
    // Toes, mandibles and feelers hang low too, but are far shorter than legs.
    let longest = legs.iter().map(|leg| length(leg, rig)).fold(0.0, f32::max);
    legs.retain(|leg| length(leg, rig) > 0.35 * longest);
    legs
}

/// The limb that ends in `leaf`, without its toes, if it runs down to the floor beside the midline.
fn standing_limb(leaf: usize, rig: &Rig) -> Option<Vec<usize>> {
    let mut joints = limb(leaf, rig);
    let (whole, end) = (length(&joints, rig), rig.position(leaf));
    let beside = (end.x - rig.position(0).x).abs() > 0.03 * whole;
    let low = end.y - rig.floor < 0.25 * whole && end.y < rig.position(joints[0]).y;
    while joints.len() > 3 && length(&joints[joints.len() - 2..], rig) < STUB * whole {
        joints.pop();
    }
    (joints.len() >= 3 && beside && low).then_some(joints)
}
