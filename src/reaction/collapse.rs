//! Going limp, waiting for the root body to slow, and ramping back up into the animation.

use super::State;
use crate::math::smoothstep;
use crate::ragdoll::{Recovery, Weights};

/// Seconds for which the root must stay slow. It is also slow at the top of a flight.
const SETTLE_SECONDS: f32 = 0.3;

/// Where a character is in the cycle, and for how many seconds it has been there.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) enum Collapse {
    #[default]
    Standing,
    /// Counts only the time for which the root has been slow.
    Falling(f32),
    Down(f32),
    Rising(f32),
}

impl Collapse {
    pub fn update(
        &mut self,
        recovery: &Recovery,
        root_speed: f32,
        dt: f32,
        strengths: &mut [Weights],
    ) {
        let is_slow = root_speed <= recovery.settle_speed;
        *self = match *self {
            Self::Standing => return,
            Self::Falling(_) | Self::Down(_) if !is_slow => Self::Falling(0.0),
            Self::Falling(slow) if slow >= SETTLE_SECONDS => Self::Down(0.0),
            Self::Falling(slow) => Self::Falling(slow + dt),
            Self::Down(lain) if lain >= recovery.down_seconds => Self::Rising(0.0),
            Self::Down(lain) => Self::Down(lain + dt),
            Self::Rising(risen) if risen + dt >= recovery.rise_seconds => Self::Standing,
            Self::Rising(risen) => Self::Rising(risen + dt),
        };
        let ramp = match *self {
            Self::Standing => 1.0,
            Self::Rising(risen) if risen > 0.0 => smoothstep(risen / recovery.rise_seconds),
            _ => 0.0,
        };
        for strength in strengths {
            // The pins come in after the muscles, or they would hoist a body that is still slack.
            strength.muscle *= ramp;
            strength.pin *= ramp * ramp;
        }
    }

    pub fn state(&self) -> State {
        match self {
            Self::Standing => State::Tracking,
            Self::Falling(_) => State::Falling,
            Self::Down(_) => State::Down,
            Self::Rising(_) => State::GettingUp,
        }
    }
}
