//! Death, injury, broken joints, grabs and held props.

use sinew::glam::Vec3;
use sinew::math::Rigid;
use sinew::rapier3d::prelude::{ColliderBuilder, RigidBodyBuilder, RigidBodyHandle};
use sinew::reaction::{Grab, Hold, Injury};
use sinew::{Blast, Command, Hit, State};

use super::standing;
use crate::ragdoll::{Lab, floor, mannequin};

/// Still, with its arms out.
fn in_t_pose() -> Lab {
    Lab::prepared(mannequin(), floor(), |character| character.animator_mut().play(None, 0.0))
}

#[test]
fn the_killed_drain_in_the_set_time_sleep_and_can_be_revived() {
    let mut lab = standing(&mannequin().with(|profile| profile.reactions.death.seconds = 1.0));
    let muscle =
        lab.apply(Command::Kill).record(1.0, |lab| lab.ragdoll().acting_weights()[1].muscle);
    assert!(muscle.is_sorted_by(|a, b| a >= b) && muscle[20] > 0.2 && muscle[59] < 1e-4);
    assert_eq!(lab.run(0.1).states(4.9), [State::Limp]);
    assert!(lab.ragdoll().is_asleep());
    assert_eq!(lab.push(mannequin(), Vec3::Y).states(3.0), [State::Limp]);
    lab.apply(Command::Revive).wait_for(State::Tracking, 7.0);
    assert!(lab.run(0.5).error(0.2) < 1.0);
}

#[test]
fn a_runner_that_is_killed_as_it_spawns_keeps_its_speed() {
    let mut lab = Lab::playing("run");
    let mut placement = lab.character.placement();
    placement.translation.z += 3.0 / 60.0;
    lab.character.set_placement(placement);
    assert!(lab.apply(Command::Kill).run(0.1).velocity().z > 2.5);
}

#[test]
fn an_injured_arm_hangs_lower_the_worse_it_is_until_it_heals() {
    let (mut lab, hand) = (in_t_pose(), mannequin().body("left_hand"));
    let [mild, grave, healed] = [0.3, 1.0, 0.0].map(|severity| {
        lab.apply(Injury::new("left_upper_arm", severity)).run(3.0).ragdoll().offset(hand)
    });
    assert!(
        0.02 < mild && mild < grave && grave > 0.4 && healed < 0.01,
        "{mild}, {grave}, {healed}"
    );
}

#[test]
fn a_broken_forearm_drops_and_is_drawn_where_it_lies() {
    let mut lab = Lab::playing("walk");
    lab.run(0.5).apply(Command::Break("left_lower_arm".into()));
    lab.apply(Hit::new("left_lower_arm", Vec3::X * 3.0));
    assert_eq!(lab.states(3.0), [State::Tracking]);
    let (hand, ragdoll) = (mannequin().body("left_hand"), lab.ragdoll());
    let lies = ragdoll.motions()[hand].pose.translation;
    assert!(lies.y < 0.1 && lies.x > 0.6 && !ragdoll.is_attached(hand));
    assert!(lab.shown(mannequin().bone("left_hand")).distance(lies) < 0.01);
    assert!(ragdoll.offset(mannequin().body("head")) < 0.01 && ragdoll.max_joint_gap() < 0.01);
}

#[test]
fn a_character_that_has_lost_a_leg_stays_down() {
    let mut lab = standing(mannequin());
    assert_eq!(
        lab.apply(Command::Break("right_lower_leg".into())).states(7.0),
        [State::Falling, State::Down]
    );
}

#[test]
fn a_character_hangs_from_any_body_and_gets_up_when_let_go() {
    for bone in ["left_hand", "right_foot", "head", "hips"] {
        let (mut lab, to) = (standing(mannequin()), Vec3::new(0.3, 2.6, 0.0));
        lab.apply(Grab::new(bone)).apply(Command::MoveGrab { bone: bone.into(), to, seconds: 1.5 });
        assert!(lab.peak(5.0, |lab| lab.ragdoll().max_joint_gap()) < 0.02, "{bone}");
        let held = lab.motions()[mannequin().body(bone)].center;
        assert!(held.distance(to) < 0.05 && lab.lowest() > 0.1, "{bone} is at {held}");
        assert_eq!(lab.character.state(), State::Falling);
        lab.apply(Command::Release(bone.into())).wait_for(State::Tracking, 10.0);
    }
}

