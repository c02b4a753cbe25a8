//! Models by name: built in, or in a file.

use std::path::{Path, PathBuf};

use super::builtin::{self, builtin_characters};
use crate::skeleton::Model;
use crate::{Error, Result};

/// Where a model comes from.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ModelSource {
    /// A built-in character.
    #[non_exhaustive]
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
        builtin::character(name).map_or_else(
            || Self::File(folder.join(name)),
            |(name, glb)| Self::BuiltIn { name, glb },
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
    pub(super) fn load(&self) -> Result<Model> {
        match self {
            Self::BuiltIn { glb, .. } => Model::from_bytes(glb),
            Self::File(path) if path.extension().is_none() && !path.exists() => {
                let name = path.file_name().unwrap_or_default().to_string_lossy();
                Err(Error::unknown_name("file or built-in character", &name, builtin_characters()))
            }
            Self::File(path) => Model::load(path),
        }
    }
}

/// Loads a built-in character, such as `mannequin`, or a model file.
pub fn load_model(name: impl AsRef<Path>) -> Result<Model> {
    ModelSource::find(name.as_ref(), Path::new("")).load()
}
