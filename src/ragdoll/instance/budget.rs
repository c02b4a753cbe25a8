//! A cap on how many ragdolls are simulated at once.

use rapier3d::prelude::ImpulseJointSet;

use super::Ragdoll;

/// A ragdoll's standing with [`limit_awake`].
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Claim {
    priority: f32,
    is_denied: bool,
    /// Whether, while dormant, it saw something coming in the last step.
    pub is_approached: bool,
}

impl Claim {
    /// A denial holds for one step, so that it ends when the game stops setting a budget.
    pub fn take_denial(&mut self) -> bool {
        std::mem::take(&mut self.is_denied)
    }
}

/// Lets at most `most` of `ragdolls` be simulated in the coming step. Call it after the step's hits
/// and before the ragdolls are prepared or driven.
///
/// The highest [priorities](Ragdoll::set_priority) win, and among equals those that are awake. The
/// rest ease back into their clips, and nothing pushes them. A ragdoll that its clip cannot stand in
/// for, such as a fallen one, comes first and is never refused. A sleeping one does not count.
pub fn limit_awake<'a>(ragdolls: impl IntoIterator<Item = &'a mut Ragdoll>, most: usize) {
    let mut claimants = Vec::new();
    for ragdoll in ragdolls {
        ragdoll.dormancy.claim.is_denied = true;
        let is_roused = ragdoll.dormancy.claim.is_approached || ragdoll.is_struck;
        let needs_physics = ragdoll.needs_physics();
        if is_roused || (!ragdoll.is_asleep() && (needs_physics || !ragdoll.is_dormant())) {
            claimants.push((needs_physics, ragdoll));
        }
    }
    claimants.sort_by(|(a_needs, a), (b_needs, b)| {
        let by_priority = b.dormancy.claim.priority.total_cmp(&a.dormancy.claim.priority);
        b_needs.cmp(a_needs).then(by_priority).then(a.is_dormant().cmp(&b.is_dormant()))
    });
    claimants
        .iter_mut()
        .take(most)
        .for_each(|(_, ragdoll)| ragdoll.dormancy.claim.is_denied = false);
}

impl Ragdoll {
    /// Sets its rank for [`limit_awake`], such as minus its distance from the camera. It starts at 0.
    pub fn set_priority(&mut self, priority: f32) {
        self.dormancy.claim.priority = if priority.is_nan() { f32::MIN } else { priority };
    }

    pub(super) fn can_be_denied(&self, joints: &ImpulseJointSet) -> bool {
        !(self.needs_physics() || self.is_tied(joints))
    }

    /// Whether a joint holds it to something else.
    pub(super) fn is_tied(&self, joints: &ImpulseJointSet) -> bool {
        if joints.is_empty() {
            return false;
        }
        let mut attached = self.handles.iter().flat_map(|&handle| joints.attached_joints(handle));
        attached.any(|(first, second, _, joint)| {
            joint.data.is_enabled()
                && !(self.handles.contains(&first) && self.handles.contains(&second))
        })
    }

    /// Whether it would not come back to its clip by itself.
    fn needs_physics(&self) -> bool {
        let is_off_clip = |body: usize| {
            !self.is_exact_at(self.ceiling(body))
                || self.exertion.weights()[body].pin == 0.0
                || self.exertion.efforts()[body].tether.is_some()
        };
        !self.dormancy.is_allowed || (0..self.handles.len()).any(is_off_clip)
    }
}
