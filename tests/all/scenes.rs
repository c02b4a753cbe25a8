//! Scene files, the runner and its reports.

use std::fs;

use sinew::scene::{Report, Scene, Simulation, Stage, builtin_scenes};

fn run(scene: Scene) -> Report {
    Simulation::new(&Stage::new(scene).unwrap()).unwrap().run().unwrap()
}

fn refusal(text: &str) -> String {
    Scene::parse(text).and_then(Stage::new).unwrap_err().to_string()
}

#[test]
fn every_built_in_scene_meets_its_expectations() {
    for name in builtin_scenes() {
        let report = run(Scene::open(name).unwrap());
        assert!(
            !report.expectations.is_empty() && report.meets_expectations(),
            "{name}:\n{report}"
        );
    }
}

#[test]
fn every_file_in_the_scenes_folder_is_built_in() {
    for entry in fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/scenes")).unwrap() {
        let path = entry.unwrap().path();
        assert!(builtin_scenes().any(|name| path.file_stem().unwrap() == name), "{path:?}");
    }
}

#[test]
fn every_built_in_scene_reads_back_as_it_was_written() {
    for name in builtin_scenes() {
        let written = Scene::open(name).unwrap().to_ron().unwrap();
        assert_eq!(Scene::parse(&written).unwrap().to_ron().unwrap(), written, "{name}");
    }
    let hits = Scene::open("hits").unwrap();
    assert_eq!(Scene::parse(&hits.to_ron().unwrap()).unwrap(), hits);
}

#[test]
fn a_scene_saved_in_another_folder_still_finds_its_files() {
    let (first, second) = (tempfile::tempdir().unwrap(), tempfile::tempdir().unwrap());
    fs::write(first.path().join("hero.glb"), include_bytes!("../../assets/mannequin.glb")).unwrap();
    fs::write(first.path().join("a.ron"), "(seconds: 0.2, characters: [(model: \"hero.glb\")])")
        .unwrap();
    let scene = Scene::load(first.path().join("a.ron")).unwrap();
    scene.save(second.path().join("b.ron")).unwrap();
    assert_eq!(
        run(Scene::load(second.path().join("b.ron")).unwrap()).state_hash,
        run(scene).state_hash
    );
}

#[test]
fn a_bound_that_is_missed_or_never_measured_fails() {
    let text = "(seconds: 0.2, characters: [()], expect: [
        (of: Height(\"head\"), mean: (1, 2)), (of: Height(\"head\"), peak: (0, 1)), (of: Error, from: 9, mean: (0, 9))])";
    let report = run(Scene::parse(text).unwrap());
    assert_eq!(
        report.expectations.iter().map(|verdict| verdict.met).collect::<Vec<_>>(),
        [true, false, false]
    );
}

#[test]
fn an_event_acts_on_whom_it_names_in_the_step_that_begins_at_its_time() {
    let text = "(characters: [(name: \"a\"), (name: \"b\", at: (3, 0, 0))],
        timeline: [(at: 0.1, who: \"b\", action: Weights(pin: 0, muscle: 0))])";
    let mut simulation =
        Simulation::new(&Stage::new(Scene::parse(text).unwrap()).unwrap()).unwrap();
    for step in 1..=7 {
        simulation.step().unwrap();
        let limp: Vec<bool> =
            simulation.report().states.iter().map(|&state| state == "limp").collect();
        assert_eq!(limp, [false, step == 7]);
    }
}

#[test]
fn a_mistake_is_named_with_its_place() {
    for (text, words) in [
        (
            "(characters: [()],\n timeline: [(at: 1, action: Hit(bone: \"chset\", impulse: (1, 0, 0)))])",
            ["line 2", "\"chest\""],
        ),
        ("(characters: [()],\n\n secnods: 3)", ["line 3", "secnods"]),
        ("(characters: [(clip: \"fly\")])", ["fly", "idle"]),
        ("(characters: [()], hz: 0)", ["hz", "from 1"]),
        ("(characters: [()], seconds: NaN)", ["seconds", "NaN"]),
        ("(format: 99, characters: [()])", ["99", "upgrade"]),
        ("(characters: [()], props: [(shape: Ball(radius: -1))])", ["prop 1", "-1"]),
        (
            "(characters: [(name: \"a\")], expect: [(of: Error, who: \"b\", mean: (0, 1))])",
            ["expectation 1", "\"b\""],
        ),
        ("()", ["characters", "from 1"]),
    ] {
        let message = refusal(text);
        assert!(words.iter().all(|word| message.contains(word)), "{message}");
    }
}
