//! The headless runner.

use std::time::{Duration, Instant};

use glam::Vec3;
use rapier3d::prelude::{PhysicsWorld, RigidBodySet};
use rayon::prelude::*;

use super::expect::Watch;
use super::{Action, Actor, CastMember, Event, Markers, Report, Stage, Timeline};
use crate::ragdoll::{Ragdoll, limit_awake};
use crate::reaction::Hold;
use crate::{Character, Puppet, Result};

/// Fewer characters than this are not worth handing to another thread.
const CHARACTERS_PER_TASK: usize = 16;

/// A [`Stage`] running in its own Rapier world. Large casts are animated on rayon's threads,
/// with the same result for any number of them.
pub struct Simulation {
    stage: Stage,
    world: PhysicsWorld,
    characters: Vec<Character>,
    /// How fast each character is carried along.
    velocities: Vec<Vec3>,
    timeline: Timeline,
    markers: Markers,
    watches: Vec<Watch>,
    totals: Totals,
}

#[derive(Default)]
struct Totals {
    steps: u64,
    wall_time: Duration,
    error_sum: f64,
    error_count: u64,
    dormant_count: u64,
    peak_error: f32,
    joint_gap: f32,
    offset: f32,
}

impl Simulation {
    /// Builds the world as it is before the first step.
    pub fn new(stage: &Stage) -> Result<Self> {
        let scene = stage.scene();
        let mut world = PhysicsWorld::new();
        world.gravity = Vec3::NEG_Y * scene.world.gravity;
        world.integration_parameters.dt = scene.hz.recip();
        scene.props_and_floor().for_each(|prop| _ = prop.spawn(&mut world));
        let markers = Markers::new(scene);
        let characters = scene
            .characters
            .iter()
            .zip(stage.cast())
            .map(|(actor, member)| spawn(actor, member, &markers, &mut world));
        Ok(Self {
            characters: characters.collect::<Result<_>>().map_err(|error| scene.locate(error))?,
            stage: stage.clone(),
            world,
            velocities: scene.characters.iter().map(|actor| actor.velocity).collect(),
            timeline: Timeline::new(scene),
            markers,
            watches: Watch::all(scene)?,
            totals: Totals::default(),
        })
    }

    /// Steps to the end of the scene.
    pub fn run(&mut self) -> Result<Report> {
        while !self.is_finished() {
            self.step()?;
        }
        Ok(self.report())
    }

    /// Whether the scene's time is up. It can be stepped further all the same.
    pub fn is_finished(&self) -> bool {
        self.totals.steps >= self.stage.scene().steps()
    }

    /// Plays the events that are due, and takes one step.
    pub fn step(&mut self) -> Result<()> {
        while let Some(event) = self.timeline.next_due(self.totals.steps) {
            self.play(&event)?;
        }
        let started = Instant::now();
        let dt = self.world.integration_parameters.dt;
        for (character, &velocity) in self.characters.iter_mut().zip(&self.velocities) {
            let mut placement = character.placement();
            placement.translation += velocity * dt;
            character.set_placement(placement);
        }
        self.move_targets(dt)?;
        for_each(&mut self.characters, |character| character.animate_in(dt, &self.world));
        if let Some(most) = self.stage.scene().budget {
            let puppets = self.characters.iter_mut().filter_map(Character::puppet_mut);
            limit_awake(puppets.map(Puppet::ragdoll_mut), most);
        }
        self.characters.iter_mut().for_each(|character| character.drive(&mut self.world));
        self.world.step();
        for_each(&mut self.characters, |character| character.after_step_in(&self.world));
        self.totals.wall_time += started.elapsed();
        self.totals.steps += 1;

        self.characters
            .iter()
            .filter_map(Character::ragdoll)
            .for_each(|ragdoll| self.totals.observe(ragdoll));
        let time = self.time();
        self.watches.iter_mut().for_each(|watch| watch.observe(time, &self.characters));
        Ok(())
    }

    /// Simulated seconds so far.
    pub fn time(&self) -> f32 {
        (self.totals.steps as f64 / f64::from(self.stage.scene().hz)) as f32
    }

    /// The characters, in the scene's order.
    pub fn characters(&self) -> &[Character] {
        &self.characters
    }

    /// The characters, to command between steps.
    pub fn characters_mut(&mut self) -> &mut [Character] {
        &mut self.characters
    }

    /// Where the scene's targets are.
    pub fn markers(&self) -> &Markers {
        &self.markers
    }

    /// The scene's targets, to move between steps.
    pub fn markers_mut(&mut self) -> &mut Markers {
        &mut self.markers
    }

    /// The Rapier world.
    pub fn world(&self) -> &PhysicsWorld {
        &self.world
    }

