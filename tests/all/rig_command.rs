//! `sinew rig`, run as a user runs it.
#![cfg(feature = "cli")]

use std::path::Path;
use std::process::{Command, Output};

use serde_json::Value;

fn rig(folder: &Path, args: &[&str]) -> Output {
    Command::new(env!("CARGO_BIN_EXE_sinew"))
        .current_dir(folder)
        .arg("rig")
        .args(args)
        .output()
        .unwrap()
}

fn report(folder: &Path, args: &[&str]) -> Value {
    serde_json::from_slice(&rig(folder, &[&["mannequin", "--json"], args].concat()).stdout).unwrap()
}

#[test]
fn a_saved_profile_scales_with_the_cube_of_the_height() {
    let folder = tempfile::tempdir().unwrap();
    let saved = report(folder.path(), &["--height", "2", "--mass", "96", "-o", "a.ragdoll.ron"]);
    assert_eq!(
        (&saved["roles"]["head"], &saved["bodies"][0]["bone"]),
        (&"head".into(), &"hips".into())
    );
    let halved = report(folder.path(), &["--height", "1", "--profile", "a.ragdoll.ron"]);
    assert!((halved["mass"].as_f64().unwrap() - 12.0).abs() < 1e-3, "{}", halved["mass"]);
}

#[test]
fn the_table_has_a_row_for_each_body() {
    let folder = tempfile::tempdir().unwrap();
    let table = String::from_utf8(rig(folder.path(), &["mannequin"]).stdout).unwrap();
    for body in report(folder.path(), &[])["bodies"].as_array().unwrap() {
        assert!(table.lines().any(|row| row.split(' ').next() == body["bone"].as_str()), "{table}");
    }
}

#[test]
fn an_input_is_never_overwritten() {
    let folder = tempfile::tempdir().unwrap();
    let model = include_bytes!("../../assets/mannequin.glb");
    std::fs::write(folder.path().join("hero.glb"), model).unwrap();
    assert_eq!(rig(folder.path(), &["hero.glb", "-o", "./hero.glb"]).status.code(), Some(2));
    assert_eq!(std::fs::read(folder.path().join("hero.glb")).unwrap(), model);
}
