//! The parts of a glTF's JSON that concern a ragdoll.

use std::fmt;
use std::marker::PhantomData;

use gltf::json;
use gltf::json::validation::Checked;
use serde::de::{self, SeqAccess, Visitor};
use serde::{Deserialize, Deserializer};

use super::container::unsupported_version;
use super::vrm;
use crate::{Error, Result};

/// The most nodes, accessors or other objects of one kind.
const MOST_ITEMS: usize = 500_000;

#[derive(Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
pub(super) struct Document {
    pub accessors: List<json::Accessor>,
    pub animations: List<Animation>,
    pub buffers: List<json::Buffer>,
    pub buffer_views: List<json::buffer::View>,
    pub meshes: List<json::Mesh>,
    pub nodes: List<json::Node>,
    pub scene: Option<usize>,
    pub scenes: List<Scene>,
    pub skins: List<json::Skin>,
    pub extensions: vrm::Extensions,
}

/// Unlike the `gltf` crate's, it may be empty, as the specification allows.
#[derive(Default, Deserialize)]
#[serde(default)]
pub(super) struct Scene {
    pub nodes: Vec<usize>,
}

#[derive(Default, Deserialize)]
#[serde(default)]
pub(super) struct Animation {
    pub name: Option<String>,
    pub channels: List<Channel>,
    pub samplers: List<json::animation::Sampler>,
}

#[derive(Deserialize)]
pub(super) struct Channel {
    pub sampler: usize,
    pub target: Target,
}

/// Unlike the `gltf` crate's, it may have no node, as when an extension animates a material.
#[derive(Deserialize)]
pub(super) struct Target {
    pub node: Option<usize>,
    pub path: Checked<json::animation::Property>,
}

impl Document {
    pub fn parse(text: &str) -> Result<Self> {
        #[derive(Deserialize)]
        struct Header {
            asset: Option<Asset>,
        }
        #[derive(Deserialize)]
        struct Asset {
            version: String,
        }
        // The version comes first, because another version's fields would not parse.
        match serde_json::from_str::<Header>(text).map_err(explain)?.asset {
            None => Err(Error::invalid("this JSON is not glTF: it has no \"asset\"")),
            Some(Asset { version }) if version.split('.').next() != Some("2") => {
                Err(unsupported_version(version))
            }
            Some(_) => serde_json::from_str(text).map_err(explain),
        }
    }
}

pub(super) fn explain(error: serde_json::Error) -> Error {
    let place = format!("line {}, column {}", error.line(), error.column());
    let message = error.to_string();
    let cause = message.rsplit_once(" at line ").map_or(message.as_str(), |(cause, _)| cause);
    Error::invalid(if error.is_eof() { "the file is truncated" } else { cause }).at(place)
}

/// A JSON array of bounded length, whose items are fetched by indices that may be wrong.
pub(super) struct List<T>(Vec<T>);

impl<T> List<T> {
    /// The item at `index`. `what` names it in the error.
    pub fn fetch(&self, what: &str, index: usize) -> Result<&T> {
        self.0.get(index).ok_or_else(|| Error::out_of_range(what, index, self.0.len()))
    }
}

impl<T> Default for List<T> {
    fn default() -> Self {
        Self(Vec::new())
    }
}

impl<T> std::ops::Deref for List<T> {
    type Target = [T];

    fn deref(&self) -> &[T] {
        &self.0
    }
}

impl<'de, T: Deserialize<'de>> Deserialize<'de> for List<T> {
    fn deserialize<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
        input.deserialize_seq(ListVisitor(PhantomData))
    }
}

struct ListVisitor<T>(PhantomData<T>);

impl<'de, T: Deserialize<'de>> Visitor<'de> for ListVisitor<T> {
    type Value = List<T>;

    fn expecting(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str("an array")
    }

    fn visit_seq<Items: SeqAccess<'de>>(self, mut items: Items) -> Result<List<T>, Items::Error> {
        let mut list = Vec::new();
        while let Some(item) = items.next_element()? {
            if list.len() == MOST_ITEMS {
                return Err(de::Error::custom(Error::over_limit("items in a list", MOST_ITEMS)));
            }
            list.push(item);
        }
        Ok(List(list))
    }
}
