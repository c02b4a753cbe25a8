//! One form for capsules and boxes, so that one routine can trim both.

use glam::{Mat3, Quat, Vec3};

use super::block::Block;
use super::{decimals_for, least_by, round_to};
use crate::math::{Rigid, rotation_vector};
use crate::ragdoll::Shape;

/// Every point within `radius` of `core`: a box if the radius is zero, else a capsule, whose core
/// is a segment.
#[derive(Clone, Copy, Debug)]
pub(super) struct Solid {
    pub core: Block,
    pub radius: f32,
}

impl Solid {
    pub fn cuboid(core: Block) -> Self {
        Self { core, radius: 0.0 }
    }

    /// The capsule as long as `block` is along its axis number `axis`.
    pub fn capsule(block: Block, axis: usize, radius: f32) -> Self {
        let half = Vec3::AXES[axis] * (block.size()[axis] / 2.0 - radius).max(0.0);
        let core = Block { low: block.middle() - half, high: block.middle() + half, ..block };
        Self { core, radius }
    }

    pub fn is_box(&self) -> bool {
        self.radius == 0.0
    }

    /// Cubic metres.
    pub fn volume(&self) -> f32 {
        let size = self.core.size();
        let section = std::f32::consts::PI * self.radius * self.radius;
        size.element_product() + section * (size.max_element() + self.radius * 4.0 / 3.0)
    }

    /// The shape in the frame of `bone`, rounded to suit a character `extent` metres in size.
    pub fn to_shape(self, bone: &Rigid, extent: f32) -> Shape {
        let decimals = decimals_for(extent * 1.5, 4);
        let round = |vector: Vec3| vector.map(|length| round_to(length, decimals));
        let thickness =
            |length| round_to(length, decimals).max(round_to(0.001 * extent, decimals + 1));
        let frame = bone.inverse() * Rigid::new(self.core.origin, self.core.axes);
        let [from, to, center] = [self.core.low, self.core.high, self.core.middle()]
            .map(|point| round(frame.transform_point(point)));
        if self.is_box() {
            let (rotation, size) = least_turned(frame.rotation, self.core.size());
            let tenths = |angle: f32| round_to(angle.to_degrees(), 1).to_radians();
            let rotation = rotation_vector(rotation).map(tenths);
            Shape::Box { center, size: size.map(thickness), rotation }
        } else if from.distance(to) < 0.05 * self.radius {
            Shape::Sphere { center, radius: thickness(self.radius) }
        } else {
            Shape::Capsule { from, to, radius: thickness(self.radius) }
        }
    }
}

/// The same box with its axes relabelled to need the least rotation, which reads best in a file.
fn least_turned(rotation: Quat, size: Vec3) -> (Quat, Vec3) {
    let directions = || Vec3::AXES.into_iter().flat_map(|axis| [axis, -axis]);
    let relabellings = directions().flat_map(|x| {
        directions()
            .filter(move |y| x.dot(*y) == 0.0)
            .map(move |y| Mat3::from_cols(x, y, x.cross(y)))
    });
    let boxes = relabellings.map(|axes| {
        ((rotation * Quat::from_mat3(&axes)).normalize(), (axes.transpose() * size).abs())
    });
    least_by(boxes, |(rotation, _)| -rotation.w.abs()).unwrap_or((rotation, size))
}
