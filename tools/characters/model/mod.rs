//! Ways to make surfaces, and the skinned mesh that collects them.

mod eye;
mod field;
mod loft;
mod nets;
mod relief;
mod surface;

use std::collections::BTreeMap;

use glam::Vec3;

pub use eye::Eye;
pub use field::{ellipsoid, fuse, rod, sphere};
pub use loft::Loft;
pub use nets::surface_net;
pub use relief::Relief;
pub use surface::{Color, Surface, Vertex};

use crate::rig::{MIRROR, Skin};

/// A material. Colour comes from the vertices.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Finish {
    Matte,
    Satin,
    Gloss,
}

/// All the triangles of one finish.
#[derive(Default)]
pub struct Part {
    pub vertices: Vec<Vertex>,
    /// One for each vertex.
    pub skins: Vec<Skin>,
    pub triangles: Vec<[usize; 3]>,
}

#[derive(Default)]
pub struct Mesh {
    pub parts: BTreeMap<Finish, Part>,
}

impl Mesh {
    /// Adds a surface, bound to bones by a function of the rest position.
    pub fn add(&mut self, surface: Surface, finish: Finish, skin: impl Fn(Vec3) -> Skin) {
        let part = self.parts.entry(finish).or_default();
        let first = part.vertices.len();
        part.triangles.extend(surface.triangles.iter().map(|corners| corners.map(|i| first + i)));
        part.skins.extend(surface.vertices.iter().map(|vertex| skin(vertex.position)));
        part.vertices.extend(surface.vertices);
    }

    /// Adds a surface on the left, and its reflection on the right.
    pub fn add_pair(&mut self, left: Surface, finish: Finish, skin: impl Fn(Vec3) -> Skin) {
        let right = left.mirrored();
        self.add(left, finish, &skin);
        self.add(right, finish, |point| skin(point * MIRROR).mirrored());
    }
}

/// Binds every vertex to one bone.
pub fn rigid(bone: &str) -> impl Fn(Vec3) -> Skin + Copy {
    move |_| Skin::on(bone)
}
