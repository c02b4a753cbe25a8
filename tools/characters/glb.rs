//! Writes a character as binary glTF.

use std::error::Error;

use glam::{Mat4, Quat, Vec3};
use gltf::binary::{Glb, Header};
use serde_json::{Value, json};

use crate::Character;
use crate::model::{Finish, Part};
use crate::motion::Clip;
use crate::rig::Rig;

const UNSIGNED_BYTE: u32 = 5121;
const UNSIGNED_SHORT: u32 = 5123;
const FLOAT: u32 = 5126;
const VERTEX_BUFFER: u32 = 34962;
const INDEX_BUFFER: u32 = 34963;

pub fn encode(character: &Character) -> Result<Vec<u8>, Box<dyn Error>> {
    let Character { name, rig, mesh, clips } = character;
    let mut buffer = Buffer::default();
    let (mut primitives, mut materials) = (Vec::new(), Vec::new());
    for (finish, part) in &mesh.parts {
        primitives.push(primitive(&mut buffer, rig, part, materials.len())?);
        materials.push(material(*finish));
    }
    let unbind = rig.bones.iter().map(|bone| Mat4::from_translation(-bone.position));
    let unbind = buffer.floats("MAT4", unbind.map(|matrix| matrix.to_cols_array()), None);
    let animations: Vec<_> = clips.iter().map(|clip| animation(&mut buffer, clip)).collect();
    let joints: Vec<_> = (0..rig.bones.len()).collect();
    let mut nodes: Vec<_> = joints.iter().map(|&bone| node(rig, bone)).collect();
    nodes.push(json!({ "name": name, "mesh": 0, "skin": 0 }));
    let mut document = json!({
        "asset": { "version": "2.0", "generator": "Sinew generate_characters" },
        "scene": 0,
        "scenes": [{ "name": name, "nodes": [0, joints.len()] }],
        "nodes": nodes,
        "skins": [{ "joints": joints, "skeleton": 0, "inverseBindMatrices": unbind }],
        "meshes": [{ "name": name, "primitives": primitives }],
        "materials": materials,
        "accessors": buffer.accessors,
        "bufferViews": buffer.views,
        "buffers": [{ "byteLength": buffer.bytes.len() }],
    });
    if !animations.is_empty() {
        document["animations"] = animations.into();
    }
    // The same bytes whether or not another crate turns on serde_json's `preserve_order`.
    document.sort_all_objects();
    let header = Header { magic: *b"glTF", version: 2, length: 0 };
    let json = serde_json::to_vec(&document)?.into();
    Ok(Glb { header, json, bin: Some(buffer.bytes.into()) }.to_vec()?)
}

fn node(rig: &Rig, bone: usize) -> Value {
    let translation = rig.offset(bone).to_array().map(|x| (f64::from(x) * 1e6).round() / 1e6);
    let mut node = json!({ "name": rig.bones[bone].name, "translation": translation });
    let children: Vec<_> =
        (0..rig.bones.len()).filter(|&child| rig.bones[child].parent == Some(bone)).collect();
    if !children.is_empty() {
        node["children"] = children.into();
    }
    node
}

fn material(finish: Finish) -> Value {
    let (name, roughness) = match finish {
        Finish::Matte => ("matte", 0.85),
        Finish::Satin => ("satin", 0.45),
        Finish::Gloss => ("gloss", 0.15),
    };
    json!({
        "name": name,
        "pbrMetallicRoughness": { "metallicFactor": 0.0, "roughnessFactor": roughness },
    })
}

