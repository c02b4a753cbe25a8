//! Rapier alone: a kinematic pelvis, and joint motors that are sized by each limb's inertia and
//! told the clip's angles and speeds.

use std::f32::consts::TAU;

use sinew::glam::Vec3;
use sinew::math::Rigid;
use sinew::ragdoll::RigBody;
use sinew::rapier3d::prelude::*;

use crate::outcome::Outcome;
use crate::workload::{DT, Workload};

const AXES: [JointAxis; 3] = [JointAxis::AngX, JointAxis::AngY, JointAxis::AngZ];

struct Doll {
    bodies: Vec<RigidBodyHandle>,
    joints: Vec<ImpulseJointHandle>,
}

pub fn run(workload: &Workload, frequency: f32, substeps: usize) -> Outcome {
    let (mut world, ignored) = (workload.rapier_world(substeps), workload.ignored_pairs());
    let spawn = |character| Doll::spawn(workload, character, &ignored, &mut world);
    let dolls: Vec<Doll> = (0..workload.count).map(spawn).collect();
    let angles: Vec<Vec<Vec3>> =
        workload.frames.iter().map(|frame| motor_angles(workload, frame)).collect();
    let (mut outcome, mut poses, chest) = (Outcome::default(), Vec::new(), workload.body("chest"));
    for step in 0..workload.steps() {
        outcome.time(|| {
            for (character, doll) in dolls.iter().enumerate().filter(|_| !workload.is_limp) {
                let pelvis = workload.target(character, step + 1).next().unwrap();
                world.bodies[doll.bodies[0]].set_next_kinematic_position(pelvis.into());
                let ends =
                    [step, step + 1].map(|steps| &angles[workload.frame(character, steps)][..]);
                doll.aim(workload, ends, frequency, &mut world.impulse_joints);
                if workload.hit_step(character) == step {
                    world.bodies[doll.bodies[chest]].apply_impulse(workload.impulse(), true);
                }
            }
            world.step();
            poses.clear();
            let handles = dolls.iter().flat_map(|doll| &doll.bodies);
            poses.extend(handles.map(|&body| Rigid::from(*world.bodies[body].position())));
        });
        outcome.bodies.extend(&poses[..workload.watched() * workload.rig.bodies().len()]);
    }
    outcome
}

/// Each joint's angles as Rapier's motors measure them.
fn motor_angles(workload: &Workload, frame: &[Rigid]) -> Vec<Vec3> {
    let angles = |(body, pose): (&RigBody, &Rigid)| {
        let frames = body.frames?;
        let turn = (frame[body.parent?].rotation * frames.in_parent).inverse()
            * pose.rotation
            * frames.in_child;
        Some((turn.xyz() * turn.w.signum()).map(|sine| 2.0 * sine.asin()))
    };
    workload.rig.bodies().iter().zip(frame).filter_map(angles).collect()
}

impl Doll {
    fn spawn(
        workload: &Workload,
        character: usize,
        ignored: &[[usize; 2]],
        world: &mut PhysicsWorld,
    ) -> Self {
        let (mut bodies, mut joints) = (Vec::new(), Vec::new());
        for (body, pose) in workload.rig.bodies().iter().zip(workload.target(character, 0)) {
            let builder = match body.parent {
                None if !workload.is_limp => RigidBodyBuilder::kinematic_position_based(),
                _ => RigidBodyBuilder::dynamic(),
            };
            let collider = ColliderBuilder::new(body.shape.clone())
                .position(body.shape_pose.into())
                .mass_properties(
                    body.mass_properties.transform_by(&body.shape_pose.inverse().into()),
                )
                .friction(workload.rig.profile().friction);
            let (handle, _) = world.insert(builder.pose(pose.into()), collider);
            joints.extend(
                body.parent.map(|at| world.insert_impulse_joint(bodies[at], handle, joint(body))),
            );
            bodies.push(handle);
        }
        for &[first, second] in ignored {
            let mut excuse = GenericJoint::default();
            excuse.set_contacts_enabled(false).set_enabled(false);
            world.insert_impulse_joint(bodies[first], bodies[second], excuse);
        }
        Self { bodies, joints }
    }

    fn aim(
        &self,
        workload: &Workload,
        [from, to]: [&[Vec3]; 2],
        frequency: f32,
        set: &mut ImpulseJointSet,
    ) {
        let rate = TAU * frequency;
        for (index, (&handle, body)) in
            self.joints.iter().zip(&workload.rig.bodies()[1..]).enumerate()
        {
            let joint = &mut set.get_mut(handle, true).unwrap().data;
            let (middle, speed) = (from[index].midpoint(to[index]), (to[index] - from[index]) / DT);
            for (at, axis) in AXES.into_iter().enumerate() {
                if !joint.locked_axes.contains(axis.into()) {
                    joint.set_motor(
                        axis,
                        middle[at],
                        speed[at],
                        body.load * rate * rate,
                        2.0 * body.load * rate,
                    );
                }
            }
        }
    }
}

fn joint(body: &RigBody) -> GenericJoint {
    let frames = body.frames.unwrap();
    let mut joint = GenericJoint::new(JointAxesMask::LOCKED_SPHERICAL_AXES);
    joint
        .set_local_frame1(Rigid::new(body.anchor, frames.in_parent).into())
        .set_local_frame2(Rigid::new(Vec3::ZERO, frames.in_child).into())
        .set_contacts_enabled(false);
    for (axis, half) in AXES.into_iter().zip(frames.half_ranges.to_array()) {
        if half < 0.003 {
            joint.lock_axes(axis.into());
        } else {
            joint.set_limits(axis, [-half, half]).set_motor_model(axis, MotorModel::ForceBased);
        }
    }
    joint
}
