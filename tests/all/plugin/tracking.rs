//! The headless figures hold through the plugin, however the game keeps time.

use std::path::Path;

use bevy::prelude::*;
use sinew::plugin::prelude::*;
use sinew::{Model, Profile, Rig};

use super::game::{FRAME_RATES, Game, STEPPINGS, Stepping, awake, mannequin};
use crate::corpus;

/// The bodies' and the drawn bones' mean errors over two seconds, in degrees.
fn errors(game: &mut Game, hero: Entity, model: &Model, clip: &str) -> [f32; 2] {
    let (mut sums, mut frames) = ([0.0; 2], 0.0);
    game.watch(2.0, |game, _| {
        sums[0] += game.ragdoll(hero).mean_error().to_degrees();
        sums[1] += game.drawn_error(hero, model, clip);
        frames += 1.0;
    });
    sums.map(|sum| sum / frames)
}

/// Checks the tracking bound, then that a hit of 0.8 N·s per kg moves the head 5 to 40 cm and is
/// over in 1.5 s. Returns how far the head moved, scaled to a height of 1.8 m.
fn check(file: &Path, clip: &str, bound: f32, stepping: Stepping, rates: &'static [f32]) -> f32 {
    let case = format!("{} {clip} {stepping:?} {rates:?}", file.display());
    let model = Model::load(file).unwrap();
    let mut game = Game::new(stepping, rates);
    let size = Transform::from_scale(Vec3::splat(model.scale()));
    let hero = game.spawn(file, clip, (awake(), size));
    game.run(1.0);
    let [bodies, drawn] = errors(&mut game, hero, &model, clip);
    assert!(bodies <= bound && drawn <= bound, "{case}: bodies {bodies}°, drawn {drawn}°");
    if model.skeleton.roles().is_empty() {
        return 0.0;
    }
    let (head, mass) = (game.body(hero, "head"), game.ragdoll(hero).rig().mass());
    game.send(hero, Hit::new("chest", Vec3::X * 0.8 * mass));
    let (mut peak, mut last) = (0.0_f32, 0.0);
    game.watch(1.5, |game, _| {
        last = game.ragdoll(hero).offset(head) * 1.8 / model.height();
        peak = peak.max(last);
    });
    println!("{case}: bodies {bodies:.3}°, drawn {drawn:.3}°, head {peak:.3} m, then {last:.4} m");
    assert!((0.05..=0.4).contains(&peak) && last <= 0.02, "{case}: {peak} m, then {last} m");
    peak
}

#[test]
fn the_mannequin_tracks_and_takes_a_hit_alike_at_any_frame_rate() {
    let cases =
        STEPPINGS.into_iter().flat_map(|stepping| FRAME_RATES.map(|rates| (stepping, rates)));
    let peaks: Vec<f32> =
        cases.map(|(stepping, rates)| check(&mannequin(), "walk", 0.5, stepping, rates)).collect();
    let usual = peaks[1];
    assert!(peaks.iter().all(|peak| (peak / usual - 1.0).abs() < 0.2), "{peaks:?}");
}

#[test]
fn a_run_is_drawn_with_no_delay_behind_the_animation() {
    // One 60 Hz frame of this clip turns the bones by about 3° on average.
    for stepping in STEPPINGS {
        check(&mannequin(), "run", 1.0, stepping, FRAME_RATES[3]);
    }
}

#[test]
#[ignore = "needs SINEW_CORPUS"]
fn other_peoples_characters_track_and_take_a_hit() {
    let cases = [
        ("quaternius_ual/AnimationLibrary_Godot_Standard.gltf", "Walk_Loop", 0.5),
        ("kaykit_Knight.glb", "Walking_A", 1.0),
        ("Fox.glb", "Walk", 1.0),
        ("CesiumMan.glb", "clip0", 1.0),
        ("m2m_human_centimetres.glb", "Dance Charleston", 2.0),
        ("quaternius_robot.glb", "Robot_Walking", 1.0),
        ("kenney_mini/character-soldier.glb", "walk", 1.0),
        ("rigify_lumberjack.glb", "Walk", 1.0),
    ];
    for (file, clip, bound) in cases {
        let file = corpus::path("characters").join(file);
        check(&file, clip, bound, Stepping::Variable, FRAME_RATES[1]);
        check(&file, clip, bound, Stepping::Fixed, FRAME_RATES[3]);
    }
}

