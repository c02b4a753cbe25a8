//! The scenes and characters that are compiled into the crate.

use std::path::{Path, PathBuf};

use crate::skeleton::Model;
use crate::{Error, Result};

macro_rules! embed {
    ($include:ident, $folder:literal, $extension:literal: $($name:literal),* $(,)?) => {
        &[$(($name, $include!(concat!("../../", $folder, "/", $name, ".", $extension)))),*]
    };
}

const SCENES: &[(&str, &str)] = embed!(include_str, "scenes", "ron":
    "hits",
    "weights",
    "drives",
    "stairs",
    "crowd",
    "look_at",
    "poses",
    "foot_ik",
    "gecko",
    "gecko_ragdoll",
    "bunny",
    "contacts",
    "stagger",
    "fall",
    "get_up",
    "death",
    "grab",
    "balance",
);

const CHARACTERS: &[(&str, &[u8])] =
    embed!(include_bytes, "assets", "glb": "mannequin", "gecko", "bunny");

/// The names of the built-in scenes. The first is the default.
pub fn builtin_scenes() -> impl Iterator<Item = &'static str> {
    SCENES.iter().map(|&(name, _)| name)
}

/// The names of the built-in characters.
pub fn builtin_characters() -> impl Iterator<Item = &'static str> {
    CHARACTERS.iter().map(|&(name, _)| name)
}

pub(super) fn scene_text(name: &str) -> Option<&'static str> {
    SCENES.iter().find(|(candidate, _)| *candidate == name).map(|&(_, text)| text)
}

/// The error for a bare word that is neither a file nor built in.
pub(super) fn unknown(name: &Path) -> Error {
    let choices = builtin_scenes().chain(builtin_characters());
    Error::unknown_name("file, built-in scene or character", &name.to_string_lossy(), choices)
}

/// Whether `path` has no folder and no extension, and so may name something built in.
pub(super) fn is_bare_word(path: &Path) -> bool {
    path.extension().is_none() && path.components().count() == 1
}

/// Where a model comes from.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ModelSource {
    /// A built-in character.
    BuiltIn {
        /// Its name.
        name: &'static str,
        /// The contents of its `.glb` file.
        glb: &'static [u8],
    },
    /// A file.
    File(PathBuf),
}

impl ModelSource {
    /// The built-in character of this name, or else the file at this path from `folder`.
    pub fn find(name: &Path, folder: &Path) -> Self {
        let builtin = CHARACTERS.iter().find(|(candidate, _)| name == Path::new(candidate));
        builtin.map_or_else(
            || Self::File(folder.join(name)),
            |&(name, glb)| Self::BuiltIn { name, glb },
        )
    }

    /// The path or name that errors should give.
    pub fn label(&self) -> &Path {
        match self {
            Self::BuiltIn { name, .. } => Path::new(name),
            Self::File(path) => path,
        }
    }

    /// Reads the model.
    pub fn load(&self) -> Result<Model> {
        match self {
            Self::BuiltIn { glb, .. } => Model::from_bytes(glb),
            Self::File(path) if is_bare_word(path) && !path.exists() => {
                let choices = builtin_characters();
                Err(Error::unknown_name(
                    "file or built-in character",
                    &path.to_string_lossy(),
                    choices,
                ))
            }
            Self::File(path) => Model::load(path),
        }
    }
}

/// Loads a built-in character, such as `mannequin`, or a model file.
pub fn load_model(name: impl AsRef<Path>) -> Result<Model> {
    ModelSource::find(name.as_ref(), Path::new("")).load()
}
