use glam::Vec3;

use super::balance::Balance;
use super::command::body_of;
use super::contacts::Contacts;
use super::death::Death;
use super::fall::Fall;
use super::figure::Figure;
use super::flinch::Flinch;
use super::fringe::Fringe;
use super::get_up::GetUp;
use super::grab::Grabs;
use super::hold::Holds;
use super::injury::Injuries;
use super::situation::Situation;
use super::stagger::Stagger;
use super::target::OwnTarget;
use super::{Blow, Command, Hit, Impact, Reaction, ReactionContext, State};
use crate::Result;
use crate::math::Rigid;
use crate::ragdoll::{Physics, PhysicsView, Ragdoll, Rig};
use crate::skeleton::Pose;

/// A placement that jumps by this share of the character's size in one step has been teleported.
const TELEPORT_SHARE: f32 = 0.4;

/// A [`Ragdoll`] that reacts to what happens to it. It follows a pose from any animation system.
///
/// Each step: [`drive`](Self::drive), [`take_root_motion`](Self::take_root_motion), step Rapier,
/// and [read](Ragdoll::read) the bodies. Each frame: [`show`](Self::show).
#[derive(Debug)]
pub struct Puppet {
    ragdoll: Ragdoll,
    /// The ragdoll's, kept beside it so that reactions can read one while they change the other.
    rig: Rig,
    figure: Option<Box<Figure>>,
    situation: Situation,
    contacts: Contacts,
    target: OwnTarget,
    fringe: Fringe,
    /// Where the last step left the root.
    root: Option<Vec3>,
    /// Whether the coming step has been prepared.
    is_prepared: bool,
    built_in: BuiltIn,
    custom: Vec<Box<dyn Reaction>>,
}

#[derive(Debug)]
struct BuiltIn {
    injuries: Injuries,
    grabs: Grabs,
    death: Death,
    stagger: Stagger,
    balance: Balance,
    fall: Fall,
    get_up: GetUp,
    flinch: Flinch,
    holds: Holds,
}

impl Puppet {
    /// Gives `ragdoll` the reactions that its profile sets.
    pub fn new(ragdoll: Ragdoll) -> Self {
        let rig = ragdoll.rig().clone();
        let count = rig.bodies().len();
        Self {
            ragdoll,
            figure: Figure::new(&rig).map(Box::new),
            situation: Situation {
                reacts: true,
                blows: Vec::with_capacity(count),
                ..Situation::default()
            },
            contacts: Contacts::new(count),
            target: OwnTarget::default(),
            fringe: Fringe::new(&rig),
            root: None,
            is_prepared: false,
            built_in: BuiltIn {
                injuries: Injuries::default(),
                grabs: Grabs::default(),
                death: Death::default(),
                stagger: Stagger::default(),
                balance: Balance::default(),
                fall: Fall::default(),
                get_up: GetUp::default(),
                flinch: Flinch::new(&rig),
                holds: Holds::default(),
            },
            custom: Vec::new(),
            rig,
        }
    }

    /// The bodies, weights and measurements.
    pub fn ragdoll(&self) -> &Ragdoll {
        &self.ragdoll
    }

    /// The bodies and weights, to change.
    pub fn ragdoll_mut(&mut self) -> &mut Ragdoll {
        &mut self.ragdoll
    }

    /// Takes the ragdoll back, to despawn it.
    pub fn into_ragdoll(self) -> Ragdoll {
        self.ragdoll
    }

    /// With reactions off, hits and contacts are plain impulses, and no reaction starts by itself.
    /// [`Command`]s are still obeyed.
    pub fn set_reactions(&mut self, on: bool) {
        self.situation.reacts = on;
    }

    /// Adds a reaction of your own, to run after all the others.
    pub fn add_reaction(&mut self, reaction: impl Reaction) {
        self.custom.push(Box::new(reaction));
    }

    /// What it is doing.
    pub fn state(&self) -> State {
        if self.ragdoll.is_dormant() && self.situation.state == State::Tracking {
            State::Dormant
        } else if self.ragdoll.is_slack() {
            State::Limp
        } else {
            self.situation.state
        }
    }

    /// What it ran into, or was struck by, in the step before the last [`drive`](Self::drive).
    /// Its own footfalls are left out.
    pub fn impacts(&self) -> &[Impact] {
        self.contacts.impacts()
    }

    /// The pose that the last step drove toward, if reactions made it differ from the animated one.
    pub fn target(&self) -> Option<&Pose> {
        self.target.pose()
    }

