//! One character's every step, as JSON Lines.

use std::io::{self, Write};

use glam::Vec3;
use serde::Serialize;

use crate::Character;
use crate::math::Rigid;
use crate::ragdoll::{BodyMotion, Ragdoll, RigBody};
use crate::skeleton::Pose;

/// The version of the trace format.
const FORMAT: u32 = 1;

/// Writes a trace: a line that describes the character, then a line after each step.
#[derive(Debug)]
pub struct Trace<Out>(Out);

#[derive(Serialize)]
struct Header<'a> {
    format: u32,
    dt: f32,
    scale: f32,
    bones: Vec<BoneHeader<'a>>,
    bodies: Vec<BodyHeader>,
}

#[derive(Serialize)]
struct BoneHeader<'a> {
    name: &'a str,
    parent: Option<usize>,
    node: Option<usize>,
}

#[derive(Serialize)]
struct BodyHeader {
    bone: usize,
    parent: Option<usize>,
    mass: f32,
    /// xx, yy, zz, xy, xz, yz, about the centre of mass in the bone's axes.
    inertia: [f32; 6],
}

#[derive(Serialize)]
struct Step {
    t: f32,
    state: &'static str,
    target: Vec<[f32; 7]>,
    pose: Vec<[f32; 7]>,
    bodies: Vec<BodyStep>,
}

#[derive(Serialize)]
struct BodyStep {
    transform: [f32; 7],
    center: Vec3,
    linvel: Vec3,
    angvel: Vec3,
}

impl<Out: Write> Trace<Out> {
    /// Writes the first line, for steps of `dt` seconds.
    pub fn begin(out: Out, character: &Character, dt: f32) -> io::Result<Self> {
        let model = character.model();
        let bones = (model.skeleton.bones().iter())
            .map(|bone| BoneHeader { name: &bone.name, parent: bone.parent, node: bone.node })
            .collect();
        let bodies = character.ragdoll().map_or(&[][..], |ragdoll| ragdoll.rig().bodies());
        let bodies = bodies.iter().map(BodyHeader::new).collect();
        let mut trace = Self(out);
        trace.line(&Header { format: FORMAT, dt, scale: model.scale(), bones, bodies })?;
        Ok(trace)
    }

    /// Writes the step that ended at `t` seconds.
    pub fn record(&mut self, t: f32, character: &Character) -> io::Result<()> {
        let bones =
            |pose: &Pose| pose.worlds().iter().map(|world| flatten(world.rigid())).collect();
        let motions = character.ragdoll().map_or(&[][..], Ragdoll::motions);
        self.line(&Step {
            t,
            state: character.state().name(),
            target: bones(character.target()),
            pose: bones(character.pose()),
            bodies: motions.iter().map(BodyStep::new).collect(),
        })
    }

    /// Gives the writer back.
    pub fn into_inner(self) -> Out {
        self.0
    }

    fn line(&mut self, value: &impl Serialize) -> io::Result<()> {
        serde_json::to_writer(&mut self.0, value)?;
        self.0.write_all(b"\n")
    }
}

impl BodyHeader {
    fn new(body: &RigBody) -> Self {
        let [[xx, xy, xz], [_, yy, yz], [.., zz]] =
            body.mass_properties.reconstruct_inertia_matrix().to_cols_array_2d();
        Self {
            bone: body.bone,
            parent: body.parent,
            mass: body.mass_properties.mass(),
            inertia: [xx, yy, zz, xy, xz, yz],
        }
    }
}

impl BodyStep {
    fn new(motion: &BodyMotion) -> Self {
        Self {
            transform: flatten(motion.pose),
            center: motion.center,
            linvel: motion.linear_velocity,
            angvel: motion.angular_velocity,
        }
    }
}

fn flatten(rigid: Rigid) -> [f32; 7] {
    let ([x, y, z], [qx, qy, qz, qw]) =
        (rigid.translation.to_array(), rigid.rotation.normalize().to_array());
    [x, y, z, qx, qy, qz, qw]
}
