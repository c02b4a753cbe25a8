//! The committed files are up to date, and the clips are sound.

use std::sync::LazyLock;

use glam::Vec3;
use gltf::accessor::DataType;
use gltf::{Accessor, Gltf};
use serde_json::Value;

use crate::motion::{Clip, Pose};
use crate::{Character, characters, glb};

static CHARACTERS: LazyLock<Vec<Character>> = LazyLock::new(characters);

/// Allows for sines and powers, whose last digit differs between platforms.
const TOLERANCE: f32 = 5e-4;

fn clips() -> impl Iterator<Item = (&'static Character, &'static Clip)> {
    CHARACTERS
        .iter()
        .flat_map(|character| character.clips.iter().map(move |clip| (character, clip)))
}

fn mannequin_clips() -> impl Iterator<Item = (&'static Character, &'static Clip)> {
    clips().filter(|(character, _)| character.name == "mannequin")
}

fn same_json(a: &Value, b: &Value) -> bool {
    match (a, b) {
        (Value::Array(a), Value::Array(b)) => {
            a.len() == b.len() && a.iter().zip(b).all(|(a, b)| same_json(a, b))
        }
        (Value::Object(a), Value::Object(b)) => {
            a.keys().eq(b.keys()) && a.values().zip(b.values()).all(|(a, b)| same_json(a, b))
        }
        _ => match (a.as_f64(), b.as_f64()) {
            (Some(a), Some(b)) => (a - b).abs() < f64::from(TOLERANCE),
            _ => a == b,
        },
    }
}

/// Every number in a file's binary chunk, with how far it may differ.
fn numbers(file: &Gltf) -> Vec<(f32, f32)> {
    let blob = file.blob.as_deref().unwrap();
    let bytes = |accessor: &Accessor| {
        let view = accessor.view().unwrap();
        &blob[view.offset()..][..view.length()]
    };
    let mut numbers = Vec::new();
    for accessor in file.accessors().filter(|accessor| accessor.data_type() == DataType::F32) {
        let floats = bytes(&accessor).as_chunks().0.iter();
        numbers.extend(floats.map(|&float| (f32::from_le_bytes(float), TOLERANCE)));
    }
    for primitive in file.meshes().flat_map(|mesh| mesh.primitives()) {
        let reader = primitive.reader(|_| Some(blob));
        numbers.extend(reader.read_indices().unwrap().into_u32().map(|i| (i as f32, 0.0)));
        let colors = reader.read_colors(0).unwrap().into_rgb_u8().flatten();
        numbers.extend(colors.map(|channel| (f32::from(channel), 1.0)));
        let weights = reader.read_weights(0).unwrap().into_u8();
        for (joints, weights) in reader.read_joints(0).unwrap().into_u16().zip(weights) {
            // By bone, since bones of equal weight may swap slots.
            let mut by_bone = vec![(0.0, 3.0); file.nodes().len()];
            for (joint, weight) in joints.into_iter().zip(weights) {
                by_bone[usize::from(joint)].0 += f32::from(weight);
            }
            numbers.extend(by_bone);
        }
    }
    numbers
}

#[test]
fn the_committed_files_are_what_the_program_generates() {
    for character in CHARACTERS.iter() {
        let stale = format!("{} is stale: run the generate_characters example", character.name);
        let files = [std::fs::read(character.path()).unwrap(), glb::encode(character).unwrap()];
        let [old, new] = files.map(|bytes| Gltf::from_slice(&bytes).unwrap());
        let json = |file: &Gltf| serde_json::to_value(file.as_json()).unwrap();
        assert!(same_json(&json(&old), &json(&new)), "{stale}");
        for ((old, slack), (new, _)) in numbers(&old).into_iter().zip(numbers(&new)) {
            assert!((old - new).abs() <= slack, "{stale} ({old} is now {new})");
        }
    }
}

