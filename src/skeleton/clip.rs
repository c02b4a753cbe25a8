use glam::{Quat, Vec3, Vec4};

use super::Pose;
use crate::math::LocalTransform;
use crate::{Error, Result};

/// How a [`Track`] passes between its keys, as glTF defines it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Interpolation {
    /// Holds each key until the next.
    Step,
    /// A straight line; for rotations, the shortest arc.
    Linear,
    /// A Hermite spline. Each key has three values: in-tangent, value, out-tangent.
    Cubic,
}

/// A value that a [`Track`] can hold: [`Vec3`] or [`Quat`].
pub trait Keyframe: Copy {
    /// The value a fraction `t` of the way to `next`.
    fn linear(self, next: Self, t: f32) -> Self;
    /// The components, for splines.
    fn components(self) -> Vec4;
    /// The nearest valid value to `components`.
    fn from_components(components: Vec4) -> Self;
}

impl Keyframe for Vec3 {
    fn linear(self, next: Self, t: f32) -> Self {
        self.lerp(next, t)
    }

    fn components(self) -> Vec4 {
        self.extend(0.0)
    }

    fn from_components(components: Vec4) -> Self {
        components.truncate()
    }
}

impl Keyframe for Quat {
    fn linear(self, next: Self, t: f32) -> Self {
        self.slerp(next, t).normalize()
    }

    fn components(self) -> Vec4 {
        self.into()
    }

    fn from_components(components: Vec4) -> Self {
        Quat::from_vec4(components.normalize_or(Vec4::W))
    }
}

/// One property's keys over time.
#[derive(Clone, Debug, PartialEq)]
pub struct Track<T> {
    interpolation: Interpolation,
    times: Vec<f32>,
    values: Vec<T>,
}

impl<T: Keyframe> Track<T> {
    /// Checks that `times` (seconds) never fall, and that all is finite. Rotations are normalised.
    pub fn new(interpolation: Interpolation, times: Vec<f32>, mut values: Vec<T>) -> Result<Self> {
        let stride = if interpolation == Interpolation::Cubic { 3 } else { 1 };
        if times.is_empty() || values.len() != times.len() * stride {
            let (times, values) = (times.len(), values.len());
            return Err(Error::invalid(format_args!(
                "a track has {times} times and {values} values"
            )));
        }
        if !times.iter().all(|time| time.is_finite()) || !times.is_sorted() {
            return Err(Error::invalid("a track's times are not finite and in order"));
        }
        if !values.iter().all(|value| value.components().is_finite()) {
            return Err(Error::invalid("a track holds a value that is NaN or infinite"));
        }
        for value in values.iter_mut().skip(stride / 2).step_by(stride) {
            *value = T::from_components(value.components());
        }
        Ok(Self { interpolation, times, values })
    }

    /// The keys' times, in seconds.
    pub fn times(&self) -> &[f32] {
        &self.times
    }

    /// The keys' values; three for each key of a cubic track.
    pub fn values(&self) -> &[T] {
        &self.values
    }

    /// How it passes between keys.
    pub fn interpolation(&self) -> Interpolation {
        self.interpolation
    }

    /// The value at `time` seconds. The first and last keys hold beyond the ends.
    pub fn sample(&self, time: f32) -> T {
        let next = self.times.partition_point(|&key| key <= time);
        let key = next.saturating_sub(1);
        if next == 0 || next == self.times.len() {
            return self.values
                [if self.interpolation == Interpolation::Cubic { 3 * key + 1 } else { key }];
        }
        let span = self.times[next] - self.times[key];
        let t = (time - self.times[key]) / span;
        match self.interpolation {
            Interpolation::Step => self.values[key],
            Interpolation::Linear => self.values[key].linear(self.values[next], t),
            Interpolation::Cubic => {
                let [from, leaving, arriving, to] =
                    [1, 2, 3, 4].map(|offset| self.values[3 * key + offset].components());
                let tangents = (leaving * (1.0 - t) - arriving * t) * (t * (1.0 - t) * span);
                T::from_components(from.lerp(to, t * t * (3.0 - 2.0 * t)) + tangents)
            }
        }
    }
}

/// The tracks of one bone. A property with no track stays as it is at rest.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Channel {
    /// The bone's index in the skeleton.
    pub bone: usize,
    /// Local translation.
    pub translation: Option<Track<Vec3>>,
    /// Local rotation.
    pub rotation: Option<Track<Quat>>,
    /// Local scale.
    pub scale: Option<Track<Vec3>>,
}

/// A named animation of one skeleton.
#[derive(Clone, Debug, PartialEq)]
pub struct Clip {
    name: String,
    duration: f32,
    channels: Vec<Channel>,
}

impl Clip {
    /// A clip that runs from time 0 to its last key.
    pub fn new(name: impl Into<String>, channels: Vec<Channel>) -> Self {
        let last_keys = channels.iter().flat_map(|channel| {
            let vectors = channel.translation.iter().chain(&channel.scale).map(Track::times);
            vectors.chain(channel.rotation.iter().map(Track::times)).filter_map(<[f32]>::last)
        });
        let duration = last_keys.copied().fold(0.0, f32::max);
        Self { name: name.into(), duration, channels }
    }

    /// The same clip under another name.
    #[must_use]
    pub fn with_name(self, name: impl Into<String>) -> Self {
        Self { name: name.into(), ..self }
    }

    /// The clip's name.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Seconds. Zero for a single pose.
    pub fn duration(&self) -> f32 {
        self.duration
    }

    /// The animated bones' tracks.
    pub fn channels(&self) -> &[Channel] {
        &self.channels
    }

    /// Sets `pose` to the clip at `time` seconds. What the clip leaves out returns to rest.
    pub fn sample(&self, time: f32, pose: &mut Pose) {
        let skeleton = pose.skeleton().clone();
        pose.edit(|locals| {
            skeleton.reset(locals);
            self.apply(time, locals);
        });
    }

    /// Overwrites the properties that the clip animates with their values at `time` seconds.
    pub fn apply(&self, time: f32, locals: &mut [LocalTransform]) {
        for channel in &self.channels {
            let Some(local) = locals.get_mut(channel.bone) else { continue };
            if let Some(track) = &channel.translation {
                local.translation = track.sample(time);
            }
            if let Some(track) = &channel.rotation {
                local.rotation = track.sample(time);
            }
            if let Some(track) = &channel.scale {
                local.scale = track.sample(time);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn track(interpolation: Interpolation, values: &[f32]) -> Track<Vec3> {
        let values = values.iter().map(|&value| Vec3::splat(value)).collect();
        Track::new(interpolation, vec![1.0, 3.0], values).unwrap()
    }

    #[test]
    fn step_holds_and_linear_runs_straight() {
        let at = |track: Track<Vec3>| [0.0, 1.5, 9.0].map(|time| track.sample(time).x);
        assert_eq!(at(track(Interpolation::Step, &[2.0, 6.0])), [2.0, 2.0, 6.0]);
        assert_eq!(at(track(Interpolation::Linear, &[2.0, 6.0])), [2.0, 3.0, 6.0]);
    }

    #[test]
    fn a_cubic_track_reproduces_a_cubic() {
        // t³ has value 1 and slope 3 at t = 1, and value 27 and slope 27 at t = 3.
        let cube = track(Interpolation::Cubic, &[0.0, 1.0, 3.0, 27.0, 27.0, 0.0]);
        assert!((cube.sample(1.5).x - 3.375).abs() < 1e-5);
    }
}
