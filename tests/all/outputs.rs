//! What the command line writes: whole files, never over an input, with names that stay text.
#![cfg(feature = "cli")]

use std::fs;
use std::io::Write;

use serde_json::{Value, json};
use sinew::formats::Draft;

use crate::folder::Folder;
use crate::gltf::arm;

#[test]
fn no_output_replaces_an_input_however_it_is_spelt() {
    let (folder, (mut document, buffer)) = (Folder::new(), arm());
    document["buffers"][0]["uri"] = "arm%20data".into();
    document["images"] = json!([{ "uri": "skin.svg" }]);
    let inputs = [
        ("arm.gltf", document.to_string().into_bytes()),
        ("arm data", buffer),
        ("skin.svg", b"<svg/>".into()),
        ("p.ron", b"()".into()),
        ("s.ron", br#"(characters: [(model: "arm.gltf", profile_file: "p.ron")])"#.into()),
    ];
    inputs.iter().for_each(|(name, bytes)| folder.write(name, bytes));
    fs::create_dir(folder.path("sub")).unwrap();
    let mut lines = vec![
        "run s.ron --trace s.ron",
        "run s.ron --trace sub/../p.ron",
        "run s.ron --plot skin.svg",
        "run arm.gltf --trace a --plot ./a",
        "rig arm.gltf -o ./arm.gltf",
        "rig arm.gltf -o skin.svg",
        "rig arm.gltf --profile p.ron -o p.ron",
        "tune s.ron -o p.ron",
    ];
    #[cfg(unix)]
    {
        for (to, name) in [("arm data", "data"), (".", "here"), ("new", "ahead")] {
            std::os::unix::fs::symlink(to, folder.path(name)).unwrap();
        }
        lines.extend([
            "run arm.gltf --bake data",
            "run here/s.ron --trace p.ron",
            "run arm.gltf --trace ahead --plot new",
        ]);
    }
    for line in lines {
        assert!(folder.refusal(line).contains("also an input or another output"), "{line}");
    }
    assert!(inputs.iter().all(|(name, bytes)| fs::read(folder.path(name)).unwrap() == *bytes));
}

#[test]
fn a_save_that_is_not_finished_leaves_the_old_file_and_nothing_else() {
    let folder = Folder::new();
    folder.write("out.glb", "old");
    let mut draft = Draft::new(folder.path("out.glb")).unwrap();
    draft.write_all(&[1; 100_000]).unwrap();
    assert_eq!(folder.read("out.glb"), "old");
    drop(draft);
    // With no steps there is nothing to bake, which is found only at the end.
    folder.refusal("run mannequin --seconds 0 --bake out.glb");
    assert_eq!(folder.read("out.glb"), "old");
    assert_eq!(fs::read_dir(folder.path("")).unwrap().count(), 1);
}

#[test]
fn names_stay_text_in_svg_json_and_the_terminal() {
    const NAME: &str = "</text><b>&\"\\\u{1b}[2J\u{9b}\u{202e}\u{ffff}\n";
    let (folder, mut document) = (Folder::new(), arm().0);
    document["nodes"][2]["name"] = NAME.into();
    document["animations"][0]["name"] = NAME.into();
    folder.write("arm.gltf", document.to_string());
    let is_inert = |text: &str| !text.contains(['\u{1b}', '\u{9b}', '\u{202e}', '\u{ffff}']);
    for line in ["rig arm.gltf -o p.ron", "rig arm.gltf --json", "run arm.gltf --clip fly"] {
        let output = folder.sinew(line);
        let text = String::from_utf8([output.stdout, output.stderr].concat()).unwrap();
        assert!(text.contains("<b>") && is_inert(&text), "{line}: {text:?}");
    }
    let is_named = |list: &Value, key| list.as_array().unwrap().iter().any(|it| it[key] == NAME);
    assert!(is_named(&folder.json("rig arm.gltf --profile p.ron")["bodies"], "bone"));
    let (header, _) = folder.trace("run arm.gltf --seconds 0.1 --plot a.svg");
    assert!(is_named(&header["bones"], "name"));
    let svg = folder.read("a.svg");
    assert!(svg.contains("&lt;b&gt;&amp;") && !svg.contains("<b>") && is_inert(&svg), "{svg}");
}
