//! The viewer: that it plays scenes as the headless runner does, and that its window works.
#![cfg(feature = "viewer")]

mod parity;
#[allow(dead_code)]
#[path = "../../../src/bin/sinew/view/playback.rs"]
mod playback;
#[cfg(target_os = "linux")]
mod window;
