//! How large a scene may be. A few bytes can ask for a crowd, so totals are bounded as well as lists.

use super::{Action, Actor, CastMember, Prop, Scene};
use crate::{Error, Result};

pub(super) const MOST_TARGETS: usize = 1000;
pub(super) const MOST_EVENTS: usize = 50_000;
pub(super) const MOST_BOUNDS: usize = 1000;
/// For one character.
pub(super) const MOST_MOTORS: usize = 256;
pub(super) const MOST_WEIGHTS: usize = 1000;
/// For all props, thrown and held ones included. See [`Prop::piece_count`].
pub(super) const MOST_PIECES: usize = 100_000;
/// For all characters together.
const MOST_BONES: usize = 2_000_000;
const MOST_BODIES: usize = 500_000;
/// Bounds times characters.
const MOST_WATCHES: usize = 1_000_000;
/// The text that all crowds would take with each member written out.
const MOST_CROWD_BYTES: usize = 64 << 20;

/// Checks what needs no model.
pub(super) fn check_description(scene: &Scene) -> Result<()> {
    let characters = total(scene.characters.iter().map(Actor::count));
    Error::check_limit("characters", characters, Scene::MOST_CHARACTERS)?;
    Error::check_limit("targets", scene.targets.len(), MOST_TARGETS)?;
    let watches = characters.saturating_mul(scene.expect.len());
    Error::check_limit("expectations times characters", watches, MOST_WATCHES)?;

    let added = scene.timeline.iter().map(|event| match &event.action {
        Action::Throw(prop) => prop.piece_count(),
        Action::Hold { prop, .. } => {
            let holders = scene.characters.iter().filter(|actor| actor.is_called(&event.who));
            prop.piece_count() * total(holders.map(Actor::count))
        }
        _ => 0,
    });
    let pieces = total(scene.props.iter().map(Prop::piece_count).chain(added));
    Error::check_limit("pieces of props", pieces, MOST_PIECES)?;

    let crowds = scene.characters.iter().filter(|actor| actor.crowd.is_some());
    let bytes = |actor: &Actor| ron::to_string(actor).map_or(0, |text| text.len());
    let bytes = total(crowds.map(|actor| bytes(actor).saturating_mul(actor.count())));
    Error::check_limit("bytes of settings in all crowds' members", bytes, MOST_CROWD_BYTES)
}

/// The bones and bodies of the characters so far.
#[derive(Default)]
pub(super) struct CastSize {
    bones: usize,
    bodies: usize,
}

impl CastSize {
    pub fn add(&mut self, actor: &Actor, member: &CastMember) -> Result<()> {
        self.bones += actor.count() * member.model.skeleton.bones().len();
        self.bodies += actor.count() * member.rig.as_ref().map_or(0, |rig| rig.bodies().len());
        Error::check_limit("bones in the scene", self.bones, MOST_BONES)?;
        Error::check_limit("bodies in the scene", self.bodies, MOST_BODIES)
    }
}

fn total(counts: impl Iterator<Item = usize>) -> usize {
    counts.fold(0, usize::saturating_add)
}
