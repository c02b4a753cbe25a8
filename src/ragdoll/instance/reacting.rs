//! What reactions need of a ragdoll.

use glam::Vec3;

use super::Ragdoll;
use crate::math::Rigid;
use crate::ragdoll::write_back::{self, Sample};
use crate::ragdoll::{Effort, Weights};
use crate::skeleton::Pose;

/// A place in the world and its velocity, or the difference between two such.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Moving {
    pub position: Vec3,
    pub velocity: Vec3,
}

impl Ragdoll {
    pub(crate) fn efforts_mut(&mut self) -> &mut [Effort] {
        self.exertion.efforts_mut()
    }

    /// What reactions multiply each body's weights by. Values are held to between 0 and 1.
    pub(crate) fn strengths_mut(&mut self) -> &mut [Weights] {
        self.exertion.strengths_mut()
    }

    /// Returns to full strength and the usual efforts.
    pub(crate) fn relax(&mut self) {
        self.exertion.relax();
    }

    /// Whether it has taken the step in which its bodies take on the target's velocity.
    pub(crate) fn has_begun(&self) -> bool {
        self.target.has_begun()
    }

    /// The weights that the user has set for a body.
    pub(crate) fn ceiling(&self, body: usize) -> Weights {
        self.exertion.ceilings().products()[body]
    }

    /// Whether the user has taken every body's muscle and pin away.
    pub(crate) fn is_slack(&self) -> bool {
        self.exertion.summary().is_slack
    }

    /// The centre of mass, as it will move once the queued impulses have landed.
    pub(crate) fn center_of_mass(&self) -> Moving {
        self.mean(|body, mass| {
            let (motion, impulse) = (&self.motions[body], Vec3::from(self.impulses[body].linear));
            Moving { position: motion.center, velocity: motion.linear_velocity + impulse / mass }
        })
    }

    /// That centre of mass, less the target's.
    pub(crate) fn drift(&self) -> Moving {
        let own = self.center_of_mass();
        let target = self.mean(|body, _| Moving {
            position: self.target.to[body].transform_point(self.rig.bodies()[body].center()),
            velocity: self.target.velocity[body].linear.into(),
        });
        Moving {
            position: own.position - target.position,
            velocity: own.velocity - target.velocity,
        }
    }

    /// By how many m/s Rapier's last step changed a body's velocity.
    pub(crate) fn jolt(&self, body: usize) -> f32 {
        self.motions[body].linear_velocity.distance(self.states[body].velocity.linear.into())
    }

    /// How fast the target moved a body's centre of mass in the last step.
    pub(crate) fn target_velocity(&self, body: usize) -> Vec3 {
        self.target.velocity[body].linear.into()
    }

    /// Says that the next target's placement has been moved by `shift`, which is no teleport.
    pub(crate) fn expect_root_motion(&mut self, shift: Rigid) {
        self.target.shift_placement(shift);
    }

    /// Says that the next target changes speed to keep up with the bodies, which need no push for it.
    pub(crate) fn expect_lurch(&mut self) {
        self.target.coast();
    }

    /// Takes the last target to where the root body is, so that following the body is no motion.
    pub(crate) fn carry_target(&mut self) {
        self.target.carry(self.motions[0].pose * self.target.to[0].inverse());
    }

    /// Sets `out` to `base`, with each body's bone where `bodies` has it. `full` holds a full
    /// weight for each body.
    pub(crate) fn pose_from(
        &mut self,
        bodies: &[Rigid],
        full: &[Weights],
        base: &Pose,
        out: &mut Pose,
    ) {
        let sample = |body: usize| Sample {
            body: bodies[body],
            target: base.world(self.rig.bodies()[body].bone).rigid(),
        };
        write_back::show(&self.rig, sample, (full, &[]), base, (&mut self.shown_rotations, out));
    }

    fn mean(&self, of: impl Fn(usize, f32) -> Moving) -> Moving {
        let (mut sum, mut total) = (Moving::default(), 0.0);
        for (index, body) in self.rig.bodies().iter().enumerate() {
            if self.is_attached(index) {
                let mass = body.mass_properties.mass();
                let Moving { position, velocity } = of(index, mass);
                sum.position += position * mass;
                sum.velocity += velocity * mass;
                total += mass;
            }
        }
        Moving { position: sum.position / total, velocity: sum.velocity / total }
    }
}
