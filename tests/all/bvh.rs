//! Reading BVH.

use std::fmt::Write;

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use sinew::glam::{DMat3, DVec3, Quat, Vec3};
use sinew::skeleton::{Model, Pose, Role};

use crate::{corpus, rigs};

const ARM: &str = "HIERARCHY\nROOT Upper arm\n{\n OFFSET 0 9 0\n \
    CHANNELS 6 Xposition Yposition Zposition Zrotation Xrotation Yrotation\n \
    JOINT Hüfte\n {\n  OFFSET 0 1 0\n  CHANNELS 3 Zrotation Xrotation Yrotation\n  \
    End Site\n  {\n   OFFSET 0 0.5 0\n  }\n }\n}\nMOTION\nFrames: 2\nFrame Time: 0.5\n\
    0 0 0 0 0 0 0 0 0\n2.5 0 0 90 90 0 0 0 0\n";

fn places(model: &Model, time: f32) -> Vec<Vec3> {
    let mut pose = Pose::rest(&model.skeleton);
    model.clips[0].sample(time, &mut pose);
    pose.worlds().iter().map(|world| world.translation()).collect()
}

fn read(text: &str) -> sinew::Result<Model> {
    Model::from_bytes(text.as_bytes())
}

/// `joints` as a BVH whose offsets are turned by `offsets`, and whose motion turns them upright
/// again and then by `world`. It walks along its own +Z.
fn person(joints: &[rigs::Joint], offsets: Quat, world: Quat, unit: f32) -> String {
    let (mut text, mut open) = (String::from("HIERARCHY\n"), Vec::new());
    for (index, joint) in joints.iter().enumerate() {
        while open.pop_if(|top| Some(*top) != joint.parent).is_some() {
            text += "}\n";
        }
        let offset =
            joint.parent.map_or(Vec3::ZERO, |up| offsets * (joint.place - joints[up].place) / unit);
        let (kind, channels) = match joint.parent {
            None => ("ROOT", "6 Xposition Yposition Zposition Xrotation Yrotation Zrotation"),
            Some(_) => ("JOINT", "0"),
        };
        let [x, y, z] = offset.to_array();
        writeln!(text, "{kind} {}\n{{\nOFFSET {x} {y} {z}\nCHANNELS {channels}", joint.name)
            .unwrap();
        open.push(index);
    }
    text += &"}\n".repeat(open.len());
    text += "MOTION\nFrames: 3\nFrame Time: 1\n";
    let (a, b, c) = (world * offsets.inverse()).to_euler(sinew::glam::EulerRot::XYZ);
    for step in 0..3 {
        let [x, y, z] = (world * (joints[0].place + Vec3::Z * step as f32) / unit).to_array();
        writeln!(text, "{x} {y} {z} {} {} {}", a.to_degrees(), b.to_degrees(), c.to_degrees())
            .unwrap();
    }
    text
}

#[test]
fn positions_replace_the_offset_and_the_first_rotation_is_outermost() {
    let model = read(ARM).unwrap();
    let names: Vec<_> = model.skeleton.bones().iter().map(|bone| &bone.name).collect();
    assert_eq!(names, ["Upper arm", "Hüfte", "Hüfte_end"]);
    // X takes +Y to +Z, which Z then leaves alone.
    assert!(places(&model, 0.5)[2].abs_diff_eq(Vec3::new(2.5, 0.0, 1.5), 1e-5));
}

#[test]
fn the_ways_that_exporters_write_it_give_the_same_motion() {
    let (header, rows) = ARM.split_at(ARM.find("0 0 0 0 0 0 0 0 0").unwrap());
    let variants = [
        ARM.replace('\n', "\r\n\r\n").replace(' ', "\t"),
        ARM.to_lowercase(),
        ARM.replace("\n {", "{").replace("Frames: ", "Frames :"),
        ARM.replace('.', ","),
        format!("\u{feff}# exported\n{ARM}\u{1a}"),
        format!("{header}{}", rows.replace("0 0 0 ", "0 0 0\n")),
        format!("{header}{}", rows.replace('\n', " ")),
    ];
    for text in variants {
        assert_eq!(places(&read(&text).unwrap(), 0.5), places(&read(ARM).unwrap(), 0.5), "{text}");
    }
}

#[test]
fn a_wrong_frame_count_is_a_note() {
    for stated in ["0", "1", "99999999999"] {
        let model = read(&ARM.replace("Frames: 2", &format!("Frames: {stated}"))).unwrap();
        assert_eq!(model.clips[0].duration(), 0.5);
        assert!(model.notes.iter().any(|note| note.contains("there are 2")));
    }
}