fn assert_fitted_as_on_the_command_line(file: &Path) {
    let model = Model::load(file).unwrap();
    let mut game = Game::usual();
    let size = Transform::from_scale(Vec3::splat(model.scale()));
    let hero = game.spawn(file, "the first", (awake(), size));
    game.run(0.1);
    let (expected, found) = (Rig::fit(&model).unwrap(), game.ragdoll(hero).rig());
    let bones =
        |profile: &Profile| profile.bodies.iter().map(|body| body.bone.clone()).collect::<Vec<_>>();
    assert_eq!(bones(found.profile()), bones(expected.profile()), "{}", file.display());
    assert!((found.mass() / expected.mass() - 1.0).abs() < 0.02, "{}", file.display());
}

#[test]
fn the_scene_is_fitted_as_the_file_is() {
    assert_fitted_as_on_the_command_line(&mannequin());
}

#[test]
#[ignore = "needs SINEW_CORPUS"]
fn other_peoples_scenes_are_fitted_as_their_files_are() {
    for file in corpus::CHARACTERS.iter().filter(|file| !file.ends_with(".vrm")) {
        assert_fitted_as_on_the_command_line(&corpus::path(file));
    }
}

#[test]
fn a_paused_game_holds_its_pose_and_then_carries_on() {
    for stepping in STEPPINGS {
        let mut game = Game::new(stepping, &[60.0]);
        let hero = game.hero("walk");
        game.run(0.5);
        game.send(hero, Hit::new("chest", Vec3::X * 60.0));
        game.run(0.15);
        game.app.world_mut().resource_mut::<Time<Virtual>>().pause();
        game.frame();
        let held = game.drawn(hero, "head").translation;
        assert!(held.x > 0.04, "{stepping:?}: {held}");
        game.watch(0.5, |game, _| {
            assert!(game.drawn(hero, "head").translation.distance(held) < 1e-4, "{stepping:?}")
        });
        game.app.world_mut().resource_mut::<Time<Virtual>>().unpause();
        game.run(1.5);
        let error = game.ragdoll(hero).mean_error().to_degrees();
        assert!(error < 0.5, "{stepping:?}: {error}°");
    }
}

#[test]
fn slow_motion_is_smooth_and_exact() {
    let model = Model::load(mannequin()).unwrap();
    for stepping in STEPPINGS {
        let mut game = Game::new(stepping, &[60.0]);
        let hero = game.hero("walk");
        game.run(0.5);
        game.app.world_mut().resource_mut::<Time<Virtual>>().set_relative_speed(0.1);
        assert!(
            errors(&mut game, hero, &model, "walk").iter().all(|&error| error < 0.5),
            "{stepping:?}"
        );
        // The head peaks near 1 m/s, or 1.7 mm a slow frame. Uninterpolated steps would be ten times that.
        game.send(hero, Hit::new("chest", Vec3::X * 60.0));
        let mut last = game.drawn(hero, "head").translation;
        game.watch(2.0, |game, _| {
            let now = game.drawn(hero, "head").translation;
            assert!(now.distance(std::mem::replace(&mut last, now)) < 0.005, "{stepping:?}");
        });
        assert!(last.x > 0.04, "{stepping:?}: {last}");
    }
}

