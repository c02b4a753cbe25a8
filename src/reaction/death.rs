//! A killed character's strength drains away, and it stays down.

use super::{Reaction, ReactionContext, State};
use crate::math::smoothstep;

/// Seconds since it was killed.
#[derive(Debug, Default)]
pub(super) struct Death(f32);

impl Reaction for Death {
    fn update(&mut self, context: &mut ReactionContext) {
        if !context.situation.is_dead {
            self.0 = 0.0;
            return;
        }
        self.0 += context.dt();
        let left =
            1.0 - smoothstep(self.0 / context.settings().death.seconds.max(f32::MIN_POSITIVE));
        context.strengths_mut().iter_mut().for_each(|strength| strength.muscle *= left * left);
        context.situation.state = if left > 0.0 { State::Falling } else { State::Limp };
    }
}
