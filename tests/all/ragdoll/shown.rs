//! The pose that is drawn.

use sinew::glam::Quat;
use sinew::math::Rigid;
use sinew::{Drive, WeightChange, Weights};

use super::*;

on_everyone!(
    a_corpse_is_drawn_on_its_bodies_and_above_the_floor,
    a_corpse_is_drawn_still_while_its_clip_plays_on,
    the_drawn_pose_is_continuous_through_a_hundred_changes_of_mode,
);

fn corpse(subject: &Subject) -> Lab {
    let mut lab = Lab::new(subject, subject.clips(&["walk"]).first().copied(), floor());
    lab.run(0.2).apply(Weights::LIMP).apply(subject.shove(1, Vec3::X)).run(4.0);
    lab
}

fn a_corpse_is_drawn_on_its_bodies_and_above_the_floor(subject: &Subject) {
    let lab = corpse(subject);
    for (body, motion) in subject.rig.bodies().iter().zip(lab.motions()) {
        let name = &subject.model.skeleton.bones()[body.bone].name;
        let apart = lab.shown(body.bone).distance(motion.pose.translation) / subject.scale();
        assert!(apart < 0.02, "{name} is drawn {apart} m from its body");
        let drawn = lab.character.pose().world(body.bone).rigid() * body.shape_pose;
        let lowest = body.shape.compute_aabb(&drawn.into()).mins.y / subject.scale();
        assert!(lowest > -0.03, "{name} is drawn at {lowest} m");
    }
}

fn a_corpse_is_drawn_still_while_its_clip_plays_on(subject: &Subject) {
    let mut lab = corpse(subject);
    let before = lab.run(2.0).character.pose().clone();
    let moved = lab.peak(1.0, |lab| {
        let bones = subject.rig.bodies().iter().map(|body| body.bone);
        greatest(bones.map(|bone| lab.shown(bone).distance(before.world(bone).translation())))
    });
    assert!(moved / subject.scale() < 0.001, "{moved} m");
}

fn the_drawn_pose_is_continuous_through_a_hundred_changes_of_mode(subject: &Subject) {
    let mut lab = Lab::new(subject, None, floor());
    let strength = |weight| WeightChange::default().muscle(weight).pin(weight);
    let modes: [Command; 6] = [
        strength(0.0).into(),
        strength(1.0).into(),
        Drive::Torque.into(),
        WeightChange::default().blend(0.0).over(0.5).into(),
        Drive::Muscle.into(),
        WeightChange::default().blend(1.0).over(0.5).into(),
    ];
    let mut before = lab.character.pose().clone();
    for mode in modes.iter().cycle().take(100) {
        let leap = lab.apply(mode.clone()).peak(0.05, |lab| {
            let before = std::mem::replace(&mut before, lab.character.pose().clone());
            let bones = subject.rig.bodies().iter().map(|body| body.bone);
            let leap = greatest(
                bones.map(|bone| lab.shown(bone).distance(before.world(bone).translation())),
            );
            leap - lab.fastest() / 60.0
        });
        assert!(leap / subject.scale() < 0.03, "{mode:?}: {leap} m more than the bodies moved");
    }
}

#[test]
fn a_foot_caught_at_speed_neither_stretches_nor_tunnels() {
    let mut world = space();
    world.insert_collider(
        ColliderBuilder::cuboid(2.0, 0.1, 0.05).translation(Vec3::new(0.0, 0.1, 2.0)),
        None,
    );
    let mut lab = Lab::new(mannequin(), Some("idle"), world);
    lab.character.set_placement(Rigid::new(Vec3::Z * 15.0 / 60.0, Quat::IDENTITY));
    let (foot, bones) = (mannequin().body("left_foot"), mannequin().model.skeleton.bones());
    let feet = lab.apply(Weights::LIMP).record(0.5, |lab| {
        for (bone, parent) in
            bones.iter().enumerate().filter_map(|(at, bone)| Some((at, bone.parent?)))
        {
            let drawn = lab.shown(bone).distance(lab.shown(parent));
            let is_root = bone == mannequin().rig.bodies()[0].bone;
            assert!(is_root || (drawn - bones[bone].rest.translation.length()).abs() < 1e-4);
        }
        lab.motions()[foot]
    });
    let past = feet.iter().find(|foot| foot.center.z > 2.0).unwrap();
    assert!(past.center.y > 0.2 || past.center.y < 0.0, "it went through, at {}", past.center);
    assert!(feet.iter().any(|foot| foot.linear_velocity.z < 8.0), "it was never caught");
}

#[test]
fn bones_without_a_body_follow_in_the_same_step() {
    let mut lab = Lab::playing("idle");
    let [head, eye] = ["head", "left_eye"].map(|bone| mannequin().bone(bone));
    let in_head = |pose: &sinew::Pose| {
        (pose.world(head).rigid().inverse() * pose.world(eye).rigid()).translation
    };
    let moved = lab.apply(Hit::new("head", Vec3::X * 20.0)).peak(0.3, |lab| {
        assert!(in_head(lab.character.pose()).abs_diff_eq(in_head(lab.character.target()), 1e-5));
        lab.deviation(eye).length()
    });
    assert!(moved > 0.05);
}

#[test]
fn a_character_thrown_twenty_metres_is_drawn_where_it_lands() {
    let mut lab = Lab::playing("idle");
    let blast = sinew::Blast::new(Vec3::new(-100.0, -100.0, 0.0), 1e6, 14.0);
    lab.apply(Weights::LIMP).apply(blast).run(4.0);
    assert!(
        lab.center().x > 20.0 && lab.shown(mannequin().bone("head")).distance(lab.center()) < 1.0
    );
}
