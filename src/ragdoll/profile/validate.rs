//! The checks that let the runtime trust a profile.

use std::f32::consts::{PI, TAU};

use glam::Vec3;

use super::{BodyProfile, Joint, Profile, Shape};
use crate::skeleton::Skeleton;
use crate::{Error, Result};

impl Profile {
    /// Checks that every value is in range, that every bone is in `skeleton`, and that the bodies
    /// form one tree, parents first.
    pub fn validate(&self, skeleton: &Skeleton) -> Result<()> {
        check_positive("height", self.height)?;
        if !(self.friction >= 0.0 && self.friction.is_finite()) {
            let cause = format!("friction must be zero or more, not {}", self.friction);
            return Err(Error::invalid(cause));
        }
        self.gains.validate().map_err(|error| error.at("gains"))?;
        self.reactions.validate().map_err(|error| error.at("reactions"))?;
        if self.bodies.is_empty() {
            return Err(Error::invalid("a ragdoll needs at least one body"));
        }
        let mut bones = Vec::new();
        for body in &self.bodies {
            let bone = skeleton.find(&body.bone)?;
            check_place(body, bone, &bones, skeleton)
                .and_then(|()| body.validate())
                .map_err(|error| error.at(format_args!("body \"{}\"", body.bone)))?;
            bones.push(bone);
        }
        for name in self.ignored_pairs.iter().flat_map(|(a, b)| [a, b]) {
            if !skeleton.find(name).is_ok_and(|bone| bones.contains(&bone)) {
                let choices = self.bodies.iter().map(|body| body.bone.as_str());
                return Err(Error::unknown_name("body", name, choices).at("ignored_pairs"));
            }
        }
        Ok(())
    }
}

impl BodyProfile {
    /// Checks the values that need no skeleton.
    pub(crate) fn validate(&self) -> Result<()> {
        check_positive("mass", self.mass)?;
        check_shape(&self.shape)?;
        self.joint.as_ref().map_or(Ok(()), check_joint)?;
        self.gains
            .as_ref()
            .map_or(Ok(()), |gains| gains.validate().map_err(|error| error.at("gains")))
    }
}

fn check_place(
    body: &BodyProfile,
    bone: usize,
    earlier: &[usize],
    skeleton: &Skeleton,
) -> Result<()> {
    if earlier.contains(&bone) {
        return Err(Error::invalid("its bone has a body already"));
    }
    match &body.parent {
        None if earlier.is_empty() => Ok(()),
        None => Err(Error::invalid("it needs a parent; only the first body has none")),
        Some(parent) if earlier.contains(&skeleton.find(parent)?) => Ok(()),
        Some(parent) => Err(Error::invalid(format_args!(
            "its parent \"{parent}\" is not among the bodies before it"
        ))),
    }
}

fn check_shape(shape: &Shape) -> Result<()> {
    match *shape {
        Shape::Capsule { from, to, radius } => {
            check_finite("from", from)?;
            check_finite("to", to)?;
            check_positive("radius", radius)
        }
        Shape::Sphere { center, radius } => {
            check_finite("center", center)?;
            check_positive("radius", radius)
        }
        Shape::Box { center, size, rotation } => {
            check_finite("center", center)?;
            check_finite("rotation", rotation)?;
            size.to_array().into_iter().try_for_each(|length| check_positive("size", length))
        }
    }
}

fn check_joint(joint: &Joint) -> Result<()> {
    check_finite("twist_axis", joint.twist_axis)?;
    check_finite("bend_axis", joint.bend_axis)?;
    let [twist, bend] = [joint.twist_axis, joint.bend_axis].map(Vec3::normalize_or_zero);
    if twist.cross(bend).length() < 0.01 {
        return Err(Error::invalid("twist_axis and bend_axis must not be zero or parallel"));
    }
    for (name, range) in ["twist", "bend", "side"].into_iter().zip(joint.limits.ranges()) {
        let fault = if !(range.0.is_finite() && range.1.is_finite()) {
            "must be finite"
        } else if range.0 > range.1 {
            "are reversed; the least comes first"
        } else if range.1 - range.0 > TAU + 1e-4 || range.middle().abs() > PI + 1e-4 {
            "must span at most 360°, about a middle within ±180°"
        } else {
            continue;
        };
        let (least, most) = (range.0.to_degrees(), range.1.to_degrees());
        return Err(Error::invalid(format_args!(
            "the {name} limits ({least:.1}, {most:.1}) {fault}"
        )));
    }
    Ok(())
}

fn check_finite(name: &str, vector: Vec3) -> Result<()> {
    if vector.length().is_finite() {
        return Ok(());
    }
    Err(Error::invalid(format_args!("{name} must be finite, not {vector}")))
}

pub(crate) fn check_positive(name: &str, value: f32) -> Result<()> {
    if value > 0.0 && value.is_finite() {
        return Ok(());
    }
    Err(Error::invalid(format_args!("{name} must be finite and above zero, not {value}")))
}
