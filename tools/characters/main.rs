//! Generates the characters in `assets/`.
//!
//! Lengths are metres. A character faces +Z with its left side at +X and stands on y = 0.

mod bunny;
mod curve;
mod gecko;
mod glb;
mod mannequin;
mod model;
mod motion;
mod rig;
#[cfg(test)]
mod tests;

use std::path::{Path, PathBuf};

/// Everything that goes into one file.
struct Character {
    name: &'static str,
    rig: rig::Rig,
    mesh: model::Mesh,
    clips: Vec<motion::Clip>,
}

impl Character {
    fn path(&self) -> PathBuf {
        Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("assets/{}.glb", self.name))
    }
}

fn characters() -> Vec<Character> {
    vec![mannequin::build(), gecko::build(), bunny::build()]
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    for character in characters() {
        let (path, bytes) = (character.path(), glb::encode(&character)?);
        std::fs::write(&path, &bytes).map_err(|error| format!("{}: {error}", path.display()))?;
        println!("{}: {} kB", path.display(), bytes.len() / 1000);
    }
    Ok(())
}
