//! Animations.

use std::collections::BTreeMap;

use glam::{Quat, Vec3};
use gltf::json::animation::{self, Property, Sampler};
use gltf::json::validation::Checked::{Invalid, Valid};

use super::buffers::Buffers;
use super::document::{Animation, Document};
use super::nodes::Rig;
use crate::skeleton::{Channel, Clip, Interpolation, Keyframe, ModelBuilder, Track};
use crate::{Error, Result};

/// Adds every clip. Returns a note if some are compressed, and so left out.
pub(super) fn add_all(
    document: &Document,
    buffers: &Buffers<'_>,
    rig: &Rig,
    builder: &mut ModelBuilder,
) -> Result<Option<String>> {
    let mut left_out = 0;
    for (index, animation) in document.animations.iter().enumerate() {
        let mut accessors = animation.samplers.iter().flat_map(|keys| [keys.input, keys.output]);
        if accessors.any(|accessor| buffers.is_compressed(accessor.value())) {
            left_out += 1;
            continue;
        }
        let name = animation.name.clone().unwrap_or_default();
        let channels = channels(animation, document, buffers, rig)
            .map_err(|error| error.at(format_args!("animation {index} \"{name}\"")))?;
        builder.add_clip(Clip::new(name, channels));
    }
    Ok((left_out > 0).then(|| {
        format!("{left_out} clips are compressed with meshopt and were left out; export without it")
    }))
}

fn channels(
    animation: &Animation,
    document: &Document,
    buffers: &Buffers<'_>,
    rig: &Rig,
) -> Result<Vec<Channel>> {
    let mut by_bone = BTreeMap::new();
    for source in animation.channels.iter() {
        let (Some(node), Valid(property)) = (source.target.node, source.target.path) else {
            continue;
        };
        document.nodes.fetch("node", node)?;
        let Some(bone) = rig.bone(node) else { continue };
        let sampler = animation.samplers.fetch("sampler", source.sampler)?;
        let channel = by_bone.entry(bone).or_insert_with(|| Channel { bone, ..Channel::default() });
        match property {
            Property::Translation => track(sampler, buffers, Vec3::from_array)
                .map(|keys| channel.translation = Some(keys)),
            Property::Rotation => {
                track(sampler, buffers, Quat::from_array).map(|keys| channel.rotation = Some(keys))
            }
            Property::Scale => {
                track(sampler, buffers, Vec3::from_array).map(|keys| channel.scale = Some(keys))
            }
            Property::MorphTargetWeights => Ok(()),
        }
        .map_err(|error| error.at(format_args!("node {node}")))?;
    }
    Ok(by_bone.into_values().collect())
}

fn track<T: Keyframe, const N: usize>(
    sampler: &Sampler,
    buffers: &Buffers<'_>,
    value: fn([f32; N]) -> T,
) -> Result<Track<T>> {
    let interpolation = match sampler.interpolation {
        Valid(animation::Interpolation::Step) => Interpolation::Step,
        Valid(animation::Interpolation::Linear) => Interpolation::Linear,
        Valid(animation::Interpolation::CubicSpline) => Interpolation::Cubic,
        Invalid => return Err(Error::invalid("interpolation must be STEP, LINEAR or CUBICSPLINE")),
    };
    let times = buffers.floats::<1>(sampler.input.value())?.into_flattened();
    let values = buffers.floats(sampler.output.value())?.into_iter().map(value).collect();
    Track::new(interpolation, times, values)
}
