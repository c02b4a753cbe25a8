//! An animal's legs, and the way that anatomy folds them.

use std::iter::successors;

use glam::Vec3;

use super::parts::{Part, children};
use super::survey::Survey;

/// The indices of a leg's parts, from the trunk down.
pub(super) type Leg = Vec<usize>;

/// The chains that leave the trunk sideways and reach the ground.
pub(super) fn find(survey: &Survey, parts: &[Part]) -> Vec<Leg> {
    let leg_from = |top: usize| {
        let trunk = parts[top].parent.filter(|&trunk| children(parts, trunk).count() > 1)?;
        let chain: Leg = successors(Some(top), |&link| parts[link].next).collect();
        let end = &parts[*chain.last()?];
        let aside = (end.origin - parts[trunk].origin).dot(survey.left()).abs();
        let is_lateral = survey.twins[parts[top].bone].is_some() || aside > 0.02 * survey.extent;
        // A skeleton with no mesh often rests in a pose that it never stands in.
        let is_grounded = !survey.has_flesh || survey.reaches_ground(end.bone);
        (parts[trunk].next != Some(top) && is_lateral && is_grounded).then_some(chain)
    };
    (0..parts.len()).filter_map(leg_from).collect()
}

/// The direction in which a part folds, if it is in the middle of a leg: not its top or its paw.
pub(super) fn fold(survey: &Survey, parts: &[Part], legs: &[Leg], index: usize) -> Option<Vec3> {
    let leg = legs.iter().find(|leg| leg[1..].contains(&index))?;
    let place = leg.iter().position(|&link| link == index)?;
    let part = &parts[index];
    if part.next.is_none() && place > 1 && part.length() < 0.6 * parts[leg[place - 1]].length() {
        return None;
    }
    if part.direction().y.abs() < 0.5 {
        return Some(Vec3::NEG_Y);
    }
    let ahead = |leg: &Leg| parts[leg[0]].origin.dot(survey.forward);
    let middle = legs.iter().map(ahead).sum::<f32>() / legs.len() as f32;
    let is_foreleg = ahead(leg) > middle + 0.02 * survey.extent;
    // Legs fold in a zigzag: elbows forward and wrists back, knees back and hocks forward.
    Some(if is_foreleg == (place % 2 == 1) { survey.forward } else { -survey.forward })
}
