use glam::Vec3;
use serde::{Deserialize, Serialize};

use super::collapse::Collapse;
use super::flinch::Flinch;
use super::{Blast, Hit};
use crate::Result;
use crate::ragdoll::{Drive, Physics, Ragdoll, Rig, WeightChange, Weights};
use crate::skeleton::Pose;

/// What a character is doing.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[cfg_attr(feature = "bevy", derive(bevy::reflect::Reflect))]
#[non_exhaustive]
pub enum State {
    /// Following its target, perhaps with a flinch.
    #[default]
    Tracking,
    /// Knocked down, and still moving.
    Falling,
    /// Knocked down, and lying still.
    Down,
    /// Regaining its strength.
    GettingUp,
    /// Every muscle and pin weight is set to zero.
    Limp,
}

impl State {
    /// The name used in traces and reports.
    pub fn name(self) -> &'static str {
        match self {
            Self::Tracking => "tracking",
            Self::Falling => "falling",
            Self::Down => "down",
            Self::GettingUp => "getting_up",
            Self::Limp => "limp",
        }
    }
}

/// Something that a game tells a [`Puppet`] to do. It takes effect in the next step.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "bevy", derive(bevy::reflect::Reflect))]
#[non_exhaustive]
pub enum Command {
    /// Strikes one body.
    Hit(Hit),
    /// Strikes every body in reach.
    Blast(Blast),
    /// Sets weights.
    Weights(WeightChange),
    /// Changes the drive.
    Drive(Drive),
    /// Goes limp, waits until the root body has slowed, and ramps back up into the animation.
    KnockDown,
}

impl Command {
    /// Checks that its bones exist in `rig`, and that every value is in range.
    pub fn validate(&self, rig: &Rig) -> Result<()> {
        match self {
            Self::Hit(hit) => hit.body(rig).map(drop),
            Self::Blast(blast) => blast.validate(),
            Self::Weights(change) => change.validate(rig),
            Self::Drive(_) | Self::KnockDown => Ok(()),
        }
    }
}

macro_rules! commands_from {
    ($($source:ty => $variant:ident),*) => {$(
        impl From<$source> for Command {
            fn from(source: $source) -> Self {
                Self::$variant(source.into())
            }
        }
    )*};
}

commands_from!(Hit => Hit, Blast => Blast, WeightChange => Weights, Weights => Weights, Drive => Drive);

/// A [`Ragdoll`] that reacts to hits. It follows a target pose from any animation system.
#[derive(Clone, Debug)]
pub struct Puppet {
    ragdoll: Ragdoll,
    reacts: bool,
    flinch: Flinch,
    collapse: Collapse,
    /// The sum of the impulses since the last step, in N·s.
    impulse: Vec3,
}

impl Puppet {
    /// Gives `ragdoll` its reactions.
    pub fn new(ragdoll: Ragdoll) -> Self {
        let flinch = Flinch::new(ragdoll.rig());
        Self { ragdoll, reacts: true, flinch, collapse: Collapse::default(), impulse: Vec3::ZERO }
    }

    /// The bodies, weights and measurements.
    pub fn ragdoll(&self) -> &Ragdoll {
        &self.ragdoll
    }

    /// The bodies and weights, to change.
    pub fn ragdoll_mut(&mut self) -> &mut Ragdoll {
        &mut self.ragdoll
    }

    /// Takes the ragdoll back, to despawn it.
    pub fn into_ragdoll(self) -> Ragdoll {
        self.ragdoll
    }

    /// With reactions off, hits are plain impulses that weaken nothing and knock nobody down.
    pub fn set_reactions(&mut self, on: bool) {
        self.reacts = on;
    }

    /// What it is doing.
    pub fn state(&self) -> State {
        let character = self.ragdoll.character_weights();
        let is_slack = |body| (character * self.ragdoll.body_weights(body)).hold() == 0.0;
        if (0..self.ragdoll.motions().len()).all(is_slack) {
            State::Limp
        } else {
            self.collapse.state()
        }
    }

    /// Takes a [`Hit`], a [`Blast`], [`Weights`], a [`WeightChange`], a [`Drive`] or any other
    /// [`Command`].
    pub fn apply(&mut self, command: impl Into<Command>) -> Result<()> {
        match command.into() {
            Command::Hit(hit) => self.strike(hit.body(self.ragdoll.rig())?, hit.impulse, hit.point),
            Command::Blast(blast) => {
                blast.validate()?;
                for body in 0..self.ragdoll.motions().len() {
                    let mass = self.ragdoll.rig().bodies()[body].mass_properties.mass();
                    self.strike(
                        body,
                        blast.velocity_at(self.ragdoll.motions()[body].center) * mass,
                        None,
                    );
                }
            }
            Command::Weights(change) => self.ragdoll.set_weights(change)?,
            Command::Drive(drive) => self.ragdoll.set_drive(drive),
            Command::KnockDown => self.collapse = Collapse::Falling(0.0),
        }
        Ok(())
    }

    /// Updates the reactions, then [drives](Ragdoll::drive) the bodies toward `target`.
    pub fn drive<'a>(&mut self, target: &Pose, physics: impl Into<Physics<'a>>) {
        let physics = physics.into();
        let dt = physics.parameters.dt;
        if !(dt > 0.0 && dt.is_finite()) {
            return;
        }
        let rig = self.ragdoll.rig();
        let recovery = rig.profile().recovery;
        if std::mem::take(&mut self.impulse).length() > recovery.knock_down * rig.mass() {
            self.collapse = Collapse::Falling(0.0);
        }
        let root_speed = self.ragdoll.motions()[0].linear_velocity.length();
        let strengths = self.ragdoll.strengths_mut();
        strengths.fill(Weights::FULL);
        self.flinch.update(dt, strengths);
        self.collapse.update(&recovery, root_speed, dt, strengths);
        self.ragdoll.drive(target, physics);
    }

    fn strike(&mut self, body: usize, impulse: Vec3, point: Option<Vec3>) {
        self.ragdoll.push(body, impulse, point);
        if self.reacts {
            self.impulse += impulse;
            self.flinch.strike(self.ragdoll.rig(), body, impulse.length());
        }
    }
}