#[test]
fn no_bone_jerks_more_at_a_loops_seam_than_within_it() {
    for (character, clip) in clips() {
        let steps = clip.keys.len() - 1;
        for (index, bone) in character.rig.bones.iter().enumerate() {
            let jerk = |keys: [usize; 3]| {
                let [a, b, c] = keys.map(|key| clip.keys[key].world(&character.rig, index));
                (a.0 + c.0 - b.0 * 2.0).length() + (a.1 + c.1 - b.1 * 2.0).length()
            };
            let within = (1..steps).map(|key| jerk([key - 1, key, key + 1])).fold(0.0, f32::max);
            let seam = jerk([steps - 1, 0, 1]);
            assert!(
                seam <= 1.25 * within + 1e-5,
                "{} in {}: {seam} > {within}",
                bone.name,
                clip.name
            );
        }
    }
}

#[test]
fn characters_touch_the_floor_and_never_sink_into_it() {
    for character in CHARACTERS.iter() {
        let Character { name, rig, mesh, clips } = character;
        let vertices = mesh.parts.values().flat_map(|part| part.vertices.iter().zip(&part.skins));
        let low: Vec<_> = vertices
            .filter(|(vertex, _)| vertex.position.y < 0.07)
            .map(|(vertex, skin)| (vertex.position, skin.quantized(rig)))
            .collect();
        let at_rest = low.iter().map(|(point, _)| point.y).fold(f32::MAX, f32::min);
        assert!(at_rest.abs() < 0.001, "{name} rests at {at_rest}");
        let lowest = |pose: &Pose| {
            let world: Vec<_> = (0..rig.bones.len()).map(|bone| pose.world(rig, bone)).collect();
            let height = |&(point, (bones, weights)): &(Vec3, ([u8; 4], [u8; 4]))| {
                let share = |(bone, weight): (usize, u8)| {
                    let (origin, rotation) = world[bone];
                    (origin + rotation * (point - rig.bones[bone].position)).y * f32::from(weight)
                };
                bones.map(usize::from).into_iter().zip(weights).map(share).sum::<f32>() / 255.0
            };
            low.iter().map(height).fold(f32::MAX, f32::min)
        };
        for clip in clips {
            let depth = clip.keys.iter().map(lowest).fold(f32::MAX, f32::min);
            assert!(depth.abs() < 0.001, "{name} reaches {depth} in {}", clip.name);
        }
    }
}

#[test]
fn planted_toes_move_back_at_the_documented_speed() {
    for (name, speed, planted) in [
        ("idle", 0.0, 0.0..1.0),
        ("wave", 0.0, 0.0..1.0),
        ("walk", 1.2, 0.12..0.59),
        ("run", 3.4, 0.07..0.27),
    ] {
        let (character, clip) = mannequin_clips().find(|(_, clip)| clip.name == name).unwrap();
        let steps = clip.keys.len() - 1;
        let toes =
            |key: usize| clip.keys[key].world(&character.rig, character.rig.index("left_toes")).0;
        for key in (0..steps).filter(|&key| planted.contains(&(key as f32 / steps as f32))) {
            let velocity = (toes(key + 1) - toes(key)) * steps as f32 / clip.seconds;
            assert!(
                velocity.distance(Vec3::NEG_Z * speed) < 0.002,
                "{name}, key {key}: {velocity}"
            );
        }
    }
}

#[test]
fn the_mannequins_knees_and_elbows_are_hinges_that_never_lock() {
    let hinges = [
        ("left_lower_leg", Vec3::X),
        ("right_lower_leg", Vec3::X),
        ("left_lower_arm", Vec3::NEG_Y),
        ("right_lower_arm", Vec3::Y),
    ];
    for (character, clip) in mannequin_clips() {
        for (bone, axis) in hinges {
            for key in &clip.keys {
                let bend = key.rotations[character.rig.index(bone)].to_scaled_axis();
                assert!(bend.reject_from(axis).length() < 1e-5, "{bone} twists in {}", clip.name);
                assert!(bend.dot(axis).to_degrees() > 3.0, "{bone} locks in {}", clip.name);
            }
        }
    }
}
