//! Loading a [`Model`], whatever its format.

use std::path::Path;

use super::gltf;
use super::text::{self, MEBIBYTE};
use crate::skeleton::Model;
use crate::{Error, Result};

/// The largest model file, and the most that its external buffers may add.
pub(super) const MOST_MODEL_BYTES: u64 = 256 * MEBIBYTE;
/// Metres. A glTF character that is taller was not made in metres.
const TALLEST: f32 = 20.0;

impl Model {
    /// Reads a `.glb`, `.gltf` or `.vrm` file. The content decides the format, not the extension.
    /// Textures are not read, and nothing is fetched from the network.
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        let bytes = text::read_bytes(path, MOST_MODEL_BYTES)?;
        read(&bytes, path.parent()).map_err(|error| error.in_file(path))
    }

    /// Like [`load`](Self::load), for a file in memory. It cannot refer to other files.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self> {
        text::check_size(bytes.len() as u64, MOST_MODEL_BYTES)?;
        text::refuse_lfs_pointer(bytes)?;
        read(bytes, None)
    }
}

fn read(bytes: &[u8], folder: Option<&Path>) -> Result<Model> {
    let opening = text::opening(bytes);
    if !(bytes.starts_with(b"glTF") || opening.starts_with('{')) {
        return Err(Error::invalid(why_unreadable(&opening)));
    }
    let model = gltf::read(bytes, folder)?;
    if model.height() > TALLEST { in_plausible_units(model) } else { Ok(model) }
}

fn why_unreadable(opening: &str) -> &'static str {
    if opening.starts_with("Kaydara FBX") || opening.starts_with("; FBX") {
        "this is an FBX file, which Sinew does not read; convert it to .glb with Blender \
         (File > Import > FBX, then File > Export > glTF 2.0) or with FBX2glTF"
    } else if opening.starts_with("BLENDER") {
        "this is a Blender file; export it with File > Export > glTF 2.0"
    } else if opening.is_empty() {
        "the file is empty"
    } else {
        "this is not a glTF or VRM file"
    }
}

/// Scales `model` by the first common unit that gives it a likely height, or else to a set height.
fn in_plausible_units(model: Model) -> Result<Model> {
    const UNITS: [(f32, &str); 3] =
        [(0.01, "centimetres"), (0.0254, "inches"), (0.001, "millimetres")];
    let (likely, usual) =
        if model.skeleton.roles().is_empty() { (0.4..3.0, 1.0) } else { (1.3..2.2, 1.75) };
    let height = model.height();
    let (metres, reading) = match UNITS.iter().find(|unit| likely.contains(&(height * unit.0))) {
        Some((unit, name)) => (height * unit, format!("read as {name}")),
        None => (usual, "scaled".into()),
    };
    let mut model = model.with_height(metres)?;
    model
        .notes
        .push(format!("the model is {height:.1} units tall; {reading}, it is {metres:.2} m"));
    Ok(model)
}
