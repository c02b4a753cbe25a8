//! What a puppet promises the game, whatever it is reacting to.

use sinew::glam::{Quat, Vec3};
use sinew::math::Rigid;
use sinew::reaction::{Reaction, ReactionContext};
use sinew::{Hit, Pose, Puppet, Ragdoll, State, Weights};

use super::{standing, standing_in};
use crate::ragdoll::{Subject, check_each, corpus_subject, floor, greatest, mannequin};

/// The head's path, drawn three times a step, through a stagger, a fall and a get-up.
fn head_path(takes_root_motion: bool) -> (Vec<Vec3>, Rigid) {
    let (subject, mut world) = (mannequin(), floor());
    let mut animated = Pose::rest(&subject.model.skeleton);
    let mut puppet = Puppet::new(Ragdoll::spawn(&subject.rig, &animated, &mut world).unwrap());
    let (mut shown, mut placement, mut path) = (animated.clone(), Rigid::IDENTITY, Vec::new());
    for step in 0..720 {
        if let Some((_, speed)) = [(10, 1.5), (180, 4.0)].into_iter().find(|&(at, _)| at == step) {
            puppet.apply(subject.shove(subject.body("chest"), Vec3::X * speed)).unwrap();
        }
        puppet.drive(&animated, &mut world);
        if takes_root_motion && let Some(motion) = puppet.take_root_motion() {
            placement = motion * placement;
            animated.set_placement(placement.into());
        }
        world.step();
        puppet.ragdoll_mut().read(&world.bodies);
        for fraction in [1.0 / 3.0, 2.0 / 3.0, 1.0] {
            puppet.show(&animated, fraction, &mut shown);
            path.push(shown.world(subject.bone("head")).translation());
        }
    }
    assert_eq!(puppet.state(), State::Dormant);
    (path, puppet.take_root_motion().map_or(placement, |motion| motion * placement))
}

#[test]
fn it_reacts_alike_and_smoothly_whether_or_not_root_motion_is_taken() {
    let [taken, kept] = [true, false].map(head_path);
    let before_the_fall = taken.0.iter().zip(&kept.0).take(3 * 180);
    assert!(greatest(before_the_fall.map(|(a, b)| a.distance(*b))) < 1e-3);
    for (path, root) in [taken, kept] {
        let head = path[path.len() - 1];
        assert!(
            head.x > 2.0 && head.y > 1.5 && (head - root.translation).with_y(0.0).length() < 0.1
        );
        // No frame takes much more than its third of the step's travel.
        for step in path[2..].windows(4).step_by(3) {
            let frames = step.windows(2).map(|pair| pair[0].distance(pair[1]));
            assert!(greatest(frames) < step[0].distance(step[3]) / 2.0 + 0.01, "{step:?}");
        }
    }
}

#[test]
fn no_reaction_exceeds_the_weights_that_the_user_set() {
    let (mut lab, ceiling) = (standing(mannequin()), Weights { muscle: 0.7, pin: 0.6, blend: 0.9 });
    lab.apply(ceiling);
    for (speed, seconds) in [(1.5, 2.5), (4.0, 8.0)] {
        lab.push(mannequin(), Vec3::Z * speed).record(seconds, |lab| {
            let is_under =
                |acting: &Weights| acting.muscle <= 0.7 && acting.pin <= 0.6 && acting.blend <= 0.9;
            assert!(lab.ragdoll().acting_weights().iter().all(is_under));
        });
        assert_eq!(lab.character.state(), State::Tracking);
    }
}

#[test]
fn a_teleport_puts_a_fallen_character_on_its_feet_there() {
    let (mut lab, there) = (standing(mannequin()), Vec3::new(30.0, 0.0, 5.0));
    lab.push(mannequin(), Vec3::Z * 4.0).wait_for(State::Down, 5.0);
    lab.character.set_placement(Rigid::new(there, Quat::IDENTITY));
    assert_eq!(lab.states(0.5), [State::Tracking]);
    assert!(lab.center().distance(there + Vec3::Y) < 0.1);
}

