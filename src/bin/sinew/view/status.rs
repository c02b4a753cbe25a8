//! What the viewer has to tell the user.

use std::fmt::Display;
use std::time::{Duration, Instant};

use bevy::prelude::*;
use sinew::plugin::CharacterError;
use sinew::printable;

use super::playback::Playback;
use crate::output;

const MESSAGE_LIFE: Duration = Duration::from_secs(4);

pub fn plugin(app: &mut App) {
    app.add_observer(|error: On<CharacterError>, mut status: ResMut<Status>| {
        status.error = Some(error.message.clone());
    });
    app.add_systems(Update, log_start);
}

fn log_start(playback: Res<Playback>, status: Res<Status>, mut was_playing: Local<bool>) {
    let is_new = !std::mem::replace(&mut *was_playing, playback.has_started);
    if is_new && playback.has_started && status.is_verbose {
        output::note("Playing");
    }
}

#[derive(Resource)]
pub struct Status {
    message: Option<(String, Instant)>,
    /// It stays until it is dismissed, or until a file loads well.
    pub error: Option<String>,
    is_verbose: bool,
}

impl Status {
    pub fn new(is_verbose: bool) -> Self {
        Self { message: None, error: None, is_verbose }
    }

    /// Shows `text` for a few seconds.
    pub fn say(&mut self, text: impl Display) {
        if self.is_verbose {
            output::note(&text);
        }
        self.message = Some((text.to_string(), Instant::now()));
    }

    pub fn fail(&mut self, error: impl Display) {
        let error = error.to_string();
        if self.error.as_ref() != Some(&error) {
            eprintln!("error: {}", printable(&error));
        }
        self.error = Some(error);
    }

    pub fn message(&self) -> Option<&str> {
        let (text, since) = self.message.as_ref()?;
        (since.elapsed() < MESSAGE_LIFE).then_some(text)
    }
}

pub fn say(world: &mut World, text: impl Display) {
    world.resource_mut::<Status>().say(text);
}

/// The value, or else nothing, with the error shown.
pub fn check<T>(world: &mut World, outcome: sinew::Result<T>) -> Option<T> {
    outcome.map_err(|error| world.resource_mut::<Status>().fail(error)).ok()
}
