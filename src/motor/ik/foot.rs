use glam::{Quat, Vec3, Vec4};
use serde::{Deserialize, Serialize};

use super::{Leg, LegSettings, lean};
use crate::Result;
use crate::math::{Spring, SpringStep, degrees, smoothstep};
use crate::motor::rig::{Rig, Stance};
use crate::motor::{Draw, Ground, Ink, Motor, MotorContext, check};
use crate::skeleton::{Model, Pose};

/// Describes a [`FootIk`].
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct FootIkSettings {
    /// With none, the legs that the rig stands on.
    pub legs: Vec<LegSettings>,
    /// The bone that is lowered so that every foot reaches. By default, the one that carries the legs.
    pub pelvis: Option<String>,
    /// How far above and below the placement ground is sought, in leg lengths.
    pub reach: f32,
    /// Radians that a foot may tilt to lie on a slope.
    #[serde(with = "degrees")]
    pub tilt: f32,
    /// How quickly feet follow the ground, in hertz. The pelvis follows at half this.
    pub frequency: f32,
}

impl Default for FootIkSettings {
    fn default() -> Self {
        Self { legs: vec![], pelvis: None, reach: 0.6, tilt: 35_f32.to_radians(), frequency: 6.0 }
    }
}

/// Fits the feet of a clip that was made on a level floor to uneven ground. Each foot keeps the
/// height above the ground that the clip gives it above the placement.
#[derive(Clone, Debug)]
pub struct FootIk {
    settings: FootIkSettings,
    feet: Vec<Foot>,
    pelvis: usize,
    facing: Quat,
    /// Metres that the pelvis is raised, and the placement's origin when that was so.
    raised: Option<(Spring<f32>, Vec3)>,
}

#[derive(Clone, Debug)]
struct Foot {
    leg: Leg,
    /// Metres of the model from the foot bone down to the floor, at rest.
    ankle_height: f32,
    /// From the foot bone to the ball of the foot, in the bone's axes and metres of the model.
    ball: Vec3,
    /// The ground's normal, and its height above the placement.
    ground: Spring<Vec4>,
    /// Where the clip had the foot bone when time last passed.
    last: Vec3,
    /// Where the foot bone goes this frame.
    goal: (Vec3, Quat),
    /// Metres from the clip's foot up to that.
    raised: f32,
}

impl FootIk {
    /// Builds it for `model`.
    pub fn new(settings: &FootIkSettings, model: &Model) -> Result<Self> {
        check::positive("reach", settings.reach)?;
        check::angle("tilt", settings.tilt)?;
        check::positive("frequency", settings.frequency)?;
        let rig = Rig::new(model);
        let legs = Leg::all(&settings.legs, &rig)?;
        let pelvis = Leg::body(&legs, settings.pelvis.as_deref(), &rig)?;
        let feet = legs.into_iter().map(|leg| Foot::new(leg, &rig)).collect();
        Ok(Self { settings: settings.clone(), feet, pelvis, facing: rig.facing, raised: None })
    }

    /// Raises or lowers the pelvis with the lowest foot: smoothly, but never out of a foot's reach.
    fn move_pelvis(&mut self, pose: &mut Pose, stance: &Stance, dt: f32) {
        let lowest = self.feet.iter().map(|foot| foot.raised).fold(f32::MAX, f32::min);
        let (spring, origin) = self.raised.get_or_insert((Spring::new(lowest), stance.origin));
        if dt > 0.0 {
            spring.follow(lowest, &SpringStep::new(self.settings.frequency / 2.0, 1.0, dt));
            *origin = stance.origin;
        }
        let headroom = self.feet.iter().map(|foot| foot.headroom(pose, stance));
        let raised = headroom.fold(spring.value(), f32::min);
        let point = pose.world(self.pelvis).translation() + stance.up() * raised;
        pose.set_world_translation(self.pelvis, point);
    }
}

impl Foot {
    fn new(leg: Leg, rig: &Rig) -> Self {
        let ankle = rig.position(leg.foot);
        let toes = rig.skeleton().subtree(leg.foot).map(|bone| rig.position(bone) - ankle);
        let ball = toes.max_by(|a, b| a.z.total_cmp(&b.z)).unwrap_or_default();
        Self {
            ankle_height: (ankle.y - rig.floor).max(0.0),
            ball: rig.axes_in(leg.foot) * ball,
            ground: Spring::default(),
            last: Vec3::ZERO,
            goal: (Vec3::ZERO, Quat::IDENTITY),
            raised: 0.0,
            leg,
        }
    }

    /// The normal and height of a plane that is under the ankle and not below the ball's ground.
    fn sense(&self, pose: &Pose, stance: &Stance, ground: &dyn Ground, reach: f32) -> Vec4 {
        let (up, world) = (stance.up(), pose.world(self.leg.foot));
        let ankle =
            stance.origin + (world.translation() - stance.origin).reject_from_normalized(up);
        let reach = reach * self.leg.length * stance.scale;
        let (height, normal) = stance.probe(ground, ankle, reach).unwrap_or((0.0, up));
        if self.ball == Vec3::ZERO {
            return normal.extend(height);
        }
        let ahead = (world.rotation() * self.ball * stance.scale).reject_from_normalized(up);
        let slope_rise = -ahead.dot(normal) / normal.dot(up).max(0.5);
        let ball = stance.probe(ground, ankle + ahead, reach);
        normal.extend(ball.map_or(height, |(ball, _)| height.max(ball - slope_rise)))
    }

