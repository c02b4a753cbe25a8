//! The checks that let the runtime trust a profile.

use std::collections::HashSet;
use std::f32::consts::{PI, TAU};
use std::ops::RangeInclusive;

use glam::Vec3;

use super::{BodyProfile, Joint, Profile, Shape};
use crate::skeleton::Skeleton;
use crate::{Error, Result};

/// Metres and kilograms within which a body's inertia neither overflows nor vanishes in an `f32`.
const LENGTHS: RangeInclusive<f32> = 1e-6..=1e5;
const MASSES: RangeInclusive<f32> = 1e-15..=1e12;

impl Profile {
    /// The most bodies that one ragdoll may have.
    pub const MOST_BODIES: usize = 512;

    /// Checks that every value is in range, that every bone is in `skeleton`, and that the bodies
    /// form one tree, parents first.
    pub fn validate(&self, skeleton: &Skeleton) -> Result<()> {
        Self::check_height(self.height)?;
        if !(self.friction >= 0.0 && self.friction.is_finite()) {
            let cause = format!("friction must be zero or more, not {}", self.friction);
            return Err(Error::invalid(cause));
        }
        self.gains.validate().map_err(|error| error.at("gains"))?;
        self.reactions.validate().map_err(|error| error.at("reactions"))?;
        if self.bodies.is_empty() {
            return Err(Error::invalid("a ragdoll needs at least one body"));
        }
        Error::check_limit("bodies", self.bodies.len(), Self::MOST_BODIES)?;
        let mut bones = Vec::new();
        for body in &self.bodies {
            let bone = skeleton.find(&body.bone)?;
            check_place(body, bone, &bones, skeleton)
                .and_then(|()| body.validate())
                .map_err(|error| error.at(format_args!("body \"{}\"", body.bone)))?;
            bones.push(bone);
        }
        let mut seen = HashSet::new();
        for name in self.ignored_pairs.iter().flat_map(|(a, b)| [a, b]).filter(|n| seen.insert(*n))
        {
            if !skeleton.find(name).is_ok_and(|bone| bones.contains(&bone)) {
                let choices = self.bodies.iter().map(|body| body.bone.as_str());
                return Err(Error::unknown_name("body", name, choices).at("ignored_pairs"));
            }
        }
        Ok(())
    }

    pub(crate) fn check_height(metres: f32) -> Result<()> {
        check_magnitude("height", metres, LENGTHS)
    }
}

impl BodyProfile {
    /// Checks the values that need no skeleton.
    pub(crate) fn validate(&self) -> Result<()> {
        check_magnitude("mass", self.mass, MASSES)?;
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
            check_magnitude("radius", radius, LENGTHS)
        }
        Shape::Sphere { center, radius } => {
            check_finite("center", center)?;
            check_magnitude("radius", radius, LENGTHS)
        }
        Shape::Box { center, size, rotation } => {
            check_finite("center", center)?;
            check_finite("rotation", rotation)?;
            size.to_array()
                .into_iter()
                .try_for_each(|length| check_magnitude("size", length, LENGTHS))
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
    let most = *LENGTHS.end();
    if vector.length() <= most {
        return Ok(());
    }
    Err(Error::invalid(format_args!(
        "{name} must be finite and within {most} of zero, not {vector}"
    )))
}

fn check_magnitude(name: &str, value: f32, range: RangeInclusive<f32>) -> Result<()> {
    check_positive(name, value)?;
    let (least, most) = (range.start(), range.end());
    range.contains(&value).then_some(()).ok_or_else(|| {
        Error::invalid(format_args!("{name} is {value:e}, but must be from {least:e} to {most:e}"))
    })
}

pub(crate) fn check_positive(name: &str, value: f32) -> Result<()> {
    if value > 0.0 && value.is_finite() {
        return Ok(());
    }
    Err(Error::invalid(format_args!("{name} must be finite and above zero, not {value}")))
}
