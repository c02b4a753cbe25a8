//! A scene's `expect` block: bounds on what is measured after each step.

use std::cmp::Ordering;
use std::fmt;

use serde::{Deserialize, Serialize};

use super::{Actor, CastMember, Scene, Shown};
use crate::error::check_range;
use crate::reaction::State;
use crate::skeleton::BoneRef;
use crate::{Character, Error, Result};

/// A figure of one character, taken from Rapier's bodies unless it is [`Shown`](Self::Shown).
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Measure {
    /// The bodies' mean world rotation error, in degrees.
    Error,
    /// The widest joint's gap, in metres.
    JointGap,
    /// Metres from this bone's body to its target.
    Offset(BoneRef),
    /// The height of the centre of mass of this bone's body, in metres.
    Height(BoneRef),
    /// The speed of the fastest body, in m/s.
    Speed,
    /// 1 while every body sleeps, else 0.
    Asleep,
    /// 1 while the character is in this state, else 0. A dormant one is also tracking.
    InState(State),
    /// A figure of the pose that is drawn, which needs no ragdoll.
    Shown(Shown),
}

impl Measure {
    /// The figure now. None if the character lacks what it needs.
    fn of(&self, character: &Character) -> Option<f32> {
        if let Self::Shown(figure) = self {
            return figure.of(character);
        }
        let ragdoll = character.ragdoll()?;
        let body =
            |bone: &BoneRef| ragdoll.rig().body_of(bone.resolve(ragdoll.rig().skeleton()).ok()?);
        let motions = ragdoll.motions();
        Some(match self {
            Self::Error => ragdoll.mean_error().to_degrees(),
            Self::JointGap => ragdoll.max_joint_gap(),
            Self::Offset(bone) => ragdoll.offset(body(bone)?),
            Self::Height(bone) => motions[body(bone)?].center.y,
            Self::Speed => {
                motions.iter().map(|motion| motion.linear_velocity.length()).fold(0.0, f32::max)
            }
            Self::Asleep => ragdoll.is_asleep().into(),
            Self::InState(State::Tracking) => {
                matches!(character.state(), State::Tracking | State::Dormant).into()
            }
            Self::InState(state) => (character.state() == *state).into(),
            Self::Shown(_) => return None,
        })
    }

    fn validate(&self, actor: &Actor, member: &CastMember) -> Result<()> {
        if let Self::Shown(figure) = self {
            return figure.validate(actor, &member.model);
        }
        member
            .rig
            .as_ref()
            .ok_or_else(|| Error::invalid("the character has no ragdoll to measure"))?;
        match self {
            Self::Offset(bone) | Self::Height(bone) => {
                bone.resolve(&member.model.skeleton).map(drop)
            }
            _ => Ok(()),
        }
    }
}

/// Ranges, as `(least, greatest)`, that a measure must keep to over a span of time.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Bound {
    /// What is measured.
    pub of: Measure,
    /// Each character of this name; by default, each character.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub who: Option<String>,
    /// The start of the span, in seconds from the start of the run.
    #[serde(default)]
    pub from: f32,
    /// Its end, in seconds; by default, the end of the run.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub until: Option<f32>,
    /// The range for the mean.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub mean: Option<(f32, f32)>,
    /// The range for the greatest value.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub peak: Option<(f32, f32)>,
    /// The range for the least value.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub least: Option<(f32, f32)>,
}

impl Bound {
    /// A bound on every character for the whole run. It still needs a range.
    pub fn new(of: Measure) -> Self {
        Self { of, who: None, from: 0.0, until: None, mean: None, peak: None, least: None }
    }

    fn ranges(&self) -> [(&'static str, Option<(f32, f32)>); 3] {
        [("mean", self.mean), ("peak", self.peak), ("least", self.least)]
    }

    pub(super) fn validate(&self, scene: &Scene, cast: &[CastMember]) -> Result<()> {
        check_range("from", self.from, 0.0..=1e9)?;
        check_range("until", self.until.unwrap_or(self.from), self.from..=1e9)?;
        if self.ranges().iter().all(|(_, range)| range.is_none()) {
            return Err(Error::invalid("give a range for `mean`, `peak` or `least`"));
        }
        for (name, (low, high)) in
            self.ranges().into_iter().filter_map(|(name, range)| Some((name, range?)))
        {
            let fault = match low.partial_cmp(&high) {
                None => "holds NaN",
                Some(Ordering::Greater) => "is reversed; the least comes first",
                Some(_) => continue,
            };
            return Err(Error::invalid(format_args!("`{name}: ({low}, {high})` {fault}")));
        }
        let who = scene.characters_named(&self.who)?;
        who.into_iter()
            .try_for_each(|index| self.of.validate(&scene.characters[index], &cast[index]))
    }
}

/// How one range of one [`Bound`] came out for one character.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Verdict {
    /// Who and what was measured, in words.
    pub subject: String,
    /// The figure, in its [`Measure`]'s unit; none if the run never reached the span.
    pub value: Option<f32>,
    /// The range that it had to be in.
    pub range: (f32, f32),
    /// Whether it was.
    pub met: bool,
}

impl fmt::Display for Verdict {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (subject, (low, high)) = (crate::printable(&self.subject), self.range);
        let value = self.value.map_or("never measured".into(), |value| format!("{value:.3}"));
        write!(
            out,
            "{} {subject}: {value} (expected {low} to {high})",
            if self.met { "ok    " } else { "FAILED" }
        )
    }
}

/// Gathers one bound's figures for one character.
#[derive(Clone, Debug)]
pub(super) struct Watch {
    bound: Bound,
    character: usize,
    count: u64,
    sum: f64,
    peak: f32,
    least: f32,
}

impl Watch {
    pub fn all(scene: &Scene) -> Result<Vec<Self>> {
        let mut watches = Vec::new();
        for bound in &scene.expect {
            for character in scene.characters_named(&bound.who)? {
                let bound = bound.clone();
                watches.push(Self {
                    bound,
                    character,
                    count: 0,
                    sum: 0.0,
                    peak: f32::MIN,
                    least: f32::MAX,
                });
            }
        }
        Ok(watches)
    }

    pub fn observe(&mut self, time: f32, characters: &[Character]) {
        if (self.bound.from..=self.bound.until.unwrap_or(f32::MAX)).contains(&time)
            && let Some(value) = self.bound.of.of(&characters[self.character])
        {
            self.count += 1;
            self.sum += f64::from(value);
            (self.peak, self.least) = (self.peak.max(value), self.least.min(value));
        }
    }

    pub fn verdicts(&self, scene: &Scene) -> impl Iterator<Item = Verdict> {
        let Bound { of, from, until, .. } = &self.bound;
        let who = match scene.characters[self.character].name.as_str() {
            "" => format!("character {}", self.character + 1),
            name => name.into(),
        };
        let what = ::ron::to_string(of).unwrap_or_default();
        let span = format!("{from} to {} s", until.unwrap_or(scene.seconds));
        let values = [(self.sum / self.count as f64) as f32, self.peak, self.least];
        // A NaN leaves the extremes alone, but never the sum.
        let is_measured = self.count > 0 && self.sum.is_finite();
        self.bound.ranges().into_iter().zip(values).filter_map(
            move |((statistic, range), value)| {
                let (range, value) = (range?, is_measured.then_some(value));
                let met = value.is_some_and(|value| (range.0..=range.1).contains(&value));
                Some(Verdict {
                    subject: format!("{who}, {statistic} {}, {span}", what.trim()),
                    value,
                    range,
                    met,
                })
            },
        )
    }
}
