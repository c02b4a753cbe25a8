use glam::Vec3;

use super::{Blow, State};

/// What reactions tell each other, and keep from step to step.
#[derive(Debug, Default)]
pub(super) struct Situation {
    pub state: State,
    pub blows: Vec<Blow>,
    /// Whether reactions start by themselves. Commands are obeyed either way.
    pub reacts: bool,
    pub is_dead: bool,
    pub is_grabbed: bool,
    pub is_balancing: bool,
    /// Whether it has been told to rise.
    pub is_roused: bool,
    /// How fast the game moves the placement, in m/s.
    pub carried_velocity: Vec3,
}

impl Situation {
    pub fn knock_down(&mut self) {
        if self.state != State::Limp {
            self.state = State::Falling;
        }
    }

    /// Ends whatever is under way, short of death.
    pub fn abandon(&mut self) {
        self.blows.clear();
        if !self.is_dead {
            self.state = State::Tracking;
        }
    }

    pub fn revive(&mut self) {
        if std::mem::take(&mut self.is_dead) && self.state == State::Limp {
            self.state = State::Falling;
        }
        self.is_roused = matches!(self.state, State::Falling | State::Down);
    }
}
