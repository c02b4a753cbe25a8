//! Bones, and how a vertex is bound to them.

use glam::{Vec3, vec3};

/// Reflects a point from one side of a character to the other.
pub const MIRROR: Vec3 = vec3(-1.0, 1.0, 1.0);

/// At rest every bone's axes are the world's.
pub struct Bone {
    pub name: String,
    pub parent: Option<usize>,
    /// World space, at rest.
    pub position: Vec3,
}

/// Parents come before their children, and the root is first.
pub struct Rig {
    pub bones: Vec<Bone>,
}

impl Rig {
    /// From chains, each hanging from a named bone. A chain on the left gets a twin on the right.
    pub fn new(hips: Vec3, chains: &[(&str, &[(&str, Vec3)])]) -> Self {
        let mut rig =
            Self { bones: vec![Bone { name: "hips".into(), parent: None, position: hips }] };
        for &(parent, chain) in chains {
            rig.hang(parent, chain.iter().map(|&(name, position)| (name.into(), position)));
            if chain[0].0.contains("left") {
                let twins = chain.iter().map(|&(name, at)| (twin_name(name), at * MIRROR));
                rig.hang(&twin_name(parent), twins);
            }
        }
        rig
    }

    fn hang(&mut self, parent: &str, chain: impl Iterator<Item = (String, Vec3)>) {
        let mut parent = self.index(parent);
        for (name, position) in chain {
            self.bones.push(Bone { name, parent: Some(parent), position });
            parent = self.bones.len() - 1;
        }
    }

    pub fn index(&self, name: &str) -> usize {
        let found = self.bones.iter().position(|bone| bone.name == name);
        found.unwrap_or_else(|| panic!("no bone is named {name}"))
    }

    /// A bone's rest position relative to its parent.
    pub fn offset(&self, bone: usize) -> Vec3 {
        let Bone { parent, position, .. } = self.bones[bone];
        position - parent.map_or(Vec3::ZERO, |parent| self.bones[parent].position)
    }
}

/// The right-hand name for a bone on the left; any other name is unchanged.
pub fn twin_name(name: &str) -> String {
    name.replace("left", "right")
}

/// The bones that move one vertex, with weights that sum to 1.
#[derive(Clone)]
pub struct Skin(Vec<(String, f32)>);

impl Skin {
    pub fn on(bone: &str) -> Self {
        Self(vec![(bone.into(), 1.0)])
    }

    /// Hands `share` of the vertex over to `bone`.
    pub fn toward(self, bone: &str, share: f32) -> Self {
        self.mix(Self::on(bone), share)
    }

    /// Hands `share` of the vertex over to the bones of `other`.
    pub fn mix(mut self, other: Self, share: f32) -> Self {
        self.0.iter_mut().for_each(|(_, weight)| *weight *= 1.0 - share);
        for (bone, weight) in other.0 {
            match self.0.iter_mut().find(|(name, _)| *name == bone) {
                Some((_, total)) => *total += weight * share,
                None => self.0.push((bone, weight * share)),
            }
        }
        self
    }

    pub fn mirrored(&self) -> Self {
        Self(self.0.iter().map(|(bone, weight)| (twin_name(bone), *weight)).collect())
    }

    /// The four strongest bones, and weights that sum to exactly 255.
    pub fn quantized(&self, rig: &Rig) -> ([u8; 4], [u8; 4]) {
        let mut strongest: Vec<_> = self.0.iter().map(|(bone, w)| (rig.index(bone), *w)).collect();
        strongest.sort_by(|a, b| b.1.total_cmp(&a.1));
        strongest.truncate(4);
        let total: f32 = strongest.iter().map(|(_, weight)| weight).sum();
        let (mut bones, mut weights) = ([0; 4], [0; 4]);
        for (slot, (bone, weight)) in strongest.into_iter().enumerate() {
            weights[slot] = (weight / total * 255.0) as u8;
            bones[slot] = if weights[slot] > 0 { bone as u8 } else { 0 };
        }
        weights[0] = 255 - weights[1..].iter().sum::<u8>();
        (bones, weights)
    }
}