    /// The transform of the world by which reactions have moved the root since the last call.
    ///
    /// Whoever takes it must apply it to the placement of every later pose: the new placement is
    /// this times the old. If nobody takes it, the puppet applies it to those poses itself.
    pub fn take_root_motion(&mut self) -> Option<Rigid> {
        self.target.take_offset()
    }

    /// Takes a [`Hit`], a [`Blast`](super::Blast), [`Weights`](crate::Weights) or any other [`Command`].
    pub fn apply(&mut self, command: impl Into<Command>) -> Result<()> {
        let command = command.into();
        let rig = self.ragdoll.rig().clone();
        command.validate(&rig)?;
        let BuiltIn { injuries, grabs, holds, .. } = &mut self.built_in;
        match command {
            Command::Hit(hit) => self.strike(hit.body(&rig)?, hit.impulse, hit.point),
            Command::Blast(blast) => {
                for (index, body) in rig.bodies().iter().enumerate() {
                    let velocity = blast.velocity_at(self.ragdoll.motions()[index].center);
                    self.strike(index, velocity * body.mass_properties.mass(), None);
                }
            }
            Command::Weights(change) => self.ragdoll.set_weights(change)?,
            Command::Drive(drive) => self.ragdoll.set_drive(drive),
            Command::KnockDown => self.situation.knock_down(),
            Command::Kill => self.situation.is_dead = true,
            Command::Revive => {
                injuries.heal();
                self.situation.revive();
            }
            Command::Injure(injury) => injuries.set(injury.body(&rig)?, injury.severity),
            Command::Break(bone) => injuries.break_joint(body_of(&bone, &rig)?),
            Command::Grab(grab) => grabs.take_hold(&self.ragdoll, grab.body(&rig)?, grab.point),
            Command::MoveGrab { bone, to, seconds } => {
                grabs.send(body_of(&bone, &rig)?, to, seconds)
            }
            Command::Release(bone) => grabs.release(body_of(&bone, &rig)?),
            Command::Hold(hold) => holds.pick_up(body_of(&hold.bone, &rig)?, hold.prop),
            Command::Drop(bone) => holds.let_go(body_of(&bone, &rig)?),
        }
        Ok(())
    }