#[test]
fn a_grab_that_jumps_far_away_is_caught_up_with() {
    let (mut lab, to) = (standing(mannequin()), Vec3::new(8.0, 3.0, 0.0));
    lab.apply(Grab::new("left_hand")).apply(Command::MoveGrab {
        bone: "left_hand".into(),
        to,
        seconds: 0.0,
    });
    assert!(lab.peak(5.0, |lab| lab.velocity().length()) < 25.0);
    assert!(lab.motions()[mannequin().body("left_hand")].center.distance(to) < 0.15);
}

fn hold(lab: &mut Lab, mass: f32) -> RigidBodyHandle {
    let hand = lab.motions()[mannequin().body("right_hand")].center;
    let prop = lab.world.insert_body(RigidBodyBuilder::dynamic().translation(hand));
    lab.world.insert_collider(ColliderBuilder::ball(0.07).mass(mass), Some(prop));
    lab.apply(Hold::new("right_hand", prop));
    prop
}

#[test]
fn a_heavier_prop_drags_the_arm_lower_and_a_dropped_one_falls() {
    let hand = mannequin().body("right_hand");
    let [light, heavy] = [1.0, 8.0].map(|mass| {
        let mut lab = in_t_pose();
        let prop = hold(&mut lab, mass);
        let sag = lab.run(3.0).ragdoll().offset(hand);
        assert!(lab.world.bodies[prop].translation().distance(lab.motions()[hand].center) < 0.01);
        let at = lab.motions()[hand].center;
        assert!(lab.peak(0.5, |lab| lab.motions()[hand].center.distance(at)) < 0.01);
        lab.apply(Command::Drop("right_hand".into())).run(2.0);
        assert!(lab.world.bodies[prop].translation().y < 0.1 && lab.ragdoll().offset(hand) < 0.01);
        sag
    });
    assert!(0.01 < light && light * 2.0 < heavy && heavy < 0.4, "{light}, {heavy}");
}

#[test]
fn despawning_in_mid_reaction_leaves_no_joint_behind() {
    let mut lab = standing(mannequin());
    hold(&mut lab, 2.0);
    lab.apply(Grab::new("head")).apply(Command::Break("left_hand".into()));
    lab.push(mannequin(), Vec3::Z * 4.0).run(0.3);
    lab.character.despawn(&mut lab.world);
    assert_eq!((lab.world.bodies.len(), lab.world.impulse_joints.len()), (1, 0));
}

#[test]
fn a_bad_command_is_refused_by_name() {
    let far = Command::MoveGrab { bone: "head".into(), to: Vec3::NAN, seconds: 0.0 };
    for (command, cause) in [
        (Command::Break("hips".into()), "root body"),
        (Injury::new("left_hand", 2.0).into(), "severity"),
        (Grab::new("tail").into(), "tail"),
        (far, "`to`"),
        (Hit::new("head", Vec3::NAN).into(), "impulse"),
        (Hit::new("head", Vec3::X).at(Vec3::INFINITY).into(), "point"),
        (Grab::new("head").at(Vec3::NAN).into(), "point"),
        (Injury::new("head", f32::NAN).into(), "severity"),
        (Blast::new(Vec3::ZERO, 0.0, 1.0).into(), "radius"),
        (Blast::new(Vec3::ZERO, 1.0, f32::NAN).into(), "speed"),
    ] {
        let message = command.validate(&mannequin().rig).unwrap_err().to_string();
        assert!(message.contains(cause), "{message}");
    }
}

#[test]
fn an_enormous_blow_is_contained_and_recovered_from() {
    let lever = Hit::new("left_hand", Vec3::Z * 10.0).at(Vec3::X * 1e8);
    let blows: [Command; 3] = [
        Hit::new("chest", Vec3::X * 1e14).into(),
        lever.into(),
        Blast::new(Vec3::X, 1e8, 1e8).into(),
    ];
    for blow in blows {
        let mut lab = standing(mannequin());
        let speed = lab.apply(blow.clone()).peak(0.5, |lab| lab.velocity().length());
        // The blow gives 100 m/s, and the pins and the floor some more.
        assert!(speed < 150.0, "{blow:?}: {speed} m/s");
        lab.character.set_placement(Rigid::IDENTITY);
        assert!(lab.run(1.5).error(0.2) < 2.0, "{blow:?}");
    }
}

#[test]
fn a_runners_wrist_holds_a_heavy_prop_whenever_it_is_picked_up() {
    for seconds in [1.0, 1.1, 1.2] {
        let mut lab = Lab::playing("run");
        hold(lab.run(seconds), 8.0);
        let gap = lab.peak(3.0, |lab| lab.ragdoll().max_joint_gap());
        assert!(gap < 0.02, "{gap} m after {seconds} s");
    }
}
