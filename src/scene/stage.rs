//! A scene with its files read and its names checked.

use super::limits::CastSize;
use super::origin::List;
use super::{Actor, Markers, Measure, ModelSource, Scene};
use crate::Result;
use crate::formats::ProfileFile;
use crate::ragdoll::Rig;
use crate::skeleton::{Humanoid, Model};

/// A [`Scene`] that is ready to run, headless or in the viewer.
#[derive(Clone, Debug)]
pub struct Stage {
    scene: Scene,
    cast: Vec<CastMember>,
}

/// The loaded model and rig of one [`Actor`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct CastMember {
    /// Where the model came from.
    pub source: ModelSource,
    /// The model, at the actor's height and with the actor's animation.
    pub model: Model,
    /// The ragdoll, unless the actor has none.
    pub rig: Option<Rig>,
}

impl Stage {
    /// Loads and fits the scene's characters, and checks every name and value in it.
    pub fn new(scene: Scene) -> Result<Self> {
        let cast = load_cast(&scene).map_err(|error| scene.in_own_file(error))?;
        let mut stage = Self { scene, cast };
        stage.keep_measured_awake();
        stage.fill_crowds();
        Ok(stage)
    }

    /// A dormant character has no error, so a bound on it would be met for nothing.
    fn keep_measured_awake(&mut self) {
        for bound in self.scene.expect.iter().filter(|bound| bound.of == Measure::Error) {
            let meant =
                self.scene.characters.iter_mut().filter(|actor| actor.is_called(&bound.who));
            meant.for_each(|actor| actor.dormancy = false);
        }
    }

    fn fill_crowds(&mut self) {
        let actors = std::mem::take(&mut self.scene.characters);
        for (actor, member) in actors.into_iter().zip(std::mem::take(&mut self.cast)) {
            match actor.crowd {
                Some(crowd) => self
                    .scene
                    .characters
                    .extend((0..crowd.count).map(|index| crowd.member(&actor, index))),
                None => self.scene.characters.push(actor),
            }
            self.cast.resize(self.scene.characters.len(), member);
        }
    }

    /// The description, with an actor for each member of a crowd.
    pub fn scene(&self) -> &Scene {
        &self.scene
    }

    /// One member for each of the scene's characters.
    pub fn cast(&self) -> &[CastMember] {
        &self.cast
    }

    /// What was assumed or left out in loading the scene and each model, once each.
    pub fn notes(&self) -> Vec<String> {
        let own = self.scene.path().zip(self.scene.origin.note.as_ref());
        let mut notes =
            Vec::from_iter(own.map(|(path, note)| format!("{}: {note}", path.display())));
        for member in &self.cast {
            for note in &member.model.notes {
                let note = format!("{}: {note}", member.source.label().display());
                if !notes.contains(&note) {
                    notes.push(note);
                }
            }
        }
        notes
    }
}

fn load_cast(scene: &Scene) -> Result<Vec<CastMember>> {
    scene.validate()?;
    let markers = Markers::new(scene);
    let (mut cast, mut size) = (Vec::<CastMember>::new(), CastSize::default());
    // The first actor of each kind, so that a crowd is loaded and fitted once.
    let mut kinds: Vec<usize> = Vec::new();
    scene.check_each(List::Characters, &scene.characters, |index, actor| {
        let earlier = |is_like: fn(&Actor, &Actor) -> bool| {
            kinds
                .iter()
                .find(|&&kind| is_like(actor, &scene.characters[kind]))
                .map(|&kind| &cast[kind])
        };
        let member = if let Some(twin) = earlier(has_same_rig) {
            twin.clone()
        } else {
            let model = earlier(has_same_model).map(|member| member.model.clone());
            kinds.push(index);
            CastMember::load(scene, actor, model)?
        };
        size.add(actor, &member)?;
        member.check(actor)?;
        actor.motor_stacks(&member.model, &markers)?;
        cast.push(member);
        Ok(())
    })?;
    scene.check_each(List::Timeline, &scene.timeline, |_, event| event.validate(scene, &cast))?;
    scene.check_each(List::Expect, &scene.expect, |_, bound| bound.validate(scene, &cast))?;
    Ok(cast)
}

fn has_same_model(first: &Actor, second: &Actor) -> bool {
    (&first.model, first.height, &first.roles) == (&second.model, second.height, &second.roles)
        && (&first.animation, &first.animation_roles)
            == (&second.animation, &second.animation_roles)
}

fn has_same_rig(first: &Actor, second: &Actor) -> bool {
    has_same_model(first, second)
        && (first.ragdoll, &first.profile_file, &first.profile)
            == (second.ragdoll, &second.profile_file, &second.profile)
        && (first.drive, first.gains) == (second.drive, second.gains)
}

impl CastMember {
    fn load(scene: &Scene, actor: &Actor, loaded: Option<Model>) -> Result<Self> {
        let source = ModelSource::find(&actor.model, scene.folder());
        let model = loaded.map_or_else(|| model_for(scene, actor, &source), Ok)?;
        let rig = actor.ragdoll.then(|| rig_for(scene, actor, &model)).transpose()?;
        Ok(Self { source, model, rig })
    }

    fn check(&self, actor: &Actor) -> Result<()> {
        actor.clip.as_deref().map(|name| self.model.clip(name)).transpose()?;
        self.rig
            .iter()
            .try_for_each(|rig| actor.weights.iter().try_for_each(|change| change.validate(rig)))
    }
}

fn model_for(scene: &Scene, actor: &Actor, source: &ModelSource) -> Result<Model> {
    let mut model = source.load()?.with_roles(actor.roles.clone())?;
    if let Some(height) = actor.height {
        model = model.with_height(height)?;
    }
    let Some(path) = &actor.animation else { return Ok(model) };
    let donor = ModelSource::find(path, scene.folder());
    let animation = donor.load()?.with_roles(actor.animation_roles.clone())?;
    let notes = animation.notes.iter().map(|note| format!("animation {}: {note}", path.display()));
    model.notes.extend(notes);
    let at_fault =
        if animation.clips.is_empty() || Humanoid::new(&model).is_ok() { &donor } else { source };
    model.with_clips_from(&animation).map_err(|error| error.in_file(at_fault.label()))
}

fn rig_for(scene: &Scene, actor: &Actor, model: &Model) -> Result<Rig> {
    let mut profile = match (&actor.profile_file, &actor.profile) {
        (Some(path), _) => ProfileFile::load(scene.folder().join(path))?.apply(model)?,
        (None, inline) => inline.clone().unwrap_or_default().apply(model)?,
    };
    profile.drive = actor.drive.unwrap_or(profile.drive);
    profile.gains = actor.gains.unwrap_or(profile.gains);
    Rig::new(model, &profile)
}
