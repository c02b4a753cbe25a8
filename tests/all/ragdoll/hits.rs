//! Hits, blasts, and the way back into the clip.

use sinew::skeleton::Role;
use sinew::{Blast, State, Weights};

use super::*;

on_everyone!(
    a_chest_hit_moves_the_head_and_it_returns_without_a_pop,
    the_response_is_the_same_at_any_step_rate,
);

fn is_humanoid(subject: &Subject) -> bool {
    subject.model.skeleton.roles().get(Role::Head).is_some()
}

/// How far a chest hit of 0.8 N·s per kg has moved the drawn head after each step of two seconds,
/// scaled to a character 1.8 m tall.
fn head_response(subject: &Subject, direction: Vec3, hz: f32) -> Vec<Vec3> {
    let [calm, struck] = [0.0, 0.8].map(|speed| {
        let mut lab = Lab::new(subject, None, at_rate(floor(), hz));
        lab.run(0.5).apply(Hit::new("chest", direction * speed * subject.rig.mass()));
        lab.record(2.0, |lab| lab.shown(subject.bone("head")))
    });
    calm.iter().zip(struck).map(|(calm, struck)| (struck - calm) / subject.scale()).collect()
}

fn farthest(moves: &[Vec3]) -> f32 {
    greatest(moves.iter().map(|step| step.length()))
}

fn a_chest_hit_moves_the_head_and_it_returns_without_a_pop(subject: &Subject) {
    for direction in [Vec3::X, Vec3::NEG_Z].into_iter().filter(|_| is_humanoid(subject)) {
        let moves = head_response(subject, direction, 60.0);
        let (peak, late) = (farthest(&moves), farthest(&moves[89..]));
        assert!((0.05..=0.4).contains(&peak) && late <= 0.02, "{peak} m, then {late} m");
        // Once the impact is over, a pop would be a sudden change of velocity.
        let jerk = greatest(moves[10..].windows(3).map(|at| (at[0] + at[2]).distance(at[1] * 2.0)));
        assert!(jerk < 0.01, "{jerk} m");
    }
}

fn the_response_is_the_same_at_any_step_rate(subject: &Subject) {
    if is_humanoid(subject) {
        let peaks =
            [60.0, 30.0, 120.0, 240.0].map(|hz| farthest(&head_response(subject, Vec3::X, hz)));
        assert!(peaks.iter().all(|peak| (peak / peaks[0] - 1.0).abs() <= 0.2), "{peaks:?}");
    }
}

fn floating(weights: Weights) -> Lab {
    let mut lab = Lab::prepared(mannequin(), space(), |it| it.animator_mut().play(None, 0.0));
    lab.apply(weights).run(0.1);
    lab.without_reactions()
}

#[test]
fn a_hit_at_a_point_gives_exactly_its_momentum_and_its_moment() {
    let mut lab = floating(Weights::LIMP);
    let point = lab.motions()[mannequin().body("chest")].center + Vec3::new(0.15, 0.1, 0.0);
    let (impulse, arm) = (Vec3::new(0.0, 0.0, -2.0), point - lab.center());
    lab.apply(Hit::new("chest", impulse).at(point)).step();
    assert!((lab.velocity() * mannequin().rig.mass()).abs_diff_eq(impulse, 0.001));
    let moment: Vec3 = lab.angular_momenta().sum();
    assert!(moment.distance(arm.cross(impulse)) < 0.03 * moment.length(), "{moment}");
}

#[test]
fn a_blast_pushes_outward_and_fades_to_nothing_at_its_radius() {
    let thrown = |distance: f32| {
        let mut lab = floating(Weights::LIMP);
        let center = lab.center() - Vec3::Z * distance;
        lab.apply(Blast::new(center, 40.0, 2.0)).step();
        lab.velocity()
    };
    assert!(thrown(10.0).abs_diff_eq(Vec3::Z * 1.5, 0.02), "{}", thrown(10.0));
    assert!(thrown(30.0).abs_diff_eq(Vec3::Z * 0.5, 0.02));
    assert!(thrown(41.0).length() < 1e-4);
}

#[test]
fn a_hit_weakens_less_with_distance_and_the_strength_returns() {
    let mut lab = Lab::playing("idle");
    lab.run(0.1).apply(Hit::new("left_hand", Vec3::Z * 5.0)).step();
    let muscles = ["left_hand", "left_lower_arm", "left_upper_arm", "chest", "right_foot"]
        .map(|bone| lab.ragdoll().acting_weights()[mannequin().body(bone)].muscle);
    assert!(muscles.is_sorted_by(|a, b| a < b) && muscles[0] < 0.5, "{muscles:?}");
    assert!(lab.run(1.5).ragdoll().acting_weights().iter().all(|&body| body == Weights::FULL));
}

#[test]
fn without_reactions_a_hit_weakens_nothing() {
    let mut lab = Lab::playing("idle").without_reactions();
    lab.apply(Hit::new("chest", Vec3::X * 400.0));
    lab.record(0.5, |lab| {
        assert!(lab.ragdoll().acting_weights().iter().all(|&body| body == Weights::FULL));
        assert_eq!(lab.character.state(), State::Tracking);
    });
}

#[test]
fn a_character_that_is_knocked_down_lies_still_and_returns_to_its_clip() {
    let mut lab = Lab::playing("idle");
    lab.run(0.2).apply(Hit::new("chest", Vec3::NEG_Z * 100.0)).apply(Command::KnockDown);
    let head = mannequin().bone("head");
    let mut steps = lab.record(10.0, |lab| (lab.character.state(), lab.shown(head)));
    let leap = greatest(steps.windows(2).map(|pair| pair[0].1.distance(pair[1].1)));
    assert!(leap < 8.0 / 60.0, "the head leaps {leap} m");
    steps.dedup_by_key(|(state, _)| *state);
    let states: Vec<State> = steps.iter().map(|(state, _)| *state).collect();
    assert_eq!(states, [State::Falling, State::Down, State::GettingUp, State::Tracking]);
    assert!(steps[1].1.y < 0.6);
    assert!(lab.error(0.5) < 1.0);
}

#[test]
fn a_hit_that_is_not_finite_or_names_no_bone_is_refused() {
    let mut lab = Lab::playing("idle");
    assert!(lab.character.apply(Hit::new("chest", Vec3::NAN)).is_err());
    assert!(lab.character.apply(Hit::new("chest", Vec3::X).at(Vec3::INFINITY)).is_err());
    assert!(lab.character.apply(Hit::new("wing", Vec3::X)).is_err());
    assert!(lab.character.apply(Blast::new(Vec3::ZERO, 0.0, 1.0)).is_err());
    assert!(lab.error(0.3) < 0.5);
}
