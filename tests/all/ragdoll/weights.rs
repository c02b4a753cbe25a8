//! Muscle, pin and blend weights, for the character and its parts.

use sinew::{Part, WeightChange, Weights};

use super::*;

fn acting(lab: &Lab, bone: &str) -> Weights {
    lab.ragdoll().acting_weights()[mannequin().body(bone)]
}

#[test]
fn a_subtree_is_its_bone_and_all_below_and_multiplies_the_characters_weight() {
    let mut lab = Lab::playing("idle");
    lab.apply(WeightChange::default().muscle(0.5));
    lab.apply(WeightChange::of(Part::subtree("left_lower_arm")).muscle(0.4));
    lab.apply(WeightChange::of(Part::bone("right_lower_arm")).muscle(0.2)).step();
    let bones = ["left_upper_arm", "left_lower_arm", "left_hand", "right_lower_arm", "right_hand"];
    assert_eq!(bones.map(|bone| acting(&lab, bone).muscle), [0.5, 0.2, 0.2, 0.1, 0.5]);
    assert_eq!(acting(&lab, "left_hand").pin, 1.0);
}

#[test]
fn a_timed_change_eases_to_its_goal_in_its_time_at_any_step_rate() {
    for hz in [30.0, 240.0] {
        let mut lab = Lab::new(mannequin(), None, at_rate(floor(), hz));
        lab.apply(WeightChange::default().blend(0.2).over(0.4));
        let blends = lab.record(0.5, |lab| acting(lab, "head").blend);
        assert!(blends.is_sorted_by(|a, b| a >= b) && blends[0] > 0.95);
        assert!((blends[(0.2 * hz) as usize - 1] - 0.6).abs() < 1e-3);
        assert!((blends[(0.4 * hz) as usize - 1] - 0.2).abs() < 1e-3);
    }
}

#[test]
fn no_reaction_lifts_a_weight_above_the_one_that_was_set() {
    let mut lab = Lab::playing("idle");
    lab.apply(Weights { muscle: 0.8, pin: 0.6, blend: 1.0 });
    lab.apply(WeightChange::of(Part::subtree("left_upper_arm")).to(Weights::LIMP));
    lab.apply(Hit::new("chest", Vec3::X * 100.0)).apply(Command::KnockDown);
    lab.record(9.0, |lab| {
        assert!(lab.ragdoll().acting_weights().iter().all(|at| at.muscle <= 0.8 && at.pin <= 0.6));
        assert_eq!(acting(lab, "left_hand"), Weights::LIMP);
    });
    assert_eq!(acting(&lab, "head"), Weights { muscle: 0.8, pin: 0.6, blend: 1.0 });
}

#[test]
fn blend_scales_what_is_shown_and_leaves_the_physics_alone() {
    let [none, half, full] = [0.0, 0.5, 1.0].map(|blend| {
        let mut lab = Lab::playing("idle");
        lab.apply(WeightChange::default().blend(blend)).apply(Hit::new("chest", Vec3::X * 50.0));
        (lab.run(0.15).deviation(mannequin().bone("head")), lab.motions().to_vec())
    });
    assert!(none.1 == full.1 && half.1 == full.1);
    assert!(none.0.length() < 1e-5 && full.0.length() > 0.05);
    assert!(half.0.distance(full.0 / 2.0) < 0.1 * full.0.length());
}

#[test]
fn a_dead_arm_hangs_while_the_rest_runs_on() {
    let mut lab = Lab::playing("run");
    lab.apply(WeightChange::of(Part::subtree("left_upper_arm")).to(Weights::LIMP)).run(2.0);
    let drop = |lab: &mut Lab, side: &str| {
        let [shoulder, hand] =
            ["upper_arm", "hand"].map(|at| mannequin().bone(&format!("{side}_{at}")));
        lab.record(1.0, |lab| lab.shown(shoulder).y - lab.shown(hand).y).iter().sum::<f32>() / 60.0
    };
    let (dead, alive) = (drop(&mut lab, "left"), drop(&mut lab, "right"));
    assert!(dead > alive + 0.1, "the dead hand hangs {dead} m and the other {alive} m");
    for bone in ["head", "right_hand", "left_foot"] {
        let off = lab.peak(0.7, |lab| lab.deviation(mannequin().bone(bone)).length());
        assert!(off < 0.06, "{bone}: {off} m");
    }
}

#[test]
fn physical_arms_ride_on_animated_legs() {
    let mut lab = Lab::playing("walk");
    lab.apply(WeightChange::of(Part::subtree("hips")).to(Weights::ANIMATED));
    for arm in ["left_upper_arm", "right_upper_arm"] {
        lab.apply(WeightChange::of(Part::subtree(arm)).blend(1.0));
    }
    lab.apply(Hit::new("left_lower_arm", Vec3::X * 10.0));
    let hand = lab.peak(0.5, |lab| {
        for bone in ["left_foot", "right_foot", "head"] {
            assert!(lab.deviation(mannequin().bone(bone)).length() < 1e-5);
        }
        lab.deviation(mannequin().bone("left_hand")).length()
    });
    assert!(hand > 0.1, "{hand} m");
}

#[test]
fn a_weight_out_of_range_is_refused_and_changes_nothing() {
    let mut lab = Lab::playing("idle");
    for weight in [-0.1, 1.1, f32::NAN] {
        assert!(lab.character.apply(WeightChange::default().muscle(0.0).pin(weight)).is_err());
    }
    assert_eq!(acting(lab.run(0.05), "head"), Weights::FULL);
}
