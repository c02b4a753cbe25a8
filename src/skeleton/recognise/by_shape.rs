//! Limbs from a skeleton's shape alone: two mirrored pairs of chains, at a trunk's two ends.

use glam::Vec3;

use super::figure::{Figure, most};
use super::label::Part;
use super::limbs::{Limb, Limbs};
use super::segments::{self, Proportions};
use crate::skeleton::Side;

/// Without names to vouch for it, a figure must stand straighter than most birds do.
const MOST_STOOP: f32 = 30_f32.to_radians();
/// Only so many of a bone's largest branches, and of the largest pairs, are compared.
const SHORTLIST: usize = 12;

/// Two sibling chains of like size.
#[derive(Clone, Copy)]
struct Pair {
    roots: [usize; 2],
    size: f32,
}

pub(super) fn limbs(figure: &Figure<'_>) -> Option<Limbs> {
    let pairs = pairs(figure);
    let read = |proportions: &Proportions| -> Vec<_> {
        let limbs = |pair: &Pair| segments::limbs(figure, pair.roots, proportions);
        pairs.iter().map(|pair| (*pair, limbs(pair))).collect()
    };
    let (arms, legs) = (read(&segments::ARM), read(&segments::LEG));
    let candidates = arms.iter().flat_map(|arms| legs.iter().map(move |legs| (arms, legs)));
    let scored = candidates.filter_map(|(&(upper, arms), &(lower, legs))| {
        let nested = |a: usize, b: usize| figure.holds(a, b) || figure.holds(b, a);
        let overlap = upper.roots.iter().any(|&a| lower.roots.iter().any(|&b| nested(a, b)));
        let limbs = aligned(figure, Limbs { arms, legs }).filter(|_| !overlap)?;
        Some((limbs, upper.size * lower.size * likeness(figure, &limbs)?))
    });
    let (mut limbs, _) = most(scored, |(_, score)| score)?;
    limbs.legs = limbs.legs.map(|leg| with_loose_foot(figure, &limbs, leg));
    Some(if is_left_first(figure, &limbs) { limbs } else { limbs.swapped() })
}

fn pairs(figure: &Figure<'_>) -> Vec<Pair> {
    let mut pairs = Vec::new();
    for bone in figure.bones() {
        let may_be_limb = |&root: &usize| !figure.labels[root].is(&[Part::Tail, Part::Head]);
        let mut roots: Vec<usize> = figure.branches(bone).filter(may_be_limb).collect();
        if roots.len() < 2 {
            continue;
        }
        roots.sort_by(|&a, &b| figure.carried[b].total_cmp(&figure.carried[a]));
        roots.truncate(SHORTLIST);
        let reach = |&root: &usize| figure.tip(root).1.distance(figure.places[root]);
        let reaches: Vec<f32> = roots.iter().map(reach).collect();
        for (a, b) in (0..roots.len()).flat_map(|a| (0..a).map(move |b| (a, b))) {
            let (reach, roots) = (reaches[a].min(reaches[b]), [roots[a], roots[b]]);
            let [light, heavy] = roots.map(|root| figure.carried[root]);
            let unevenness =
                (figure.distance(bone, roots[0]) - figure.distance(bone, roots[1])).abs();
            let is_appendage = |root: usize| {
                figure.labels[figure.tip(root).0].helper && figure.labels[root].helper
            };
            if reach > 0.4 * reaches[a].max(reaches[b])
                && light > 0.3 * heavy
                && unevenness < 0.3 * reach
                && !roots.into_iter().any(is_appendage)
            {
                pairs.push(Pair { roots, size: reach * light.sqrt() });
            }
        }
    }
    pairs.sort_by(|a, b| b.size.total_cmp(&a.size));
    pairs.truncate(SHORTLIST);
    // Beside the largest pair, ears, fingers and fangs are too small to be limbs.
    let least = pairs.first().map_or(0.0, |largest| 0.1 * largest.size);
    pairs.retain(|pair| pair.size >= least);
    pairs
}

/// `limbs` with each arm on the side of the leg of the same index, if both pairs lie across the trunk.
fn aligned(figure: &Figure<'_>, mut limbs: Limbs) -> Option<Limbs> {
    let across =
        |[a, b]: [Limb; 2]| (figure.places[a.upper] - figure.places[b.upper]).try_normalize();
    let (arms, legs) = (across(limbs.arms)?, across(limbs.legs)?);
    if arms.dot(legs) < 0.0 {
        limbs.arms.reverse();
    }
    let is_square = legs.dot(limbs.trunk(figure).try_normalize()?).abs() < 0.3;
    (arms.dot(legs).abs() > 0.7 && is_square).then_some(limbs)
}

/// How much `limbs` look like a person's; none if they cannot be.
fn likeness(figure: &Figure<'_>, limbs: &Limbs) -> Option<f32> {
    let (trunk, stance) = (limbs.trunk(figure), limbs.stance(figure));
    let proportion = trunk.length() / stance.length();
    // A spider's legs spread wider than they stand tall.
    let spread = limbs.legs[0].span(figure).angle_between(limbs.legs[1].span(figure));
    let plausible = limbs.stoop(figure) < MOST_STOOP
        && trunk.angle_between(Vec3::Y) < MOST_STOOP
        && (0.15..3.0).contains(&proportion)
        && spread < 70_f32.to_radians();
    // Arms reach outward more than braids and coat tails do.
    let outward = limbs.arms[0].span(figure).normalize_or_zero().dot(limbs.left(figure)).max(0.0);
    plausible.then(|| (0.3 + outward) / (1.0 + limbs.asymmetry(figure)))
}

/// Adds a foot that lies at the leg's tip but hangs from the root, as in an IK rig.
fn with_loose_foot(figure: &Figure<'_>, limbs: &Limbs, leg: Limb) -> Limb {
    let span = leg.span(figure);
    let gap = |bone: usize| figure.places[bone].distance(figure.places[leg.upper] + span);
    let is_loose = |&bone: &usize| {
        let apart = |leg: &Limb| !figure.holds(leg.upper, bone) && !figure.holds(bone, leg.upper);
        figure.shares[bone] > 0.0 && limbs.legs.iter().all(apart) && gap(bone) < 0.4 * span.length()
    };
    let loose = || most(figure.bones().filter(is_loose), |bone| -gap(bone));
    Limb { end: leg.end.or_else(|| leg.lower.and_then(|_| loose())), ..leg }
}

/// By the names if they give sides, else by where the feet point, else by glTF's +Z forward.
fn is_left_first(figure: &Figure<'_>, limbs: &Limbs) -> bool {
    let usual = limbs.left(figure).cross(limbs.trunk(figure)).normalize_or_zero().dot(Vec3::Z);
    match limbs.legs.map(|leg| figure.labels[leg.upper].side) {
        [Some(first), Some(second)] if first != second => first == Side::Left,
        _ => limbs.forwardness(figure) + 0.015 * usual >= 0.0,
    }
}
