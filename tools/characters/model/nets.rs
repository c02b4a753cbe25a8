//! Meshes a field by surface nets: a vertex in each cell that the surface crosses.

use std::collections::HashMap;

use glam::{IVec3, Vec3};

use super::field::{Field, normal};
use super::surface::{Surface, Vertex};

/// The surface of `field`, which must lie between `min` and `max`, on a grid of `cell` metres.
pub fn surface_net(field: Field, min: Vec3, max: Vec3, cell: f32) -> Surface {
    let (min, max) = ((min / cell).floor().as_ivec3(), (max / cell).ceil().as_ivec3());
    let mut net = Net { field, cell, indices: HashMap::new(), vertices: Vec::new() };
    let mut triangles = Vec::new();
    for z in min.z..=max.z {
        for y in min.y..=max.y {
            for x in min.x..=max.x {
                triangles.extend(net.faces_at(IVec3::new(x, y, z)));
            }
        }
    }
    Surface { vertices: net.vertices, triangles }
}

struct Net {
    field: Field,
    cell: f32,
    /// The vertex of each cell, by its lowest corner.
    indices: HashMap<IVec3, usize>,
    vertices: Vec<Vertex>,
}

impl Net {
    /// A quad for each edge from `corner` that crosses the surface.
    fn faces_at(&mut self, corner: IVec3) -> Vec<[usize; 3]> {
        let here = self.sample(corner);
        let mut triangles = Vec::new();
        if here.abs() > 3.0 * self.cell {
            return triangles;
        }
        for axis in 0..3 {
            let [along, u, v] = [0, 1, 2].map(|turn| IVec3::AXES[(axis + turn) % 3]);
            if (here < 0.0) == (self.sample(corner + along) < 0.0) {
                continue;
            }
            let (u, v) = if here < 0.0 { (u, v) } else { (v, u) };
            let [a, b, c, d] =
                [corner - u - v, corner - v, corner, corner - u].map(|at| self.vertex(at));
            let span =
                |i: usize, j: usize| self.vertices[i].position.distance(self.vertices[j].position);
            let shorter = span(a, c) < span(b, d);
            triangles.extend(if shorter { [[a, b, c], [a, c, d]] } else { [[a, b, d], [b, c, d]] });
        }
        triangles
    }

    fn sample(&self, corner: IVec3) -> f32 {
        (self.field)(corner.as_vec3() * self.cell)
    }

    /// Starts at the cell's centre and slides on to the surface.
    fn vertex(&mut self, corner: IVec3) -> usize {
        *self.indices.entry(corner).or_insert_with(|| {
            let mut position = (corner.as_vec3() + 0.5) * self.cell;
            for _ in 0..4 {
                position -= normal(self.field, position) * (self.field)(position);
            }
            let normal = normal(self.field, position);
            self.vertices.push(Vertex { position, normal, color: Vec3::ONE });
            self.vertices.len() - 1
        })
    }
}
