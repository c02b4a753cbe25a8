use std::sync::Arc;

use super::{Channel, Clip, Interpolation, Keyframe, Pose, Skeleton, Track};
use crate::Result;
use crate::math::LocalTransform;

/// Collects poses of one skeleton into a [`Clip`]. What never leaves the rest pose gets no track.
#[derive(Clone, Debug)]
pub struct Recording {
    skeleton: Arc<Skeleton>,
    times: Vec<f32>,
    bones: Vec<(Keys<glam::Vec3>, Keys<glam::Quat>, Keys<glam::Vec3>)>,
}

impl Recording {
    /// An empty recording.
    pub fn new(skeleton: &Arc<Skeleton>) -> Self {
        let bones = vec![Default::default(); skeleton.bones().len()];
        Self { skeleton: Arc::clone(skeleton), times: Vec::new(), bones }
    }

    /// Adds `pose` at `time` seconds, which must not be before the last. The pose's placement is
    /// folded into the root bones, so the clip shows the character where it was in the world.
    pub fn push(&mut self, time: f32, pose: &Pose) {
        let is_placed = *pose.placement() != LocalTransform::IDENTITY;
        let from_model = self.skeleton.base().to_matrix().inverse();
        let bones = self.skeleton.bones().iter().zip(pose.locals()).zip(pose.worlds());
        for (((bone, &local), world), keys) in bones.zip(&mut self.bones) {
            let local = match bone.parent {
                None if is_placed => LocalTransform::from_matrix(&(from_model * *world.matrix())),
                _ => local,
            };
            // Players that blend components need neighbouring keys in one hemisphere.
            let before = keys.1.0.last().copied().unwrap_or(bone.rest.rotation);
            let rotation =
                if before.dot(local.rotation) < 0.0 { -local.rotation } else { local.rotation };
            keys.0.push(local.translation, self.times.len());
            keys.1.push(rotation, self.times.len());
            keys.2.push(local.scale, self.times.len());
        }
        self.times.push(time);
    }

    /// The clip. Fails if the times fell or a pose was not finite.
    pub fn into_clip(self, name: impl Into<String>) -> Result<Clip> {
        let mut channels = Vec::new();
        for (bone, (translation, rotation, scale)) in self.bones.into_iter().enumerate() {
            let rest = self.skeleton.bones()[bone].rest;
            channels.push(Channel {
                bone,
                translation: translation.into_track(&self.times, Some(rest.translation))?,
                // One track is always kept, to give the clip its length.
                rotation: rotation
                    .into_track(&self.times, Some(rest.rotation).filter(|_| bone > 0))?,
                scale: scale.into_track(&self.times, Some(rest.scale))?,
            });
        }
        channels.retain(|channel| *channel != Channel { bone: channel.bone, ..Channel::default() });
        Ok(Clip::new(name, channels))
    }
}

/// One value while it has never changed, and after that one for each time.
#[derive(Clone, Debug, Default)]
struct Keys<T>(Vec<T>);

impl<T: Keyframe> Keys<T> {
    fn push(&mut self, value: T, earlier: usize) {
        if let [only] = self.0[..] {
            if is_same(only, value) {
                return;
            }
            self.0.resize(earlier, only);
        }
        self.0.push(value);
    }

    fn into_track(self, times: &[f32], rest: Option<T>) -> Result<Option<Track<T>>> {
        let times = match self.0[..] {
            [] => return Ok(None),
            [only] if rest.is_some_and(|rest| is_same(only, rest)) => return Ok(None),
            [_] => &times[times.len() - 1..],
            _ => times,
        };
        Track::new(Interpolation::Linear, times.to_vec(), self.0).map(Some)
    }
}

/// Equal but for rounding.
fn is_same<T: Keyframe>(a: T, b: T) -> bool {
    a.components().distance(b.components()) <= 5e-7 * a.components().length()
}
