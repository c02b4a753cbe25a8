use serde::{Deserialize, Serialize};

use super::{Role, Skeleton};
use crate::{Error, Result};

/// A bone, given by its name, its humanoid role or its index.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "bevy", derive(bevy::reflect::Reflect))]
#[serde(untagged, expecting = "a bone's name in quotes")]
#[non_exhaustive]
pub enum BoneRef {
    /// A bone's name, or a role such as `left_hand`.
    Name(String),
    /// An index into the skeleton.
    Index(usize),
}

impl BoneRef {
    /// The bone's index in `skeleton`.
    pub fn resolve(&self, skeleton: &Skeleton) -> Result<usize> {
        let count = skeleton.bones().len();
        match *self {
            Self::Name(ref name) => skeleton.find(name),
            Self::Index(index) if index < count => Ok(index),
            Self::Index(index) => {
                Err(Error::invalid(format_args!("no bone {index} among {count}")))
            }
        }
    }
}

impl std::fmt::Display for BoneRef {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::Name(name) => out.write_str(name),
            Self::Index(index) => write!(out, "bone {index}"),
        }
    }
}

impl From<&str> for BoneRef {
    fn from(name: &str) -> Self {
        Self::Name(name.into())
    }
}

impl From<String> for BoneRef {
    fn from(name: String) -> Self {
        Self::Name(name)
    }
}

impl From<Role> for BoneRef {
    fn from(role: Role) -> Self {
        role.name().into()
    }
}

impl From<usize> for BoneRef {
    fn from(index: usize) -> Self {
        Self::Index(index)
    }
}