#[test]
fn a_leading_calibration_pose_gives_way_to_the_first_captured_frame() {
    let joints = "JOINT j { OFFSET 0 0.3 0 CHANNELS 3 Zrotation Xrotation Yrotation\n".repeat(5);
    let motion = |degrees: [&str; 3]| {
        let rows = degrees.map(|angle| format!("{angle} ").repeat(15)).join("\n");
        read(&format!("HIERARCHY\n{joints}}}}}}}}}}}MOTION Frames: 3 Frame Time: 1\n{rows}"))
            .unwrap()
    };
    let (jumps, starts) = (motion(["0", "20", "21"]), motion(["0", "20", "40"]));
    assert_eq!(places(&jumps, 0.0), places(&jumps, 1.0));
    assert!(jumps.notes.iter().any(|note| note.contains("calibration")));
    assert_ne!(places(&starts, 0.0), places(&starts, 1.0));
}

#[test]
fn each_fault_is_named_with_its_line() {
    let faults = [
        (ARM.replace("2.5", "NaN"), "line 20: \"NaN\" is not a finite number"),
        (
            ARM.replace("3 Zrotation", "3 Zrotaton"),
            "line 9: no channel named \"Zrotaton\" (did you",
        ),
        (
            ARM[..ARM.len() - 5].into(),
            "line 20: a frame has 7 numbers, and the joints have 9 channels; the file is truncated",
        ),
        (ARM[..60].into(), "line 5: the file is truncated"),
        (ARM[..ARM.find("Frames").unwrap()].into(), "line 17: the file is truncated"),
        (ARM.replace("  CHANNELS 3", "  CHANNELS 1 Xscale CHANNELS 3"), "line 9: a joint has two"),
        (ARM.replace("Time: 0.5", "Time: 0"), "line 18: the frame time"),
        (ARM.replace("}\nMOTION", "MOTION"), "line 15: joint \"Upper arm\" has no closing brace"),
        (
            format!("HIERARCHY\n{}", "ROOT a {".repeat(5000)),
            "line 2: there are more joints than the limit",
        ),
    ];
    for (text, expected) in faults {
        let message = read(&text).unwrap_err().to_string();
        assert!(message.starts_with(expected), "{message}");
    }
}

#[test]
fn a_person_stands_upright_whatever_the_axes_and_unit() {
    let (joints, z_up) = (rigs::mixamo(), Quat::from_rotation_x(90_f32.to_radians()));
    let sideways = Quat::from_rotation_z(90_f32.to_radians());
    for (offsets, world, unit) in [
        (z_up, z_up, 0.01),
        (Quat::IDENTITY, z_up, 0.0254),
        (sideways, Quat::IDENTITY, 1.0),
        (z_up, Quat::IDENTITY, 0.001),
    ] {
        let model = read(&person(&joints, offsets, world, unit)).unwrap();
        assert!((model.scale() / unit - 1.0).abs() < 1e-4, "{}", model.scale());
        assert!(model.skeleton.roles().get(Role::LeftHand).is_some());
        let (rest, walked) = (Pose::rest(&model.skeleton), places(&model, 2.0));
        for ((joint, rest), walked) in joints.iter().zip(rest.worlds()).zip(walked) {
            assert!(rest.translation().abs_diff_eq(joint.place, 1e-3), "{}", joint.name);
            assert!(walked.abs_diff_eq(joint.place + Vec3::Z * 2.0, 1e-3), "{}", joint.name);
        }
    }
}