fn primitive(
    buffer: &mut Buffer,
    rig: &Rig,
    part: &Part,
    material: usize,
) -> Result<Value, Box<dyn Error>> {
    let points = || part.vertices.iter().map(|vertex| vertex.position);
    let position = buffer.floats("VEC3", points().map(Vec3::into), Some(VERTEX_BUFFER));
    let (min, max) = (points().fold(Vec3::MAX, Vec3::min), points().fold(Vec3::MIN, Vec3::max));
    buffer.bound(position, &min.to_array(), &max.to_array());
    let normals = part.vertices.iter().map(|vertex| vertex.normal.to_array());
    let colors = part.vertices.iter().map(|vertex| vertex.color.extend(1.0).to_array());
    let colors = colors.map(|color| color.map(|channel| (channel * 255.0).round() as u8));
    let (joints, weights): (Vec<_>, Vec<_>) = part.skins.iter().map(|s| s.quantized(rig)).unzip();
    let attributes = json!({
        "POSITION": position,
        "NORMAL": buffer.floats("VEC3", normals, Some(VERTEX_BUFFER)),
        "COLOR_0": buffer.byte_attribute(colors.collect(), true),
        "JOINTS_0": buffer.byte_attribute(joints, false),
        "WEIGHTS_0": buffer.byte_attribute(weights, true),
    });
    let mut indices = Vec::new();
    for &index in part.triangles.as_flattened() {
        indices.extend(u16::try_from(index)?.to_le_bytes());
    }
    let count = indices.len() / 2;
    let indices = buffer.push("SCALAR", UNSIGNED_SHORT, count, &indices, Some(INDEX_BUFFER));
    Ok(json!({ "attributes": attributes, "indices": indices, "material": material }))
}

/// Bones that stay at rest get no channel, which leaves them to the library's motors.
fn animation(buffer: &mut Buffer, clip: &Clip) -> Value {
    let steps = clip.keys.len() - 1;
    let times = (0..=steps).map(|step| [step as f32 / steps as f32 * clip.seconds]);
    let input = buffer.floats("SCALAR", times, None);
    buffer.bound(input, &[0.0], &[clip.seconds]);
    let hips = buffer.floats("VEC3", clip.keys.iter().map(|key| key.hips.to_array()), None);
    let mut tracks = vec![(0, "translation", hips)];
    for bone in 0..clip.keys[0].rotations.len() {
        let rotations = clip.keys.iter().map(|key| key.rotations[bone].normalize());
        if rotations.clone().any(|rotation| !rotation.abs_diff_eq(Quat::IDENTITY, 1e-6)) {
            tracks.push((bone, "rotation", buffer.floats("VEC4", rotations.map(Quat::into), None)));
        }
    }
    let (mut channels, mut samplers) = (Vec::new(), Vec::new());
    for (sampler, (node, path, output)) in tracks.into_iter().enumerate() {
        channels.push(json!({ "sampler": sampler, "target": { "node": node, "path": path } }));
        samplers.push(json!({ "input": input, "output": output }));
    }
    json!({ "name": clip.name, "channels": channels, "samplers": samplers })
}

/// The binary chunk, with one view per accessor. Methods that add data return the accessor.
#[derive(Default)]
struct Buffer {
    bytes: Vec<u8>,
    views: Vec<Value>,
    accessors: Vec<Value>,
}

impl Buffer {
    fn push(
        &mut self,
        shape: &str,
        component: u32,
        count: usize,
        data: &[u8],
        target: Option<u32>,
    ) -> usize {
        let index = self.views.len();
        let offset = self.bytes.len();
        self.views.push(json!({ "buffer": 0, "byteOffset": offset, "byteLength": data.len() }));
        if let Some(target) = target {
            self.views[index]["target"] = target.into();
        }
        self.accessors.push(
            json!({ "bufferView": index, "type": shape, "componentType": component, "count": count }),
        );
        self.bytes.extend(data);
        self.bytes.resize(self.bytes.len().next_multiple_of(4), 0);
        index
    }

    fn floats<const N: usize>(
        &mut self,
        shape: &str,
        items: impl Iterator<Item = [f32; N]>,
        target: Option<u32>,
    ) -> usize {
        let data: Vec<u8> = items.flatten().flat_map(f32::to_le_bytes).collect();
        self.push(shape, FLOAT, data.len() / (4 * N), &data, target)
    }

    fn byte_attribute(&mut self, items: Vec<[u8; 4]>, normalized: bool) -> usize {
        let data = items.as_flattened();
        let index = self.push("VEC4", UNSIGNED_BYTE, items.len(), data, Some(VERTEX_BUFFER));
        self.accessors[index]["normalized"] = normalized.into();
        index
    }

    fn bound(&mut self, accessor: usize, min: &[f32], max: &[f32]) {
        self.accessors[accessor]["min"] = min.into();
        self.accessors[accessor]["max"] = max.into();
    }
}
