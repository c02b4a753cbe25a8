//! A scene's targets: named points, still or moving, that steer motors.

use glam::{EulerRot, Quat, Vec3};
use serde::{Deserialize, Serialize};

use super::Scene;
use crate::error::check_range;
use crate::math::Fade;
use crate::motor::Target;
use crate::{Error, Result};

/// A named point that motors can follow.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Marker {
    /// What motors and events call it.
    pub name: String,
    /// Where it starts.
    pub at: Vec3,
    /// Points that it passes, evenly spaced in time, on a smooth loop back to the start.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub path: Vec<Vec3>,
    /// The time that one loop takes.
    pub seconds: f32,
    /// For IK: degrees about X, then Z, then Y.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub degrees: Option<Vec3>,
}

impl Default for Marker {
    fn default() -> Self {
        Self { name: String::new(), at: Vec3::ZERO, path: Vec::new(), seconds: 10.0, degrees: None }
    }
}

impl Marker {
    /// Where its path has it after `time` seconds: on a closed Catmull-Rom spline.
    fn on_path(&self, time: f32) -> Vec3 {
        let count = self.path.len() + 1;
        let place = (time / self.seconds).fract() * count as f32;
        let point =
            |index: usize| (index % count).checked_sub(1).map_or(self.at, |index| self.path[index]);
        let [before, from, to, after] =
            [0, 1, 2, 3].map(|step| point(place as usize + count - 1 + step));
        let t = place.fract();
        let tangents = ((to - before) * (1.0 - t) - (after - from) * t) * (t * (1.0 - t) / 2.0);
        from.lerp(to, t * t * (3.0 - 2.0 * t)) + tangents
    }

    fn validate(&self) -> Result<()> {
        check_range("seconds", self.seconds, 1e-3..=1e9)?;
        let mut vectors = self.path.iter().chain([&self.at]).chain(&self.degrees);
        vectors
            .try_for_each(|vector| check_range("each vector's length", vector.length(), 0.0..=1e6))
    }
}

/// Where a scene's [`Marker`]s are as it runs.
#[derive(Clone, Debug)]
pub struct Markers {
    markers: Vec<(Marker, Option<Detour>)>,
    time: f32,
}

/// A marker that has been sent off its path.
#[derive(Clone, Copy, Debug)]
struct Detour {
    from: Vec3,
    to: Vec3,
    progress: Fade,
}

impl Markers {
    /// `scene`'s targets, at the start.
    pub fn new(scene: &Scene) -> Self {
        Self {
            markers: scene.targets.iter().map(|marker| (marker.clone(), None)).collect(),
            time: 0.0,
        }
    }

    /// Lets `dt` seconds pass.
    pub fn advance(&mut self, dt: f32) {
        self.time += dt;
        for detour in self.markers.iter_mut().filter_map(|(_, detour)| detour.as_mut()) {
            detour.progress.advance(dt);
        }
    }

    /// Each one's name and position.
    pub fn positions(&self) -> impl Iterator<Item = (&str, Vec3)> {
        self.markers.iter().map(|(marker, detour)| {
            let detoured = detour.map(|way| way.from.lerp(way.to, way.progress.value()));
            (marker.name.as_str(), detoured.unwrap_or_else(|| marker.on_path(self.time)))
        })
    }

    /// Takes one off its path, and eases it to `to` over `seconds`.
    pub fn send(&mut self, name: &str, to: Vec3, seconds: f32) -> Result<()> {
        let (index, from) = self.find(name)?;
        let mut progress = Fade::new(0.0);
        progress.start(1.0, seconds);
        self.markers[index].1 = Some(Detour { from, to, progress });
        Ok(())
    }

    /// Puts a motor's `target` where the marker of this name is.
    pub fn place(&self, name: &str, target: &mut Target) -> Result<()> {
        let (index, position) = self.find(name)?;
        let turn = |degrees: Vec3| {
            let Vec3 { x, y, z } = degrees.map(f32::to_radians);
            Quat::from_euler(EulerRot::YZX, y, z, x)
        };
        (target.position, target.rotation) =
            (Some(position), self.markers[index].0.degrees.map(turn));
        Ok(())
    }

    fn find(&self, name: &str) -> Result<(usize, Vec3)> {
        let found = self.positions().enumerate().find(|(_, (candidate, _))| *candidate == name);
        found.map(|(index, (_, position))| (index, position)).ok_or_else(|| {
            Error::unknown_name("target", name, self.positions().map(|(name, _)| name))
        })
    }
}

pub(super) fn validate(markers: &[Marker]) -> Result<()> {
    for (index, marker) in markers.iter().enumerate() {
        let place = |error: Error| error.at(format_args!("target \"{}\"", marker.name));
        marker.validate().map_err(place)?;
        if markers[..index].iter().any(|earlier| earlier.name == marker.name) {
            return Err(place(Error::invalid("another target has this name")));
        }
    }
    Ok(())
}
