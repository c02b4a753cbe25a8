//! Other people's characters, from the folder that `SINEW_CORPUS` names.
//! Tests that read them are `#[ignore]`d, so that a fresh clone passes without the folder.

use std::path::PathBuf;

use sinew::skeleton::Model;

/// The path of a file in the corpus, such as `characters/Fox.glb`.
pub fn path(file: &str) -> PathBuf {
    let folder = std::env::var_os("SINEW_CORPUS").expect("SINEW_CORPUS names the corpus folder");
    PathBuf::from(folder).join(file)
}

/// Every glTF and VRM character.
pub const CHARACTERS: &[&str] = &[
    "characters/CesiumMan.glb",
    "characters/Fox.glb",
    "characters/cool_loops.vrm",
    "characters/kaykit_Knight.glb",
    "characters/kenney_mini/character-soldier.glb",
    "characters/kenney_rigid/character.glb",
    "characters/m2m_horse.glb",
    "characters/m2m_human_centimetres.glb",
    "characters/m2m_human_unreal_names.glb",
    "characters/m2m_spider.glb",
    "characters/quaternius_robot.glb",
    "characters/quaternius_ual/AnimationLibrary_Godot_Standard.gltf",
    "characters/rigify_lumberjack.glb",
    "characters/vrm1_pixiv_uvtest.vrm",
];

/// Every capture of a person.
pub const HUMAN_MOTION: &[&str] = &[
    "mocap/cmu_12_01_walk.bvh",
    "mocap/cmu_max_131_03_metres.bvh",
    "mocap/fair_jumping.bvh",
    "mocap/mass_cartwheel.bvh",
    "mocap/mass_run.bvh",
    "mocap/pybvh_mixed_orders.bvh",
];

/// Every character that is a humanoid, with its file's name.
pub fn humanoids() -> Vec<(&'static str, Model)> {
    let models = CHARACTERS.iter().map(|&file| (file, Model::load(path(file)).unwrap()));
    models.filter(|(_, model)| !model.skeleton.roles().is_empty()).collect()
}
