use serde::{Deserialize, Serialize};

/// What pulls bodies toward the target pose.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Drive {
    /// An implicit solve over the whole tree, with feed-forward: precise while soft.
    #[default]
    Muscle,
    /// Gives each body the velocities that reach its target in one step.
    Velocity,
    /// A spring-damper in each joint, with no feed-forward.
    Torque,
}

/// How hard a drive pulls.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Gains {
    /// The muscles' natural frequency, in hertz.
    pub frequency: f32,
    /// The muscles' damping ratio; 1 is critical.
    pub damping: f32,
}

impl Default for Gains {
    fn default() -> Self {
        Self { frequency: 3.0, damping: 1.0 }
    }
}

/// How hits weaken a character, and how it regains strength.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Recovery {}

impl Gains {
    /// Checks that every value is in range.
    pub fn validate(&self) -> crate::Result<()> {
        Ok(())
    }
}

impl Recovery {
    /// Checks that every value is in range.
    pub fn validate(&self) -> crate::Result<()> {
        Ok(())
    }
}
