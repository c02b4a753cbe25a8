use serde::{Deserialize, Serialize};

/// What a character is doing.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[cfg_attr(feature = "bevy", derive(bevy::reflect::Reflect))]
#[non_exhaustive]
pub enum State {
    /// Following its target, perhaps with a flinch.
    #[default]
    Tracking,
    /// Stepping to catch itself.
    Staggering,
    /// Off its feet and still moving, hanging from a grab, or dying.
    Falling,
    /// Knocked down, and lying still.
    Down,
    /// Rising from where it lay.
    GettingUp,
    /// Dead, or with every muscle and pin weight set to zero.
    Limp,
    /// Following its target undisturbed, and so [not simulated](crate::Ragdoll::set_dormancy).
    Dormant,
}

impl State {
    /// The name used in traces and reports.
    pub fn name(self) -> &'static str {
        match self {
            Self::Tracking => "tracking",
            Self::Staggering => "staggering",
            Self::Falling => "falling",
            Self::Down => "down",
            Self::GettingUp => "getting_up",
            Self::Limp => "limp",
            Self::Dormant => "dormant",
        }
    }

    /// Whether it is dormant, tracking or staggering.
    pub fn is_on_its_feet(self) -> bool {
        matches!(self, Self::Dormant | Self::Tracking | Self::Staggering)
    }
}