    /// Follows the `sensed` ground to where the foot bone now is, as the placement rises `climbed`.
    fn follow(&mut self, sensed: Vec4, at: Vec3, up: Vec3, climbed: f32, step: &SpringStep) {
        self.ground.shift(Vec4::W * -climbed);
        // Only edges are smoothed. A swinging foot that lagged behind a slope would dig into it.
        let (before, moved) = (self.ground.goal(), (at - self.last).reject_from_normalized(up));
        let normal = (before + sensed).truncate();
        let (by_slope, change) =
            (-moved.dot(normal) / normal.dot(up).max(0.5), sensed.w - before.w);
        self.ground.shift(Vec4::W * by_slope.max(change.min(0.0)).min(change.max(0.0)));
        self.ground.follow(sensed, step);
        self.last = at;
    }

    /// Sets the goal from the smoothed ground, staying above the ground at `true_height`.
    fn aim(&mut self, pose: &Pose, stance: &Stance, true_height: f32, most_tilt: f32) {
        let (up, world) = (stance.up(), pose.world(self.leg.foot));
        let (ankle_height, length) =
            (self.ankle_height * stance.scale, self.leg.length * stance.scale);
        let lift = ((world.translation() - stance.origin).dot(up) - ankle_height).max(0.0);
        let contact = 1.0 - smoothstep(lift / (0.25 * length));
        let ground = self.ground.value();
        let tilt = Quat::IDENTITY.lerp(lean(up, ground.truncate(), most_tilt), contact);
        // Over a slope, the same distance from the surface is a greater height.
        let slant = ankle_height * ((tilt * up).dot(up).max(0.5).recip() - 1.0);
        // The foot may cut a little into a step, or meeting one would throw it up in a single frame.
        let floor = true_height - lift - 0.25 * length;
        self.raised = ground.w.max(floor) + slant;
        self.goal = (world.translation() + up * self.raised, tilt * world.rotation());
    }

    /// How far the hip can rise with the foot on its goal, and the leg no straighter than is safe.
    fn headroom(&self, pose: &Pose, stance: &Stance) -> f32 {
        let hip = pose.world(self.leg.hip).translation();
        let span = hip - pose.world(self.leg.foot).translation();
        let reach = span.length().max(0.995 * self.leg.length * stance.scale);
        let height = span.dot(stance.up());
        let across = span.length_squared() - height * height;
        self.raised + (reach * reach - across).max(0.0).sqrt() - height
    }
}

impl Motor for FootIk {
    fn update(&mut self, pose: &mut Pose, context: &MotorContext) {
        let stance = Stance::of(pose, self.facing);
        let step = SpringStep::new(self.settings.frequency, 1.0, context.dt);
        // Heights are kept from the placement, but smoothed in the world, where the ground is still.
        let climbed = self.raised.map(|(_, origin)| (stance.origin - origin).dot(stance.up()));
        for foot in &mut self.feet {
            let sensed = foot.sense(pose, &stance, context.ground, self.settings.reach);
            let at = pose.world(foot.leg.foot).translation();
            match climbed.filter(|climbed| climbed.abs() < foot.leg.length * stance.scale) {
                None => (foot.ground, foot.last, self.raised) = (Spring::new(sensed), at, None),
                Some(climbed) if context.dt > 0.0 => {
                    foot.follow(sensed, at, stance.up(), climbed, &step);
                }
                Some(_) => {}
            }
            foot.aim(pose, &stance, sensed.w, self.settings.tilt);
        }
        if let (Some((spring, _)), Some(climbed), true) =
            (&mut self.raised, climbed, context.dt > 0.0)
        {
            spring.shift(-climbed);
        }
        self.move_pelvis(pose, &stance, context.dt);
        for foot in &mut self.feet {
            foot.leg.place(pose, foot.goal.0, foot.goal.1);
        }
    }

    fn reset(&mut self) {
        self.raised = None;
    }

    fn resume(&mut self, previous: &dyn Motor) {
        let same_feet = |other: &&Self| other.feet.len() == self.feet.len();
        if let Some(previous) = previous.downcast_ref::<Self>().filter(same_feet) {
            self.raised = previous.raised;
            for (foot, old) in self.feet.iter_mut().zip(&previous.feet) {
                (foot.ground, foot.last) = (old.ground, old.last);
            }
        }
    }

    fn draw(&self, pose: &Pose, out: &mut dyn Draw) {
        let stance = Stance::of(pose, self.facing);
        for foot in &self.feet {
            foot.leg.draw(pose, out);
            let (ground, up) = (foot.ground.value(), stance.up());
            let point = foot.goal.0 + up * (ground.w - (foot.goal.0 - stance.origin).dot(up));
            out.circle(
                point,
                ground.truncate(),
                0.1 * foot.leg.length * stance.scale,
                Ink::Contact,
            );
        }
    }
}
