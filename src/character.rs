//! One character's whole frame: clip, target pose, drive, write-back, shown pose.

use rapier3d::prelude::RigidBodySet;

use crate::math::Rigid;
use crate::ragdoll::{Physics, Ragdoll, Rig};
use crate::reaction::{Command, Puppet, State};
use crate::skeleton::{Animator, Model, Pose};
use crate::{Error, Result};

/// An animated model with, once it is [spawned](Self::spawn), an active ragdoll.
///
/// Call [`before_step`](Self::before_step), step Rapier, call [`after_step`](Self::after_step),
/// and draw [`pose`](Self::pose). A game with its own animation system uses a [`Puppet`] instead.
#[derive(Debug)]
pub struct Character {
    model: Model,
    animator: Animator,
    placement: Rigid,
    target: Pose,
    shown: Pose,
    puppet: Option<Puppet>,
}

impl Character {
    /// A character at the origin, looping the model's [default clip](Model::default_clip).
    pub fn new(model: &Model) -> Self {
        let mut animator = Animator::default();
        animator.play(model.default_clip().cloned(), 0.0);
        let rest = Pose::rest(&model.skeleton);
        Self {
            model: model.clone(),
            animator,
            placement: Rigid::IDENTITY,
            target: rest.clone(),
            shown: rest,
            puppet: None,
        }
    }

    /// Gives it bodies in its present pose, in place of any that it had.
    pub fn spawn<'a>(&mut self, rig: &Rig, physics: impl Into<Physics<'a>>) -> Result<()> {
        let mut physics = physics.into();
        self.animate(0.0);
        let ragdoll = Ragdoll::spawn(rig, &self.target, &mut physics)?;
        self.despawn(physics);
        self.puppet = Some(Puppet::new(ragdoll));
        self.shown.clone_from(&self.target);
        Ok(())
    }

    /// Removes its bodies. It goes on showing its animation.
    pub fn despawn<'a>(&mut self, physics: impl Into<Physics<'a>>) {
        if let Some(puppet) = self.puppet.take() {
            puppet.into_ragdoll().despawn(physics);
        }
    }

    /// Loops the clip of this name, fading from the last one over `fade_seconds`.
    pub fn play(&mut self, clip: &str, fade_seconds: f32) -> Result<()> {
        self.animator.play(Some(self.model.clip(clip)?.clone()), fade_seconds);
        Ok(())
    }

    /// Takes a [`Hit`](crate::Hit), a [`Blast`](crate::Blast), [`Weights`](crate::Weights), a
    /// [`WeightChange`](crate::WeightChange), a [`Drive`](crate::Drive) or any other [`Command`].
    pub fn apply(&mut self, command: impl Into<Command>) -> Result<()> {
        let puppet =
            self.puppet.as_mut().ok_or_else(|| Error::invalid("the character has no ragdoll"));
        puppet?.apply(command)
    }

    /// Where the character stands.
    pub fn placement(&self) -> Rigid {
        self.placement
    }

    /// Moves the character. The bodies follow as far as they are pinned, even across a jump.
    pub fn set_placement(&mut self, placement: Rigid) {
        self.placement = placement;
    }

    /// Advances the animation by the coming step, and drives the bodies toward it.
    pub fn before_step<'a>(&mut self, physics: impl Into<Physics<'a>>) {
        let physics = physics.into();
        self.animate(physics.parameters.dt);
        self.drive(physics);
    }

    /// The first half of [`before_step`](Self::before_step), which many characters can do in parallel.
    pub fn animate(&mut self, dt: f32) {
        if self.animator.advance(dt)
            && let Some(puppet) = &mut self.puppet
        {
            puppet.ragdoll_mut().expect_cut();
        }
        self.animator.sample(self.placement.into(), &mut self.target);
    }

    /// The second half of [`before_step`](Self::before_step).
    pub fn drive<'a>(&mut self, physics: impl Into<Physics<'a>>) {
        if let Some(puppet) = &mut self.puppet {
            puppet.drive(&self.target, physics);
        }
    }

    /// Reads the bodies, and updates the shown pose.
    pub fn after_step(&mut self, bodies: &RigidBodySet) {
        match self.puppet.as_mut().map(Puppet::ragdoll_mut) {
            Some(ragdoll) => {
                ragdoll.read(bodies);
                ragdoll.show(&self.target, 1.0, &mut self.shown);
            }
            None => self.shown.clone_from(&self.target),
        }
    }

    /// The pose to draw.
    pub fn pose(&self) -> &Pose {
        &self.shown
    }

    /// The pose that the bodies are driven toward.
    pub fn target(&self) -> &Pose {
        &self.target
    }

    /// What it is doing.
    pub fn state(&self) -> State {
        self.puppet.as_ref().map_or(State::Tracking, Puppet::state)
    }

    /// The model that it shows.
    pub fn model(&self) -> &Model {
        &self.model
    }

    /// The clip player.
    pub fn animator(&self) -> &Animator {
        &self.animator
    }

    /// The clip player, to seek or to play a clip from elsewhere.
    pub fn animator_mut(&mut self) -> &mut Animator {
        &mut self.animator
    }

    /// Its bodies, weights and measurements, once spawned.
    pub fn ragdoll(&self) -> Option<&Ragdoll> {
        self.puppet.as_ref().map(Puppet::ragdoll)
    }

    /// Its ragdoll and reactions, to change.
    pub fn puppet_mut(&mut self) -> Option<&mut Puppet> {
        self.puppet.as_mut()
    }
}
