use serde::{Deserialize, Serialize};

use crate::Result;
use crate::error::check_range;

/// What pulls bodies toward the target pose.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "bevy", derive(bevy::reflect::Reflect))]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[non_exhaustive]
pub enum Drive {
    /// An implicit solve over the whole tree, with feed-forward: precise while soft.
    #[default]
    #[serde(alias = "muscle")]
    Muscle,
    /// Gives each body the velocities that reach its target in one step.
    #[serde(alias = "velocity")]
    Velocity,
    /// A spring-damper in each joint, with no feed-forward.
    #[serde(alias = "torque")]
    Torque,
}

/// How hard the muscle and torque drives pull. Any value is stable.
///
/// Frequencies are those of a character 1.8 m tall. One four times as tall gets half of each.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "bevy", derive(bevy::reflect::Reflect))]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Gains {
    /// The muscles' natural frequency, in hertz.
    pub frequency: f32,
    /// The muscles' damping ratio; 1 is critical.
    pub damping: f32,
    /// The pins' natural frequency, in hertz.
    pub pin_frequency: f32,
    /// The pins' damping ratio.
    pub pin_damping: f32,
    /// What multiplies the pin frequency of the bodies that the character stands on.
    pub foot_pin: f32,
    /// How a body tenses as its clip moves it faster: this many hertz, added in quadrature to both
    /// frequencies, for each turn a second. It keeps fast swings exact and leaves calm poses soft.
    pub tension: f32,
    /// The most torque that one muscle gives, in newton metres.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub max_torque: Option<f32>,
    /// The most force that one pin gives, in newtons.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub max_pin_force: Option<f32>,
}

impl Default for Gains {
    fn default() -> Self {
        Self {
            frequency: 1.8,
            damping: 0.9,
            pin_frequency: 0.9,
            pin_damping: 0.9,
            foot_pin: 5.0,
            tension: 1.5,
            max_torque: None,
            max_pin_force: None,
        }
    }
}

impl Gains {
    /// The height in metres at which the frequencies hold as they are written.
    pub const REFERENCE_HEIGHT: f32 = 1.8;

    /// Checks that every value is in range.
    pub fn validate(&self) -> Result<()> {
        check_range("frequency", self.frequency, 0.0..=1e6)?;
        check_range("damping", self.damping, 0.0..=1e6)?;
        check_range("pin_frequency", self.pin_frequency, 0.0..=1e6)?;
        check_range("pin_damping", self.pin_damping, 0.0..=1e6)?;
        check_range("foot_pin", self.foot_pin, 0.0..=100.0)?;
        check_range("tension", self.tension, 0.0..=100.0)?;
        check_range("max_torque", self.max_torque.unwrap_or(0.0), 0.0..=1e12)?;
        check_range("max_pin_force", self.max_pin_force.unwrap_or(0.0), 0.0..=1e12)
    }
}