/// Slides a struck character a metre along, and slackens its head from then on.
#[derive(Debug, Default)]
struct Slide(f32);

impl Reaction for Slide {
    fn update(&mut self, context: &mut ReactionContext) {
        if (self.0 > 0.0 || !context.blows().is_empty()) && self.0 < 0.999 {
            self.0 += context.dt();
            context.move_root(Rigid::new(Vec3::X * context.dt(), Quat::IDENTITY));
        }
        context.strengths_mut()[mannequin().body("head")].muscle *= 1.0 - self.0 / 2.0;
    }
}

#[test]
fn a_reaction_of_ones_own_sees_hits_and_changes_weights_and_the_root() {
    let mut lab = standing(mannequin());
    lab.character.puppet_mut().unwrap().add_reaction(Slide::default());
    assert_eq!(lab.run(0.5).character.placement().translation, Vec3::ZERO);
    lab.apply(Hit::new("head", Vec3::X)).run(2.0);
    assert!(
        (lab.character.placement().translation.x - 1.0).abs() < 1e-3
            && (lab.center().x - 1.0).abs() < 0.05
    );
    assert!((lab.ragdoll().acting_weights()[mannequin().body("head")].muscle - 0.5).abs() < 1e-3);
}

#[derive(Debug)]
struct Nonsense;

impl Reaction for Nonsense {
    fn update(&mut self, context: &mut ReactionContext) {
        context.strengths_mut().fill(Weights { muscle: f32::NAN, pin: 1e30, blend: f32::NAN });
        context.move_root(Rigid::new(Vec3::NAN, Quat::IDENTITY));
    }
}

#[test]
fn a_reaction_that_gives_no_numbers_changes_nothing() {
    let mut lab = standing(mannequin());
    lab.character.puppet_mut().unwrap().add_reaction(Nonsense);
    assert!(lab.error(0.5) < 0.5 && lab.deviation(mannequin().bone("head")).length() < 0.01);
}

const BURST: usize = 25;

/// Hits of up to 5 N·s/kg on any body, in bursts, with time to recover after each burst.
fn weathers_random_hits(subject: &Subject, bursts: usize) {
    let mut seed = 0x5eed_u32;
    let mut random = || {
        seed = seed.wrapping_mul(1_664_525).wrapping_add(1_013_904_223);
        (seed >> 8) as f32 / (1 << 24) as f32
    };
    let (mut lab, mut longest) = (standing_in(subject, floor(), Vec3::ZERO), 0.0_f32);
    for _ in 0..bursts {
        for _ in 0..BURST {
            let body = (random() * subject.rig.bodies().len() as f32) as usize;
            let direction = (Vec3::new(random(), random(), random()) - 0.5).normalize();
            lab.apply(subject.shove(body, direction * 5.0 * random().powi(6)));
            lab.record(0.02 + 2.5 * random().powi(12), |lab| {
                assert!(
                    lab.character.pose().worlds().iter().all(|world| world.rigid().is_finite())
                );
            });
        }
        longest = longest.max(lab.wait_for(State::Tracking, 15.0));
    }
    eprintln!("{}: tracking at most {longest:.1} s after a burst", subject.name);
    assert!(lab.run(2.0).error(0.2) < 2.0);
}

#[test]
fn random_hits_leave_it_finite_and_never_stuck() {
    weathers_random_hits(mannequin(), 2);
}

#[test]
#[ignore = "needs SINEW_CORPUS"]
fn a_thousand_random_hits_leave_nobody_stuck() {
    let others = ["quaternius_ual", "Knight", "Fox", "CesiumMan"].map(corpus_subject);
    check_each(others.into_iter().chain([mannequin()]), |subject| {
        weathers_random_hits(subject, 200 / BURST)
    });
}