/// The head's path after a hit, in heights of the character, under a parent of this scale.
fn head_path(file: &Path, clip: &str, scale: f32, own_scale: f32) -> Vec<Vec3> {
    let mut game = Game::usual();
    let parent = game.app.world_mut().spawn(Transform::from_scale(Vec3::splat(scale))).id();
    let own = Transform::from_scale(Vec3::splat(own_scale));
    let hero = game.spawn(file, clip, (awake(), own, ChildOf(parent)));
    game.run(1.0);
    game.send(hero, Hit::new("chest", Vec3::X * 0.8 * game.ragdoll(hero).rig().mass()));
    let (mut path, height) = (Vec::new(), game.skeleton(hero).model().height());
    game.watch(1.5, |game, _| path.push(game.drawn(hero, "head").translation / height));
    path
}

fn farthest(first: &[Vec3], second: &[Vec3]) -> f32 {
    first.iter().zip(second).map(|(first, second)| first.distance(*second)).fold(0.0, f32::max)
}

#[test]
fn a_scaled_parent_gives_a_ragdoll_of_the_size_that_is_drawn() {
    let plain = head_path(&mannequin(), "idle", 1.0, 1.0);
    assert!(farthest(&plain, &head_path(&mannequin(), "idle", 0.01, 100.0)) < 0.002);
    for scale in [0.01, 2.0] {
        let mut game = Game::usual();
        let parent = game.app.world_mut().spawn(Transform::from_scale(Vec3::splat(scale))).id();
        let hero = game.spawn(&mannequin(), "idle", (awake(), ChildOf(parent)));
        game.run(1.0);
        let head = game.ragdoll(hero).motions()[game.body(hero, "head")].pose.translation;
        assert!((head.y / (1.8 * scale) - plain[0].y).abs() < 0.02, "{scale}: {head}");
        assert!(game.drawn(hero, "head").translation.distance(head) < 0.02 * scale, "{scale}");
        assert!((game.drawn(hero, "head").scale.y / scale - 1.0).abs() < 1e-3);
    }
}

#[test]
#[ignore = "needs SINEW_CORPUS"]
fn the_centimetre_rig_moves_as_the_metre_rig_does() {
    let path = |file| head_path(&corpus::path(file), "Idle Listening", 1.0, 1.0);
    let difference = farthest(
        &path("characters/m2m_human_centimetres.glb"),
        &path("characters/m2m_human_unreal_names.glb"),
    );
    assert!(difference < 0.003, "{difference}");
}

#[test]
fn a_clip_that_arrives_after_the_scene_starts_with_no_swing_from_the_rest_pose() {
    let model = Model::load(mannequin()).unwrap();
    for stepping in STEPPINGS {
        let mut game = Game::new(stepping, &[144.0]);
        let hero = game.spawn(&mannequin(), "", awake());
        game.run(0.2);
        let skeleton = game.skeleton(hero);
        let clip = skeleton.model().retarget(&model, model.clip("idle").unwrap()).unwrap();
        let clip = skeleton.to_bevy_clip(&clip);
        game.play_alone(hero, clip);
        game.watch(0.3, |game, _| {
            let error = game.drawn_error(hero, &model, "idle");
            assert!(error < 0.5, "{stepping:?}: {error}°");
        });
    }
}

#[test]
fn very_slow_frames_still_show_the_clip_and_let_it_go_dormant() {
    let model = Model::load(mannequin()).unwrap();
    for rates in [&[5.0][..], &[60.0, 60.0, 60.0, 4.0, 60.0, 11.0]] {
        let mut game = Game::new(Stepping::Variable, rates);
        let hero = game.hero("walk");
        let [bodies, drawn] = errors(&mut game, hero, &model, "walk");
        assert!(bodies < 0.5 && drawn < 0.5, "{rates:?}: bodies {bodies}°, drawn {drawn}°");
        game.change::<ActiveRagdoll>(hero, |ragdoll| ragdoll.dormancy = true);
        game.run(1.0);
        assert!(game.ragdoll(hero).is_dormant(), "{rates:?}");
    }
}