#[test]
fn a_zero_pose_with_every_bone_along_x_is_replaced_by_a_standing_frame() {
    let joints = rigs::joints(
        "Hips=hips {#UpLeg=upper_leg #Leg=lower_leg #Foot=foot #Toe=toes} Spine=spine \
         {#Shoulder=shoulder #Arm=upper_arm #ForeArm=lower_arm #Hand=hand} Head=head",
        ["Left", "Right"],
    );
    let onward = |index: usize| {
        let next = joints.iter().rfind(|joint| joint.parent == Some(index));
        next.map_or(Vec3::X, |next| (next.place - joints[index].place).normalize())
    };
    let axes = |index: usize| Quat::from_rotation_arc(Vec3::X, onward(index));
    let rig = rigs::model(&joints, axes).skeleton;
    let (mut text, mut row) = (String::from("HIERARCHY\n"), String::new());
    for (index, bone) in rig.bones().iter().enumerate() {
        let [x, y, z] = bone.rest.translation.to_array();
        let (a, b, c) = bone.rest.rotation.to_euler(sinew::glam::EulerRot::YXZ);
        write!(
            text,
            "JOINT {} {{ OFFSET {x} {y} {z} CHANNELS 3 Yrotation Xrotation Zrotation ",
            bone.name
        )
        .unwrap();
        write!(row, "{} {} {} ", a.to_degrees(), b.to_degrees(), c.to_degrees()).unwrap();
        text += &"}\n".repeat((0..=index).filter(|&b| rig.subtree(b).end == index + 1).count());
    }
    let model = read(&format!("{text}MOTION\nFrames: 1\nFrame Time: 1\n{row}")).unwrap();
    let rest = Pose::rest(&model.skeleton);
    let hand = rigs::own_place(&rest, Vec3::Z, Role::LeftHand).unwrap();
    assert!(hand.abs_diff_eq(rigs::place("hand"), 1e-3), "{hand}");
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 128, rng_seed: RngSeed::Fixed(5), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn any_chain_in_any_rotation_orders_matches_a_product_of_matrices(
        chain in prop::collection::vec(
            (Just([0, 1, 2]).prop_shuffle(), prop::array::uniform3(-1.0..1.0), prop::array::uniform3(-400.0..400.0), any::<bool>()),
            2..6,
        )
    ) {
        let (mut text, mut row) = (String::from("HIERARCHY\n"), String::new());
        let (mut place, mut axes, mut expected) = (DVec3::ZERO, DMat3::IDENTITY, Vec::new());
        for (order, [x, y, z], degrees, has_position) in &chain {
            let turns = order.map(|axis: usize| format!("{}rotation", ["X", "Y", "Z"][axis])).join(" ");
            if *has_position {
                write!(text, "JOINT j\n{{ OFFSET 0.5 0 0 CHANNELS 6 Zposition Xposition Yposition {turns}\n").unwrap();
                write!(row, "{z} {x} {y} ").unwrap();
            } else {
                write!(text, "JOINT j\n{{ OFFSET {x} {y} {z} CHANNELS 3 {turns}\n").unwrap();
            }
            place += axes * DVec3::new(*x, *y, *z);
            expected.push(place.as_vec3());
            for (&axis, &degrees) in order.iter().zip(degrees) {
                write!(row, "{degrees:e} ").unwrap();
                axes *= DMat3::from_axis_angle(DVec3::AXES[axis], f64::to_radians(degrees));
            }
        }
        let model = read(&format!("{text}{}MOTION\nFrames: 1\nFrame Time: 1\n{row}", "}".repeat(chain.len()))).unwrap();
        let to_file = model.skeleton.base().to_matrix().inverse();
        for (found, expected) in places(&model, 0.0).into_iter().zip(expected) {
            prop_assert!(to_file.transform_point3(found).abs_diff_eq(expected, 1e-4));
        }
    }

    #[test]
    fn a_damaged_file_gives_an_error_or_a_finite_pose(edits in prop::collection::vec((0..ARM.len(), 0..12_usize, "[{}0-9e \n.-]{0,4}|JOINT|MOTION|End"), 1..4)) {
        let mut bytes = ARM.as_bytes().to_vec();
        for (start, length, text) in edits {
            bytes.splice(start.min(bytes.len())..(start + length).min(bytes.len()), text.bytes());
        }
        if let Ok(model) = Model::from_bytes(&bytes) {
            prop_assert!(model.clips.is_empty() || places(&model, 0.25).iter().all(|place| place.is_finite()));
        }
    }
}

#[test]
#[ignore = "needs SINEW_CORPUS"]
fn corpus_people_rest_upright_at_a_human_size_and_the_dog_is_no_humanoid() {
    for file in corpus::HUMAN_MOTION {
        let model = Model::load(corpus::path(file)).unwrap();
        let height = |pose: &[Vec3], role| pose[model.skeleton.roles().get(role).unwrap()].y;
        let start = places(&model, 0.05);
        assert!((1.0..1.9).contains(&height(&start, Role::Head)), "{file}");
        assert!((0.0..0.5).contains(&height(&start, Role::LeftFoot)), "{file}");
        assert_eq!(model.skeleton.forward(), Vec3::Z, "{file}");
    }
    let dog = Model::load(corpus::path("mocap/dog_run.bvh")).unwrap();
    assert!(dog.skeleton.roles().is_empty() && dog.skeleton.base().rotation == Quat::IDENTITY);
}
