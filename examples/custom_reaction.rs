//! A reaction of your own: one trait, one method. This one is dazed by a blow to the head.

use std::f32::consts::TAU;

use sinew::glam::{Quat, Vec3};
use sinew::rapier3d::prelude::{ColliderBuilder, PhysicsWorld};
use sinew::reaction::{Reaction, ReactionContext};
use sinew::{Character, Hit, Rig};

/// Rolls the head about on a weak neck, less and less.
#[derive(Debug)]
struct Daze {
    /// The head's index among the bodies, and among the bones.
    body: usize,
    bone: usize,
    seconds_left: f32,
}

impl Daze {
    const SECONDS: f32 = 3.0;
}

impl Reaction for Daze {
    fn update(&mut self, context: &mut ReactionContext) {
        if context.blows().iter().any(|blow| blow.body == self.body && blow.impulse.length() > 5.0)
        {
            self.seconds_left = Self::SECONDS;
        }
        self.seconds_left = (self.seconds_left - context.dt()).max(0.0);
        let daze = self.seconds_left / Self::SECONDS;
        if daze > 0.0 {
            context.strengths_mut()[self.body].muscle *= 1.0 - 0.5 * daze;
            let axis = Quat::from_rotation_y(TAU * 0.8 * self.seconds_left) * Vec3::X;
            let angle = 1.6 * daze * (1.0 - daze);
            context.target_mut().turn([(self.bone, Quat::from_axis_angle(axis, angle))]);
        }
    }
}

fn main() -> sinew::Result<()> {
    let model = sinew::scene::load_model("mannequin")?;
    let rig = Rig::fit(&model)?;
    let mut world = PhysicsWorld::new();
    world.insert_collider(ColliderBuilder::cuboid(9.0, 0.5, 9.0).translation(Vec3::Y * -0.5), None);

    let mut character = Character::new(&model);
    character.spawn(&rig, &mut world)?;
    let bone = model.skeleton.find("head")?;
    if let (Some(puppet), Some(body)) = (character.puppet_mut(), rig.body_of(bone)) {
        puppet.add_reaction(Daze { body, bone, seconds_left: 0.0 });
    }

    character.apply(Hit::new("head", Vec3::X * 10.0))?;
    for step in 1..=240 {
        character.before_step(&mut world);
        world.step();
        character.after_step(&world.bodies);
        if step % 30 == 0 {
            let up = character.pose().world(bone).rotation() * Vec3::Y;
            let tilt = up.angle_between(Vec3::Y).to_degrees();
            println!("{:.1} s: the head is tilted {tilt:.0}°", step as f32 / 60.0);
        }
    }
    Ok(())
}
