//! RON as a profile, through to a rig, and as a scene, through to its first steps.
#![no_main]

use std::sync::LazyLock;

use sinew::formats::ProfileFile;
use sinew::scene::{Scene, Simulation, Stage};
use sinew::{Model, Result, Rig};

const FIGURE: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../tests/fixtures/walk.bvh");
static MODEL: LazyLock<Model> = LazyLock::new(|| Model::load(FIGURE).unwrap());

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    for error in [try_profile(bytes), try_scene(bytes)].into_iter().filter_map(Result::err) {
        assert!(!error.to_string().contains(char::is_control));
    }
});

fn try_profile(bytes: &[u8]) -> Result<()> {
    let profile = ProfileFile::from_bytes(bytes, "a.ragdoll.ron")?.apply(&MODEL)?;
    let rig = Rig::new(&MODEL, &profile)?;
    assert!(rig.mass().is_finite() && rig.size().is_finite());
    ProfileFile::parse(&profile.to_ron()?).expect("a saved profile reads back");
    Ok(())
}

fn try_scene(bytes: &[u8]) -> Result<()> {
    let mut scene = Scene::parse(&String::from_utf8_lossy(bytes))?;
    // No path that the fuzzer made up is opened, and no crowd is large enough to slow it.
    for actor in &mut scene.characters {
        (actor.model, actor.profile_file) = (FIGURE.into(), None);
        actor.animation = actor.animation.take().map(|_| FIGURE.into());
        actor.crowd.iter_mut().for_each(|crowd| crowd.count %= 4);
    }
    let stage = Stage::new(scene)?;
    Scene::parse(&stage.scene().to_ron()?).expect("a saved scene reads back");
    let mut simulation = Simulation::new(&stage)?;
    (0..2).try_for_each(|_| simulation.step())
}
