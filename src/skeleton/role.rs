use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

macro_rules! roles {
    ($($role:ident $name:literal,)*) => {
        /// A bone's part in a humanoid. The names are VRM 1.0's, in snake case.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
        #[non_exhaustive]
        pub enum Role {
            $(#[doc = concat!("`", $name, "`")] #[serde(rename = $name)] $role,)*
        }

        impl Role {
            /// Every role: the trunk, the left side, the right side, then the fingers.
            pub const ALL: &[Role] = &[$(Role::$role,)*];

            /// The name used in files and on the command line.
            pub fn name(self) -> &'static str {
                match self { $(Role::$role => $name,)* }
            }
        }
    };
}

roles! {
    Hips "hips",
    Spine "spine",
    Chest "chest",
    UpperChest "upper_chest",
    Neck "neck",
    Head "head",
    Jaw "jaw",
    LeftEye "left_eye",
    LeftShoulder "left_shoulder",
    LeftUpperArm "left_upper_arm",
    LeftLowerArm "left_lower_arm",
    LeftHand "left_hand",
    LeftUpperLeg "left_upper_leg",
    LeftLowerLeg "left_lower_leg",
    LeftFoot "left_foot",
    LeftToes "left_toes",
    RightEye "right_eye",
    RightShoulder "right_shoulder",
    RightUpperArm "right_upper_arm",
    RightLowerArm "right_lower_arm",
    RightHand "right_hand",
    RightUpperLeg "right_upper_leg",
    RightLowerLeg "right_lower_leg",
    RightFoot "right_foot",
    RightToes "right_toes",
    LeftThumbMetacarpal "left_thumb_metacarpal",
    LeftThumbProximal "left_thumb_proximal",
    LeftThumbDistal "left_thumb_distal",
    LeftIndexProximal "left_index_proximal",
    LeftIndexIntermediate "left_index_intermediate",
    LeftIndexDistal "left_index_distal",
    LeftMiddleProximal "left_middle_proximal",
    LeftMiddleIntermediate "left_middle_intermediate",
    LeftMiddleDistal "left_middle_distal",
    LeftRingProximal "left_ring_proximal",
    LeftRingIntermediate "left_ring_intermediate",
    LeftRingDistal "left_ring_distal",
    LeftLittleProximal "left_little_proximal",
    LeftLittleIntermediate "left_little_intermediate",
    LeftLittleDistal "left_little_distal",
    RightThumbMetacarpal "right_thumb_metacarpal",
    RightThumbProximal "right_thumb_proximal",
    RightThumbDistal "right_thumb_distal",
    RightIndexProximal "right_index_proximal",
    RightIndexIntermediate "right_index_intermediate",
    RightIndexDistal "right_index_distal",
    RightMiddleProximal "right_middle_proximal",
    RightMiddleIntermediate "right_middle_intermediate",
    RightMiddleDistal "right_middle_distal",
    RightRingProximal "right_ring_proximal",
    RightRingIntermediate "right_ring_intermediate",
    RightRingDistal "right_ring_distal",
    RightLittleProximal "right_little_proximal",
    RightLittleIntermediate "right_little_intermediate",
    RightLittleDistal "right_little_distal",
}

/// A character's own left or right.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Side {
    /// Toward +X when the character faces +Z.
    Left,
    /// Toward -X when the character faces +Z.
    Right,
}

impl Role {
    /// The role that [`name`](Self::name) gives this name.
    pub fn from_name(name: &str) -> Option<Self> {
        Self::ALL.iter().copied().find(|role| role.name() == name)
    }

    /// Whether it is part of a finger or thumb.
    pub fn is_finger(self) -> bool {
        self >= Self::LeftThumbMetacarpal
    }

    /// The same part on the other side. A role of the trunk or head is its own mirror.
    #[must_use]
    pub fn mirrored(self) -> Self {
        let across = match self.is_finger() {
            true => Self::RightThumbMetacarpal as usize - Self::LeftThumbMetacarpal as usize,
            false => Self::RightEye as usize - Self::LeftEye as usize,
        };
        match self.side() {
            Some(Side::Left) => Self::ALL[self as usize + across],
            Some(Side::Right) => Self::ALL[self as usize - across],
            None => self,
        }
    }

    /// The same part on `side`.
    #[must_use]
    pub fn on(self, side: Side) -> Self {
        if self.side() == Some(side) { self } else { self.mirrored() }
    }

    /// The side it is on; none for the trunk and head.
    pub fn side(self) -> Option<Side> {
        match self.name().split_once('_') {
            Some(("left", _)) => Some(Side::Left),
            Some(("right", _)) => Some(Side::Right),
            _ => None,
        }
    }
}

/// The role's [name](Role::name), so that a role serves wherever a bone's name does.
impl From<Role> for String {
    fn from(role: Role) -> Self {
        role.name().into()
    }
}

/// Which bone, by index, plays each humanoid role.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Roles(BTreeMap<Role, usize>);

impl Roles {
    /// The bone that plays `role`.
    pub fn get(&self, role: Role) -> Option<usize> {
        self.0.get(&role).copied()
    }

    /// The bone that plays `role` or, on a simpler rig, the one that covers that part of the body:
    /// the spine for a missing chest, the arm for a missing hand.
    pub fn nearest(&self, role: Role) -> Option<usize> {
        use Role::*;
        self.get(role).or_else(|| {
            self.nearest(match role {
                Spine => Hips,
                Chest => Spine,
                UpperChest => Chest,
                Neck => Head,
                LeftLowerArm => LeftUpperArm,
                RightLowerArm => RightUpperArm,
                LeftHand => LeftLowerArm,
                RightHand => RightLowerArm,
                LeftLowerLeg => LeftUpperLeg,
                RightLowerLeg => RightUpperLeg,
                LeftFoot => LeftLowerLeg,
                RightFoot => RightLowerLeg,
                _ => return None,
            })
        })
    }

    /// The role that `bone` plays.
    pub fn role_of(&self, bone: usize) -> Option<Role> {
        self.iter().find(|&(_, player)| player == bone).map(|(role, _)| role)
    }

    /// Gives `role` to `bone`.
    pub fn insert(&mut self, role: Role, bone: usize) {
        self.0.insert(role, bone);
    }

    /// Each role that is played, with its bone, in the order of [`Role::ALL`].
    pub fn iter(&self) -> impl Iterator<Item = (Role, usize)> + '_ {
        self.0.iter().map(|(&role, &bone)| (role, bone))
    }

    /// Whether the rig is no humanoid.
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }
}

impl FromIterator<(Role, usize)> for Roles {
    fn from_iter<Pairs: IntoIterator<Item = (Role, usize)>>(pairs: Pairs) -> Self {
        Self(pairs.into_iter().collect())
    }
}
