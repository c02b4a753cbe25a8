//! From a file to a character that reacts to a hit, in a plain Rapier world.
//!
//! `cargo run --no-default-features --example plain_rapier [MODEL]`

use sinew::glam::Vec3;
use sinew::rapier3d::prelude::{ColliderBuilder, PhysicsWorld};
use sinew::{Character, Hit, Rig};

fn main() -> sinew::Result<()> {
    let model = sinew::scene::load_model(std::env::args().nth(1).unwrap_or("mannequin".into()))?;
    let mut world = PhysicsWorld::new();
    world.insert_collider(ColliderBuilder::cuboid(9.0, 1.0, 9.0).translation(Vec3::NEG_Y), None);
    let mut character = Character::new(&model);
    character.spawn(&Rig::fit(&model)?, &mut world)?;

    character.apply(Hit::new("chest", Vec3::X * 60.0))?;
    let head = model.skeleton.find("head")?;
    for _ in 0..50 {
        character.before_step(&mut world);
        world.step();
        character.after_step(&world.bodies);
        // A game would skin its mesh with `character.pose()`. This draws the head, from above.
        let sway = character.pose().world(head).translation().x;
        println!("{:>1$}", "o", (20.0 + sway * 200.0).clamp(1.0, 79.0) as usize);
    }
    Ok(())
}
