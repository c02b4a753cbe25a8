//! Limbs from bones' names.

use super::figure::Figure;
use super::label::Part::{self, *};
use super::limbs::{Limb, Limbs};
use crate::skeleton::Side;

/// The names of one kind of limb, each list in order of preference.
struct Vocabulary {
    upper: Part,
    /// Names either half, or the whole of a limb with no joint.
    whole: Part,
    /// Names the upper half by its joint, or else the bone before it.
    root: Part,
    lower: &'static [Part],
    end: &'static [Part],
}

const ARM: Vocabulary = Vocabulary {
    upper: UpperArm,
    whole: Arm,
    root: Shoulder,
    lower: &[Forearm, Elbow],
    end: &[Hand, Wrist],
};
const LEG: Vocabulary =
    Vocabulary { upper: Thigh, whole: Leg, root: Hips, lower: &[Shin, Knee], end: &[Ankle, Foot] };

pub(super) fn limbs(figure: &Figure<'_>) -> Option<Limbs> {
    let pair = |words| Some([limb(figure, words, Side::Left)?, limb(figure, words, Side::Right)?]);
    let limbs = Limbs { arms: pair(&ARM)?, legs: pair(&LEG)? };
    // A horse's foreleg may hang from a bone named as an upper arm.
    (!figure.holds(limbs.arms[0].upper, limbs.legs[0].upper)).then_some(limbs)
}

fn limb(figure: &Figure<'_>, words: &Vocabulary, side: Side) -> Option<Limb> {
    let side = Some(side);
    // IK rigs parent a foot, and some rigs every part, to the root.
    let after = |bone: usize, parts: &[Part]| {
        let elsewhere = figure.bones().filter(|&other| !figure.holds(other, bone));
        let live = elsewhere.filter(|&other| figure.carried[other] > 0.0);
        figure.named(parts, side, figure.below(bone)).or_else(|| figure.named(parts, side, live))
    };
    let upper = figure.named(&[words.upper, words.whole], side, figure.bones()).or_else(|| {
        let lower = figure.named(words.lower, side, figure.bones())?;
        figure.skeleton.ancestors(lower).find(|&bone| figure.labels[bone].is(&[words.root]))
    })?;
    let lower = after(upper, words.lower).or_else(|| {
        after(upper, &[words.whole]).filter(|_| figure.labels[upper].is(&[words.upper]))
    });
    // A chain of `arm_1`, `arm_2`, `arm_3` is left to be told apart by its shape.
    let unread =
        |bone: usize| figure.labels[bone].is(&[words.whole]) && figure.distance(upper, bone) > 0.0;
    if lower.is_none() && figure.below(upper).any(unread) {
        return None;
    }
    Some(Limb { upper, lower, end: after(lower.unwrap_or(upper), words.end) })
}
