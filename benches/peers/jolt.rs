//! Hands a workload to `jolt.cpp`, and takes its steps back. Both ways it is a list of `f32`s.

use std::io::Write;
use std::path::PathBuf;
use std::process::{Command, Stdio};

use sinew::glam::{Quat, Vec3};
use sinew::math::Rigid;
use sinew::ragdoll::{RigBody, Shape};

use crate::outcome::Outcome;
use crate::workload::{DT, FLOOR, Workload};

#[derive(Clone)]
pub struct Driver(PathBuf);

impl Driver {
    pub fn find() -> Option<Self> {
        std::env::var_os("JOLT_DRIVER").map(|path| Self(path.into()))
    }

    /// With a `frequency` of 0, walkers get Jolt's velocity drive in place of its motors.
    pub fn run(&self, workload: &Workload, frequency: f32, steps: [usize; 2]) -> Outcome {
        let mut child =
            Command::new(&self.0).stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
        let input: Vec<u8> =
            describe(workload, frequency, steps).0.into_iter().flat_map(f32::to_ne_bytes).collect();
        child.stdin.take().unwrap().write_all(&input).unwrap();
        let output = child.wait_with_output().unwrap();
        assert!(output.status.success(), "the Jolt driver failed");
        let numbers: Vec<f32> =
            output.stdout.as_chunks().0.iter().copied().map(f32::from_ne_bytes).collect();
        let mut outcome = Outcome::default();
        for step in numbers.chunks(numbers.len() / workload.steps()) {
            outcome.seconds.push(step[0]);
            let pose =
                |pose: &[f32]| Rigid::new(Vec3::from_slice(pose), Quat::from_slice(&pose[3..]));
            outcome.bodies.extend(step[1..].chunks(7).map(pose));
        }
        outcome
    }
}

#[derive(Default)]
struct Numbers(Vec<f32>);

impl Numbers {
    fn counts(&mut self, counts: impl IntoIterator<Item = usize>) {
        self.0.extend(counts.into_iter().map(|count| count as f32));
    }

    fn pose(&mut self, pose: Rigid) {
        self.0.extend(
            pose.translation.to_array().into_iter().chain(pose.rotation.normalize().to_array()),
        );
    }

    fn body(&mut self, body: &RigBody, shape: Shape) {
        let (kind, size, pose) = match shape {
            Shape::Capsule { from, to, radius } => {
                let along = Quat::from_rotation_arc(Vec3::Y, (to - from).normalize_or(Vec3::Y));
                (
                    0,
                    Vec3::new(from.distance(to) / 2.0, radius, 0.0),
                    Rigid::new(from.midpoint(to), along),
                )
            }
            Shape::Sphere { radius, .. } => (0, Vec3::Y * radius, body.shape_pose),
            Shape::Box { size, .. } => (1, size / 2.0, body.shape_pose),
            _ => unreachable!("the arms above cover every `Shape`, but not {shape:?}"),
        };
        self.counts([kind]);
        self.0.extend(size.to_array());
        self.pose(pose);
        self.0.push(body.mass_properties.mass());
        self.0.extend(body.mass_properties.reconstruct_inertia_matrix().to_cols_array());
        if let (Some(parent), Some(frames)) = (body.parent, body.frames) {
            self.counts([parent]);
            self.pose(Rigid::new(body.anchor, frames.in_parent));
            self.pose(Rigid::new(Vec3::ZERO, frames.in_child));
            self.0.extend(frames.half_ranges.to_array());
        }
    }
}

fn describe(workload: &Workload, frequency: f32, steps: [usize; 2]) -> Numbers {
    let (mut out, rig, ignored) = (Numbers::default(), &workload.rig, workload.ignored_pairs());
    out.counts([rayon::current_num_threads(), steps[0], steps[1], workload.is_limp.into()]);
    out.counts([workload.steps(), workload.watched(), workload.body("chest")]);
    out.0.extend([frequency, DT, rig.profile().friction]);
    out.0.extend([FLOOR, workload.impulse()].into_iter().flat_map(|vector| vector.to_array()));
    out.counts([rig.bodies().len()]);
    rig.bodies()
        .iter()
        .zip(&rig.profile().bodies)
        .for_each(|(body, profile)| out.body(body, profile.shape));
    out.counts([ignored.len()].into_iter().chain(ignored.into_iter().flatten()));
    out.counts([workload.frames.len()]);
    workload.frames.iter().flatten().for_each(|&pose| out.pose(pose));
    out.counts([workload.count]);
    for character in 0..workload.count {
        out.pose(workload.placement(character));
        out.counts([workload.frame(character, 0), workload.hit_step(character)]);
    }
    out
}
