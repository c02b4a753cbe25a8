use std::ops::{Index, IndexMut};

use glam::Quat;

use crate::skeleton::Role;

pub(super) const ROLES: usize = Role::ALL.len();

/// How far each part of a body is turned from the T-pose, as a whole and not from its parent.
/// Two humanoids with the same attitudes point their limbs the same way.
#[derive(Clone, Debug)]
pub(crate) struct Attitudes([Quat; ROLES]);

impl Attitudes {
    /// Asks for each role's attitude, given its parent's.
    pub fn build(mut attitude: impl FnMut(Role, Quat) -> Quat) -> Self {
        let mut all = Self([Quat::IDENTITY; ROLES]);
        for &role in Role::ALL {
            all[role] = attitude(role, role.parent().map_or(Quat::IDENTITY, |parent| all[parent]));
        }
        all
    }
}

impl Index<Role> for Attitudes {
    type Output = Quat;

    fn index(&self, role: Role) -> &Quat {
        &self.0[role as usize]
    }
}

impl IndexMut<Role> for Attitudes {
    fn index_mut(&mut self, role: Role) -> &mut Quat {
        &mut self.0[role as usize]
    }
}
