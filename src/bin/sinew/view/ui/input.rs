//! Keeps input whole when frames are slow. egui sees only where the pointer and the modifiers are
//! at the end of a frame, and so would lose a click that is followed by a move, or a quick Ctrl-S.

use std::collections::VecDeque;

use bevy::prelude::*;
use bevy_egui::EguiInput;
use bevy_egui::egui::Event;

/// Hands egui one press or release a frame, with the pointer where it was.
pub fn pace(
    mut input: Single<&mut EguiInput>,
    keys: Res<ButtonInput<KeyCode>>,
    mut waiting: Local<VecDeque<Event>>,
) {
    use KeyCode::{ControlLeft, ControlRight, ShiftLeft, ShiftRight, SuperLeft, SuperRight};
    for mut event in input.events.drain(..) {
        if let Event::Key { modifiers, .. } | Event::PointerButton { modifiers, .. } = &mut event {
            modifiers.command |=
                keys.any_just_released([ControlLeft, ControlRight, SuperLeft, SuperRight]);
            modifiers.shift |= keys.any_just_released([ShiftLeft, ShiftRight]);
        }
        waiting.push_back(event);
    }
    let is_move = |event: &Event| matches!(event, Event::PointerMoved(_));
    let button = waiting.iter().position(|event| matches!(event, Event::PointerButton { .. }));
    let count = button.map_or(waiting.len(), |at| {
        let ends_drag = matches!(waiting[at], Event::PointerButton { pressed: false, .. })
            && waiting.range(..at).any(is_move);
        if ends_drag { at } else { at + 1 }
    });
    input.events.extend(waiting.drain(..count));
}
