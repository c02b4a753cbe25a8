//! Sinew, with every character awake and hits as plain impulses, as they are for the peers.

use rayon::prelude::*;
use sinew::{Drive, Hit, Pose, Puppet, Ragdoll, Weights};

use crate::outcome::Outcome;
use crate::workload::Workload;

pub fn run(workload: &Workload, drive: Drive, substeps: usize) -> Outcome {
    let mut world = workload.rapier_world(substeps);
    let pose = |character: usize, steps: usize, out: &mut Pose| {
        out.clone_from(&workload.poses[workload.frame(character, steps)]);
        out.set_placement(workload.placement(character).into());
    };
    let mut targets = vec![workload.poses[0].clone(); workload.count];
    let mut puppets = Vec::new();
    for (character, target) in targets.iter_mut().enumerate() {
        pose(character, 0, target);
        let mut ragdoll = Ragdoll::spawn(&workload.rig, target, &mut world).unwrap();
        ragdoll.set_dormancy(false);
        ragdoll.set_drive(drive);
        ragdoll.set_weights(if workload.is_limp { Weights::LIMP } else { Weights::FULL }).unwrap();
        puppets.push(Puppet::new(ragdoll));
        puppets[character].set_reactions(false);
    }
    let (mut outcome, hit) = (Outcome::default(), Hit::new("chest", workload.impulse()));
    for step in 0..workload.steps() {
        targets.iter_mut().enumerate().for_each(|(character, out)| pose(character, step + 1, out));
        outcome.time(|| {
            let each = puppets.par_iter_mut().zip(&targets).enumerate();
            each.for_each(|(character, (puppet, target))| {
                if workload.hit_step(character) == step {
                    puppet.apply(hit.clone()).unwrap();
                }
                puppet.prepare(target, &world);
            });
            for (puppet, target) in puppets.iter_mut().zip(&targets) {
                puppet.drive(target, &mut world);
            }
            world.step();
            puppets.par_iter_mut().for_each(|puppet| puppet.ragdoll_mut().read(&world.bodies));
        });
        let watched =
            puppets[..workload.watched()].iter().flat_map(|puppet| puppet.ragdoll().motions());
        outcome.bodies.extend(watched.map(|motion| motion.pose));
    }
    outcome.note = format!("{:016x}", sinew::scene::state_hash(&world.bodies));
    outcome
}