    /// The figures so far.
    pub fn report(&self) -> Report {
        let totals = &self.totals;
        let ragdolls = self.characters.iter().filter_map(Character::ragdoll);
        Report {
            steps: totals.steps,
            seconds: self.time(),
            characters: self.characters.len(),
            bodies: ragdolls.map(|ragdoll| ragdoll.handles().len()).sum(),
            dormant_share: totals.dormant_count as f32
                / (totals.dormant_count + totals.error_count).max(1) as f32,
            mean_error_degrees: (totals.error_sum / totals.error_count.max(1) as f64).to_degrees()
                as f32,
            peak_error_degrees: totals.peak_error.to_degrees(),
            max_joint_gap_metres: totals.joint_gap,
            max_offset_metres: totals.offset,
            step_microseconds: totals.wall_time.as_secs_f32() * 1e6 / totals.steps.max(1) as f32,
            state_hash: format!("{:016x}", state_hash(&self.world.bodies)),
            states: self.characters.iter().map(|character| character.state().name()).collect(),
            expectations: self
                .watches
                .iter()
                .flat_map(|watch| watch.verdicts(self.stage.scene()))
                .collect(),
        }
    }

    fn move_targets(&mut self, dt: f32) -> Result<()> {
        self.markers.advance(dt);
        for (actor, character) in self.stage.scene().characters.iter().zip(&mut self.characters) {
            for entry in &actor.motors {
                if let Ok(layer) = character.layer_mut(entry.layer_name()) {
                    entry.aim(layer, &self.markers)?;
                }
            }
        }
        Ok(())
    }

    fn play(&mut self, event: &Event) -> Result<()> {
        if let Action::MoveTarget { target, to, over } = &event.action {
            self.markers.send(target, *to, *over)?;
        }
        if let Action::Throw(prop) = &event.action {
            prop.spawn(&mut self.world);
        }
        for index in self.stage.scene().characters_named(event.who.as_deref())? {
            let character = &mut self.characters[index];
            if let Some(Ok(layer)) = event.action.motor().map(|name| character.layer_mut(name)) {
                event.action.change_motor(layer, &self.stage.cast()[index].model)?;
            }
            match (&event.action, event.action.command()) {
                (_, Some(command)) if character.ragdoll().is_some() => character.apply(command)?,
                (Action::Play { clip, fade }, _) => character.play(clip, *fade)?,
                (Action::Hold { bone, prop }, _) => {
                    if let Some(puppet) = character.puppet_mut() {
                        let prop = prop.held_by(bone, puppet.ragdoll())?.spawn(&mut self.world);
                        puppet.apply(Hold::new(bone.clone(), prop))?;
                    }
                }
                (Action::Move { velocity }, _) => self.velocities[index] = *velocity,
                _ => {}
            }
        }
        Ok(())
    }
}

impl Totals {
    fn observe(&mut self, ragdoll: &Ragdoll) {
        if ragdoll.is_dormant() {
            self.dormant_count += 1;
            return;
        }
        let error = ragdoll.mean_error();
        self.error_sum += f64::from(error);
        self.error_count += 1;
        self.peak_error = self.peak_error.max(error);
        self.joint_gap = self.joint_gap.max(ragdoll.max_joint_gap());
        self.offset = (0..ragdoll.motions().len())
            .map(|body| ragdoll.offset(body))
            .fold(self.offset, f32::max);
    }
}

fn spawn(
    actor: &Actor,
    member: &CastMember,
    markers: &Markers,
    world: &mut PhysicsWorld,
) -> Result<Character> {
    let mut character = Character::new(&member.model);
    if let Some(clip) = &actor.clip {
        character.play(clip, 0.0)?;
    }
    let duration = character.animator().clip().map_or(0.0, |clip| clip.duration());
    character.animator_mut().seek(actor.phase * duration);
    character.set_placement(actor.placement());
    let [early, late] = actor.motor_stacks(&member.model, markers)?;
    *character.motors_mut() = early;
    *character.late_motors_mut() = late;
    if let Some(rig) = &member.rig {
        character.spawn(rig, world)?;
    }
    if let Some(puppet) = character.puppet_mut() {
        puppet.set_reactions(actor.reactions);
        puppet.ragdoll_mut().set_dormancy(actor.dormancy);
        puppet.ragdoll_mut().set_priority(actor.priority);
        actor.weights.iter().try_for_each(|change| puppet.apply(change.clone()))?;
    }
    Ok(character)
}

fn for_each(characters: &mut [Character], work: impl Fn(&mut Character) + Sync + Send) {
    if characters.len() < 2 * CHARACTERS_PER_TASK {
        characters.iter_mut().for_each(work);
    } else {
        characters.par_iter_mut().with_min_len(CHARACTERS_PER_TASK).for_each(work);
    }
}

/// A hash of every bit of every body's pose and velocity. It is FNV-1a, which unlike the standard
/// hasher is the same in every Rust release.
pub fn state_hash(bodies: &RigidBodySet) -> u64 {
    let numbers = bodies.iter().flat_map(|(_, body)| {
        let vectors = [body.translation(), body.linvel(), body.angvel()];
        vectors.into_iter().flat_map(|vector| vector.to_array()).chain(body.rotation().to_array())
    });
    let mix = |hash: u64, byte: u8| (hash ^ u64::from(byte)).wrapping_mul(0x0100_0000_01b3);
    numbers.flat_map(f32::to_le_bytes).fold(0xcbf2_9ce4_8422_2325, mix)
}
