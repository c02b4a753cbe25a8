//! `sinew rig`, run as a user runs it.
#![cfg(feature = "cli")]

use crate::folder::Folder;

#[test]
fn a_saved_profile_scales_with_the_cube_of_the_height() {
    let folder = Folder::new();
    let saved = folder.json("rig mannequin --height 2 --mass 96 -o a.ragdoll.ron");
    assert_eq!(
        (&saved["roles"]["head"], &saved["bodies"][0]["bone"]),
        (&"head".into(), &"hips".into())
    );
    let halved = folder.json("rig mannequin --height 1 --profile a.ragdoll.ron");
    assert!((halved["mass"].as_f64().unwrap() - 12.0).abs() < 1e-3, "{}", halved["mass"]);
}

#[test]
fn the_table_has_a_row_for_each_body() {
    let folder = Folder::new();
    let table = String::from_utf8(folder.sinew("rig mannequin").stdout).unwrap();
    for body in folder.json("rig mannequin")["bodies"].as_array().unwrap() {
        assert!(table.lines().any(|row| row.split(' ').next() == body["bone"].as_str()), "{table}");
    }
}
