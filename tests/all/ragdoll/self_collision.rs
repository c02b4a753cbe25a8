//! A ragdoll's bodies meet each other and other ragdolls, though Rapier pairs them only on demand.

use sinew::Weights;
use sinew::glam::Quat;
use sinew::math::Rigid;
use sinew::rapier3d::parry::query;
use sinew::rapier3d::prelude::*;

use super::*;

fn own_pairs(lab: &Lab) -> usize {
    let is_own = |collider: ColliderHandle| {
        let owner = lab.world.colliders[collider].parent();
        owner.is_some_and(|owner| lab.ragdoll().handles().contains(&owner))
    };
    let pairs = lab.world.narrow_phase.contact_pairs();
    pairs.filter(|pair| is_own(pair.collider1) && is_own(pair.collider2)).count()
}

/// Metres by which two bodies overlap.
fn overlap(world: &PhysicsWorld, bodies: [RigidBodyHandle; 2]) -> f32 {
    let [first, second] = bodies.map(|body| &world.colliders[world.bodies[body].colliders()[0]]);
    let contact =
        query::contact(first.position(), first.shape(), second.position(), second.shape(), 0.0);
    contact.unwrap().map_or(0.0, |contact| -contact.dist)
}

#[test]
fn an_awake_walker_has_no_pairs_of_its_own() {
    assert_eq!(Lab::playing("walk").peak(2.0, |lab| own_pairs(lab) as f32), 0.0);
}

#[test]
fn a_hand_that_is_knocked_into_the_thigh_is_stopped_by_it() {
    let deepest = |subject: &Subject| {
        let mut lab = Lab::new(subject, Some("idle"), floor()).without_reactions();
        let [hand, thigh] = ["left_hand", "left_upper_leg"].map(|bone| subject.body(bone));
        let toward = lab.run(0.5).motions()[thigh].center - lab.motions()[hand].center;
        lab.apply(Hit::new("left_hand", toward.with_y(0.0).normalize() * 12.0));
        let handles = [hand, thigh].map(|body| lab.ragdoll().handles()[body]);
        let deepest = lab.peak(0.5, |lab| overlap(&lab.world, handles));
        assert_eq!(own_pairs(lab.run(2.0)), 0);
        deepest
    };
    let (solid, ghost) =
        (deepest(mannequin()), deepest(&mannequin().with(|it| it.self_collision = false)));
    assert!(solid < 0.01 && ghost > 0.04, "{solid} m and {ghost} m");
}

/// A mannequin whose bodies have all been paired, and which is then given its strength back.
fn recovering(world: PhysicsWorld) -> Lab {
    let mut lab = Lab::new(mannequin(), Some("idle"), world).without_reactions();
    assert!(own_pairs(lab.apply(Weights::LIMP).run(0.2)) > 30);
    lab.apply(Weights::FULL);
    lab
}

#[test]
fn it_sheds_its_pairs_after_a_fall_and_rays_find_it_meanwhile() {
    let mut lab = recovering(floor());
    lab.record(2.0, |lab| {
        for (&handle, motion) in lab.ragdoll().handles().iter().zip(lab.motions()) {
            let is_own = |_, collider: &Collider| collider.parent() == Some(handle);
            let ray = Ray::new(motion.center - Vec3::new(1.0, 0.003, 0.002), Vec3::X);
            let hit = lab.world.cast_ray(&ray, 2.0, true, QueryFilter::new().predicate(&is_own));
            assert!(hit.is_some());
        }
    });
    assert!(own_pairs(&lab) <= 1, "only the feet's may be left");
    assert!(own_pairs(lab.apply(Weights::LIMP).run(0.1)) > 30);
}

#[test]
fn shedding_them_disturbs_nothing_under_a_ceiling_or_in_a_sensor() {
    let mut world = floor();
    let ceiling = ColliderBuilder::new(SharedShape::halfspace(Vec3::NEG_Y));
    world.insert_collider(ceiling.translation(Vec3::Y * 3.0), None);
    let mut lab = recovering(world);
    assert!(lab.run(0.6).peak(2.0, |lab| lab.fastest()) < 0.5);

    let mut world = floor();
    let sensor = world.insert_collider(ColliderBuilder::ball(3.0).sensor(true), None);
    let inside = recovering(world).record(2.0, |lab| {
        let pairs = lab.world.narrow_phase.intersection_pairs_with(sensor);
        pairs.filter(|&(.., is_inside)| is_inside).count()
    });
    assert!(inside.iter().all(|&count| count == mannequin().rig.bodies().len()));
}

#[test]
fn two_awake_walkers_run_into_each_other() {
    let mut world = floor();
    let placement = |side: f32, step: u8| {
        let at = Vec3::Z * side * (1.0 - 0.02 * f32::from(step));
        Rigid::new(at, Quat::from_rotation_y((side + 1.0) * std::f32::consts::FRAC_PI_2))
    };
    let mut pair = [-1.0, 1.0].map(|side| {
        let mut character = Character::new(&mannequin().model);
        character.set_placement(placement(side, 0));
        character.spawn(&mannequin().rig, &mut world).unwrap();
        let puppet = character.puppet_mut().unwrap();
        puppet.set_reactions(false);
        puppet.ragdoll_mut().set_dormancy(false);
        (side, character)
    });
    let chest = mannequin().body("chest");
    let chests = pair.each_ref().map(|(_, it)| it.ragdoll().unwrap().handles()[chest]);
    for step in 1..=50 {
        for (side, character) in &mut pair {
            character.set_placement(placement(*side, step));
            character.before_step(&mut world);
        }
        world.step();
        pair.iter_mut().for_each(|(_, character)| character.after_step(&world.bodies));
        assert!(overlap(&world, chests) < 0.02, "step {step}");
    }
    assert!(pair[0].1.ragdoll().unwrap().offset(chest) > 0.05);
}

#[test]
fn neighbours_pass_through_a_body_whose_colliders_the_game_changes() {
    let changes: [fn(&mut PhysicsWorld, RigidBodyHandle); 3] = [
        |world, body| _ = world.insert_collider(ColliderBuilder::ball(0.04).mass(0.01), Some(body)),
        |world, body| {
            let collider = world.bodies[body].colliders()[0];
            world.colliders[collider].set_active_collision_types(ActiveCollisionTypes::all());
        },
        |world, body| {
            let mut collider = world.remove_collider(world.bodies[body].colliders()[0]).unwrap();
            collider.set_active_collision_types(ActiveCollisionTypes::default());
            world.insert_collider(collider, Some(body));
        },
    ];
    for (index, change) in changes.into_iter().enumerate() {
        let mut lab = Lab::playing("walk");
        let hand = lab.run(0.5).ragdoll().handles()[mannequin().body("left_hand")];
        change(&mut lab.world, hand);
        let gap = lab.peak(1.0, |lab| lab.ragdoll().max_joint_gap());
        assert!(gap < 0.001 && lab.error(0.2) < 0.1, "change {index}: {gap} m");
    }
}

#[test]
fn the_games_own_collision_types_are_kept() {
    let mut lab = Lab::playing("idle");
    let head = lab.ragdoll().handles()[mannequin().body("head")];
    let head = lab.world.bodies[head].colliders()[0];
    for types in [ActiveCollisionTypes::all(), ActiveCollisionTypes::DYNAMIC_FIXED] {
        lab.world.colliders[head].set_active_collision_types(types);
        lab.apply(Weights::FULL).run(2.0).apply(Weights::LIMP).step();
        assert_eq!(lab.world.colliders[head].active_collision_types(), types);
    }
}