    /// Updates the reactions, then [drives](Ragdoll::drive) the bodies toward what they have made
    /// of `animated`.
    pub fn drive<'a>(&mut self, animated: &Pose, physics: impl Into<Physics<'a>>) {
        let mut physics = physics.into();
        self.prepare(animated, physics.view());
        let dt = physics.parameters.dt;
        let is_due = !std::mem::take(&mut self.is_prepared) && dt > 1e-7 && dt.is_finite();
        if is_due && self.accepts(animated) {
            self.target.begin(animated);
            if self.ragdoll.has_live_bodies(physics.bodies) {
                self.change_world(animated, &mut physics);
                self.react(animated, physics.view());
            } else {
                self.situation.abandon();
                self.fringe.forget();
            }
            self.note_root(animated);
        }
        self.ragdoll.drive(self.target.pose().unwrap_or(animated), physics);
    }

    /// Does nearly all of the next [`drive`](Self::drive)'s work ahead of it, reactions included.
    /// This only reads the world, so a crowd can do it on many threads. Give `drive` the same pose.
    /// Commands that come in between count for the step after.
    pub fn prepare<'a>(&mut self, animated: &Pose, physics: impl Into<PhysicsView<'a>>) {
        let physics = physics.into();
        let BuiltIn { injuries, holds, .. } = &self.built_in;
        if !(self.ragdoll.is_ready_for(animated, physics) && self.accepts(animated))
            || injuries.changes_world()
            || holds.changes_world(physics.bodies)
        {
            return;
        }
        match self.travel(animated, physics.parameters.dt) {
            Some(velocity) => self.situation.carried_velocity = velocity,
            None if self.is_put_back_by_a_teleport() => return,
            None => {}
        }
        self.target.begin(animated);
        self.react(animated, physics);
        self.note_root(animated);
        self.ragdoll.plan_step(self.target.pose().unwrap_or(animated), physics);
        self.is_prepared = true;
    }

    /// Sets `shown` to `animated` with the reactions and the physics on top, as they were
    /// `fraction` of the way through the last step: 1 for its end.
    pub fn show(&mut self, animated: &Pose, fraction: f32, shown: &mut Pose) {
        let is_usable = self.ragdoll.is_whole() && self.fits(animated);
        let target = if is_usable { self.target.for_frame(animated, fraction) } else { animated };
        self.ragdoll.show(target, fraction, shown);
        if is_usable {
            self.fringe.show(&self.rig, shown);
        }
    }

    fn fits(&self, pose: &Pose) -> bool {
        pose.locals().len() == self.rig.skeleton().bones().len()
    }

    /// Whether [`show`](Self::show) would give the animated pose as it is.
    pub(crate) fn shows_animation(&self) -> bool {
        self.ragdoll.shows_its_target() && self.target.is_animated() && self.fringe.is_idle()
    }

    fn accepts(&self, animated: &Pose) -> bool {
        self.fits(animated) && animated.world(self.rig.bodies()[0].bone).rigid().is_finite()
    }

    fn note_root(&mut self, animated: &Pose) {
        self.root = Some(self.target.pose().unwrap_or(animated).placement().translation);
    }

    /// The velocity at which the game has moved the character, unless it has teleported it.
    fn travel(&self, animated: &Pose, dt: f32) -> Option<Vec3> {
        let travel = self.root.map_or(Vec3::ZERO, |root| self.target.root_of(animated) - root);
        let surprise = travel - self.situation.carried_velocity * dt;
        (surprise.length().min(travel.length()) < TELEPORT_SHARE * self.rig.size())
            .then(|| travel / dt)
    }

    fn is_put_back_by_a_teleport(&self) -> bool {
        self.situation.state != State::Tracking && !self.situation.is_dead
    }

    /// Does what cannot be prepared: stands a teleported character up, and makes and breaks joints.
    fn change_world(&mut self, animated: &Pose, physics: &mut Physics) {
        let target = self.target.pose().unwrap_or(animated);
        if let Some(velocity) = self.travel(animated, physics.parameters.dt) {
            self.situation.carried_velocity = velocity;
        } else if self.is_put_back_by_a_teleport()
            && self.ragdoll.teleport(target, &mut *physics).is_ok()
        {
            self.situation.abandon();
            self.fringe.forget();
        }
        self.built_in.holds.change_world(&mut self.ragdoll, physics);
        if self.ragdoll.has_begun() {
            self.built_in.injuries.change_world(&mut self.ragdoll, physics);
        }
    }

    fn react(&mut self, animated: &Pose, physics: PhysicsView) {
        if !self.rig.is_same(self.ragdoll.rig()) {
            self.rig = self.ragdoll.rig().clone();
            self.figure = Figure::new(&self.rig).map(Box::new);
        }
        self.ragdoll.relax();
        let BuiltIn { injuries, grabs, death, stagger, balance, fall, get_up, flinch, holds } =
            &mut self.built_in;
        self.contacts.read(&self.ragdoll, physics, |body| holds.has(body), &mut self.situation);
        if !self.situation.reacts {
            self.situation.blows.clear();
        }
        let context = &mut ReactionContext {
            physics,
            ragdoll: &mut self.ragdoll,
            rig: &self.rig,
            figure: self.figure.as_deref(),
            situation: &mut self.situation,
            contacts: &self.contacts,
            animated,
            target: &mut self.target,
        };
        holds.update(context);
        if !context.ragdoll.has_begun() {
            // A runner that is killed as it spawns must first get its clip's speed.
            return;
        }
        injuries.update(context);
        grabs.update(context);
        death.update(context);
        fall.watch(context);
        stagger.update(context);
        balance.update(context);
        get_up.update(context);
        fall.update(context);
        flinch.update(context);
        if context.situation.reacts {
            self.custom.iter_mut().for_each(|reaction| reaction.update(context));
        }
        self.fringe.update(context);
        self.situation.blows.clear();
    }

    fn strike(&mut self, body: usize, impulse: Vec3, point: Option<Vec3>) {
        let (rig, center) = (self.ragdoll.rig(), self.ragdoll.motions()[body].center);
        let impulse = impulse.clamp_length_max(Hit::MOST_SPEED * rig.mass());
        // A point far from the body would be a lever to spin it by.
        let point = point.map(|point| center.move_towards(point, rig.size()));
        self.ragdoll.push(body, impulse, point);
        if impulse != Vec3::ZERO && self.ragdoll.is_attached(body) {
            self.situation.blows.push(Blow { body, impulse, is_from_scenery: false });
        }
    }
}
