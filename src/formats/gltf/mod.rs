//! glTF 2.0, binary or not, and VRM on top of it.
//!
//! The `gltf` crate's JSON types are used without its wrappers, which panic on a bad index and
//! refuse a file for faults in materials or extensions that a ragdoll has no use for.

mod animation;
pub(super) mod bake;
mod buffers;
mod container;
mod document;
mod mesh;
mod nodes;
mod springs;
mod vrm;

use std::path::Path;

use self::buffers::Buffers;
use self::container::Container;
use self::document::Document;
use self::nodes::Rig;
use crate::Result;
use crate::skeleton::{Model, ModelBuilder};

/// Reads a model. External buffers are sought in `folder`.
pub(super) fn read(bytes: &[u8], folder: Option<&Path>) -> Result<Model> {
    let container = Container::open(bytes)?;
    let document = Document::parse(&container.json)?;
    let buffers = Buffers::load(&document, container.binary, folder)?;
    let humanoid = vrm::humanoid_nodes(&document)?;
    let chains = springs::read(&document)?;
    let required = humanoid.iter().map(|&(_, node)| node).chain(springs::nodes(&chains));
    let (rig, bones) = Rig::select(&document, required)?;
    let mut builder = ModelBuilder::new(bones)?;
    let roles = humanoid.iter().filter_map(|&(role, node)| Some((role, rig.bone(node)?)));
    builder.set_roles(roles.collect());
    let mesh_note = mesh::add_all(&document, &buffers, &rig, &mut builder)?;
    let clip_note = animation::add_all(&document, &buffers, &rig, &mut builder)?;
    let mut model = builder.build();
    model.springs = springs::onto_bones(chains, &rig).into();
    model.notes.extend(mesh_note.into_iter().chain(clip_note));
    Ok(model)
}
