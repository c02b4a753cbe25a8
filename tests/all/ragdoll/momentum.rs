//! With no pin, nothing outside the character helps it.

use sinew::{Drive, WeightChange};

use super::*;

on_everyone!(
    muscles_alone_cannot_move_the_centre_of_mass,
    an_unpinned_character_falls_at_g,
    an_unpinned_character_comes_to_rest_without_buzzing_or_crawling,
);

fn unpinned(subject: &Subject, drive: Drive, clip: Option<&str>, world: PhysicsWorld) -> Lab {
    let mut lab = Lab::new(subject, clip, world).without_reactions();
    lab.apply(WeightChange::default().pin(0.0)).apply(drive).step();
    lab
}

fn muscles_alone_cannot_move_the_centre_of_mass(subject: &Subject) {
    let walk = subject.clips(&["walk"]).first().copied();
    for drive in [Drive::Muscle, Drive::Torque] {
        let mut lab = unpinned(subject, drive, walk, space());
        let start = lab.velocity();
        let change = lab.peak(2.0, |lab| lab.velocity().distance(start));
        assert!(change < 0.01, "{drive:?}: {change} m/s");
        let spin = lab.peak(0.5, |lab| {
            greatest(lab.motions().iter().map(|motion| motion.angular_velocity.length()))
        });
        assert!(walk.is_none() || spin > 0.5, "{drive:?}: the limbs have stopped");
    }
}

fn an_unpinned_character_falls_at_g(subject: &Subject) {
    for drive in [Drive::Muscle, Drive::Torque] {
        let mut lab = unpinned(subject, drive, None, PhysicsWorld::new());
        let start = lab.velocity();
        let gained = lab.run(1.0).velocity() - start;
        assert!(gained.abs_diff_eq(Vec3::NEG_Y * 9.81, 0.01), "{drive:?}: {gained}");
    }
}

fn an_unpinned_character_comes_to_rest_without_buzzing_or_crawling(subject: &Subject) {
    for drive in [Drive::Muscle, Drive::Torque] {
        let mut lab = unpinned(subject, drive, None, floor());
        // Legs that walk would rightly push it along.
        if subject.clips(&["idle"]).is_empty() {
            lab.character.animator_mut().play(None, 0.0);
        }
        let (rested, mut before) = (lab.run(7.0).center(), lab.motions().to_vec());
        let buzzes = lab.record(2.0, |lab| {
            let before = std::mem::replace(&mut before, lab.motions().to_vec());
            let changes = before.iter().zip(lab.motions());
            let squares =
                changes.map(|(a, b)| a.angular_velocity.distance_squared(b.angular_velocity));
            squares.sum::<f32>() / before.len() as f32
        });
        let buzz = (buzzes.iter().sum::<f32>() / buzzes.len() as f32).sqrt();
        let crawl = lab.center().distance(rested) / subject.scale();
        assert!(buzz < 0.5 && crawl < 0.05, "{drive:?}: {buzz} rad/s a step, {crawl} m");
    }
}

#[test]
fn an_unpinned_human_falls_over() {
    let mut lab = unpinned(mannequin(), Drive::Muscle, None, floor());
    assert!(lab.run(5.0).center().y < 0.35);
}

#[test]
fn a_body_at_rest_on_the_floor_reports_almost_no_velocity() {
    let mut lab = unpinned(mannequin(), Drive::Muscle, None, floor());
    let velocities = lab.run(6.0).record(1.0, |lab| lab.velocity());
    let mean = velocities.iter().sum::<Vec3>() / velocities.len() as f32;
    // Rapier's one pass after each substep leaves up to two substeps' worth of gravity.
    assert!(mean.length() < 2.0 * 9.81 / 1200.0, "{mean}");
}

#[test]
fn muscles_alone_keep_the_angular_momentum() {
    for drive in [Drive::Muscle, Drive::Torque] {
        let mut lab = unpinned(mannequin(), drive, Some("walk"), space());
        let start: Vec3 = lab.angular_momenta().sum();
        let limbs = lab.peak(0.5, |lab| lab.angular_momenta().map(Vec3::length).sum());
        let drift = lab.peak(1.5, |lab| lab.angular_momenta().sum::<Vec3>().distance(start));
        assert!(drift < 0.05 * limbs, "{drive:?}: {drift} of {limbs} kg·m²/s");
    }
}
