//! Clips kept in a file of their own, on the character's own skeleton.

use std::collections::HashMap;

use crate::skeleton::{Channel, Clip, Model};

/// For each of `source`'s bones, `target`'s of the same name, if all that the clips move has a
/// namesake that rests in the same place.
pub(super) fn bones(source: &Model, target: &Model) -> Option<Vec<Option<usize>>> {
    let (from, to) = (source.skeleton.bones(), target.skeleton.bones());
    let by_name: HashMap<&str, usize> =
        to.iter().enumerate().map(|(n, bone)| (bone.name.as_str(), n)).collect();
    let twins: Vec<_> = from.iter().map(|bone| by_name.get(bone.name.as_str()).copied()).collect();
    let is_alike = |bone: usize| {
        twins.get(bone).copied().flatten().is_some_and(|twin| {
            let (a, b) = (from[bone].rest, to[twin].rest);
            from[bone].parent.map(|parent| twins[parent]) == to[twin].parent.map(Some)
                && a.translation.distance(b.translation) <= 1e-3 * a.translation.length() + 1e-6
                && a.rotation.dot(b.rotation).abs() > 0.9999
                && a.scale.distance(b.scale) <= 1e-3 * a.scale.length()
        })
    };
    let mut moved = vec![false; from.len()];
    for channel in source.clips.iter().flat_map(|clip| clip.channels()) {
        *moved.get_mut(channel.bone)? = true;
    }
    let is_upright_alike = source.skeleton.base().rotation == target.skeleton.base().rotation;
    let all_alike = (0..from.len()).filter(|&bone| moved[bone]).all(is_alike);
    (moved.contains(&true) && is_upright_alike && all_alike).then_some(twins)
}

pub(super) fn convert(clip: &Clip, twins: &[Option<usize>]) -> Clip {
    let moved =
        |channel: &Channel| Some(Channel { bone: (*twins.get(channel.bone)?)?, ..channel.clone() });
    Clip::new(clip.name(), clip.channels().iter().filter_map(moved).collect())
}
