//! A scene as its RON file holds it.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use glam::{Quat, Vec3};
use serde::{Deserialize, Serialize};

use super::{Bound, Crowd, Event, Marker, MotorEntry, Prop, PropShape, builtin};
use crate::error::check_range;
use crate::formats::{ProfileFile, ron, save_atomically, text};
use crate::math::Rigid;
use crate::motor::JointLimit;
use crate::ragdoll::{Drive, Gains, WeightChange};
use crate::skeleton::Role;
use crate::{Error, ErrorKind, Result};

/// The newest version of the scene format.
const FORMAT: u32 = 1;

/// A world, its characters, what happens to them, and what should come of it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Scene {
    /// The version of the file format.
    pub format: u32,
    /// What the scene shows.
    #[serde(skip_serializing_if = "String::is_empty")]
    pub description: String,
    /// How long it runs.
    pub seconds: f32,
    /// Steps a second.
    pub hz: f32,
    /// The most ragdolls that are [simulated at once](crate::ragdoll::limit_awake).
    #[serde(skip_serializing_if = "Option::is_none")]
    pub budget: Option<usize>,
    /// Gravity and the floor.
    pub world: World,
    /// Where the viewer's camera starts. By default it frames the characters.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub camera: Option<Camera>,
    /// Obstacles and loose objects.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub props: Vec<Prop>,
    /// Points that motors follow.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub targets: Vec<Marker>,
    /// At least one.
    pub characters: Vec<Actor>,
    /// What happens, and when.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub timeline: Vec<Event>,
    /// Bounds that a run must meet.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub expect: Vec<Bound>,
    #[serde(skip)]
    origin: Origin,
}

/// The file that a scene came from, for its relative paths and its errors.
#[derive(Clone, Debug, Default)]
struct Origin {
    path: Option<PathBuf>,
    text: String,
}

impl PartialEq for Origin {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

/// Gravity and the floor.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct World {
    /// Downward acceleration, in m/s².
    pub gravity: f32,
    /// Whether there is a floor at y = 0.
    pub floor: bool,
}

/// A point of view.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Camera {
    /// Where it stands.
    pub from: Vec3,
    /// What it looks at and orbits.
    pub to: Vec3,
}

/// One character in a scene.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Actor {
    /// What events and bounds call it.
    #[serde(skip_serializing_if = "String::is_empty")]
    pub name: String,
    /// A built-in character, or a path from the scene's folder.
    pub model: PathBuf,
    /// The height to scale the model to, in metres.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub height: Option<f32>,
    /// Bones for the humanoid roles that were not recognised, or not rightly.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub roles: BTreeMap<Role, String>,
    /// A model or motion file whose clips, retargeted, replace the model's own.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub animation: Option<PathBuf>,
    /// Like `roles`, for that file's skeleton.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub animation_roles: BTreeMap<Role, String>,
    /// The clip to loop. By default, the model's idle.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub clip: Option<String>,
    /// The share of the clip that has played at the start.
    #[serde(skip_serializing_if = "is_default")]
    pub phase: f32,
    /// Where it stands.
    #[serde(skip_serializing_if = "is_default")]
    pub at: Vec3,
    /// Its turn about Y: radians here, degrees in RON.
    #[serde(with = "crate::math::degrees", skip_serializing_if = "is_default")]
    pub facing: f32,
    /// How fast it is carried along, in m/s, as a game's controller would carry it.
    #[serde(skip_serializing_if = "is_default")]
    pub velocity: Vec3,
    /// Whether it has bodies. If not, it is only animated.
    #[serde(skip_serializing_if = "Clone::clone")]
    pub ragdoll: bool,
    /// A `.ragdoll.ron` file, by its path from the scene's folder.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub profile_file: Option<PathBuf>,
    /// The contents of such a file, written in the scene.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub profile: Option<ProfileFile>,
    /// Replaces the profile's drive.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub drive: Option<Drive>,
    /// Replaces the profile's gains.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub gains: Option<Gains>,
    /// The weights that it starts with.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub weights: Vec<WeightChange>,
    /// Whether hits weaken it and knock it down.
    #[serde(skip_serializing_if = "Clone::clone")]
    pub reactions: bool,
    /// Whether a VRM's spring bones swing.
    #[serde(skip_serializing_if = "Clone::clone")]
    pub springs: bool,
    /// Whether it may go [dormant](crate::Ragdoll::set_dormancy).
    #[serde(skip_serializing_if = "Clone::clone")]
    pub dormancy: bool,
    /// Its rank within the scene's `budget`.
    #[serde(skip_serializing_if = "is_default")]
    pub priority: f32,
    /// Makes it a crowd. A [`Stage`](super::Stage) has an actor for each member.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub crowd: Option<Crowd>,
    /// Its motors, in the order that they run.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub motors: Vec<MotorEntry>,
    /// Limits on the pose that its motors make, ahead of the ragdoll.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub limits: Vec<JointLimit>,
}

pub(super) fn is_default<T: Default + PartialEq>(value: &T) -> bool {
    *value == T::default()
}

impl Default for Scene {
    fn default() -> Self {
        Self {
            format: FORMAT,
            description: String::new(),
            seconds: 5.0,
            hz: 60.0,
            budget: None,
            world: World::default(),
            camera: None,
            props: Vec::new(),
            targets: Vec::new(),
            characters: Vec::new(),
            timeline: Vec::new(),
            expect: Vec::new(),
            origin: Origin::default(),
        }
    }
}

impl Default for World {
    fn default() -> Self {
        Self { gravity: 9.81, floor: true }
    }
}

impl Default for Actor {
    fn default() -> Self {
        Self {
            name: String::new(),
            model: "mannequin".into(),
            height: None,
            roles: BTreeMap::new(),
            animation: None,
            animation_roles: BTreeMap::new(),
            clip: None,
            phase: 0.0,
            at: Vec3::ZERO,
            facing: 0.0,
            velocity: Vec3::ZERO,
            ragdoll: true,
            profile_file: None,
            profile: None,
            drive: None,
            gains: None,
            weights: Vec::new(),
            reactions: true,
            dormancy: true,
            priority: 0.0,
            crowd: None,
            springs: true,
            motors: Vec::new(),
            limits: Vec::new(),
        }
    }
}

impl Actor {
    /// Where it stands at the start.
    pub fn placement(&self) -> Rigid {
        Rigid::new(self.at, Quat::from_rotation_y(self.facing))
    }
}

impl Scene {
    /// A built-in scene, a `.ron` file, or a scene around a built-in character or a model file.
    pub fn open(input: impl AsRef<Path>) -> Result<Self> {
        let input = input.as_ref();
        let is_character =
            matches!(super::ModelSource::find(input, input), super::ModelSource::BuiltIn { .. });
        if let Some(text) = input.to_str().and_then(builtin::scene_text) {
            Self::parse(text)
        } else if input.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("ron")) {
            Self::load(input)
        } else if builtin::is_bare_word(input) && !is_character && !input.exists() {
            Err(builtin::unknown(input))
        } else {
            Ok(Self::of_model(input))
        }
    }

    /// One model on a floor, looping its default clip.
    pub fn of_model(model: impl Into<PathBuf>) -> Self {
        Self {
            characters: vec![Actor { model: model.into(), ..Actor::default() }],
            ..Self::default()
        }
    }

    /// Reads a `.ron` file. Paths in it are from its folder.
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        let mut scene = Self::parse(&text::read(path)?).map_err(|error| error.in_file(path))?;
        scene.origin.path = Some(path.into());
        Ok(scene)
    }

    /// Parses RON. Names and ranges are checked by [`Stage::new`](super::Stage::new).
    pub fn parse(text: &str) -> Result<Self> {
        ron::check_format(text, FORMAT)?;
        Ok(Self { origin: Origin { path: None, text: text.into() }, ..ron::parse(text)? })
    }

    /// The scene as RON.
    pub fn to_ron(&self) -> Result<String> {
        ron::to_text(self)
    }

    /// Writes a `.ron` file whose paths still lead to the same files. A failed save leaves the
    /// old file whole.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        let path = path.as_ref();
        let new_folder =
            std::path::absolute(path).map_err(|error| Error::from(error).in_file(path))?;
        let new_folder = new_folder.parent().unwrap_or(Path::new(""));
        let mut moved = self.clone();
        for file in moved.characters.iter_mut().flat_map(Actor::files_mut) {
            let whole =
                std::path::absolute(self.folder().join(&file)).unwrap_or_else(|_| file.clone());
            *file = whole.strip_prefix(new_folder).unwrap_or(&whole).into();
        }
        save_atomically(path, moved.to_ron()?)
    }

    /// The file that it was read from.
    pub fn path(&self) -> Option<&Path> {
        self.origin.path.as_deref()
    }

    /// The folder that its paths are from.
    pub fn folder(&self) -> &Path {
        self.path().and_then(Path::parent).unwrap_or(Path::new(""))
    }

    /// The scene's own file, and every file that it names.
    pub fn files(&self) -> Vec<PathBuf> {
        let mut actors = self.characters.clone();
        let named =
            actors.iter_mut().flat_map(Actor::files_mut).map(|file| self.folder().join(file));
        self.origin.path.iter().cloned().chain(named).collect()
    }

    /// The number of steps in a run.
    pub fn steps(&self) -> u64 {
        (f64::from(self.seconds) * f64::from(self.hz)).round() as u64
    }

    /// The props, after the floor if there is one.
    pub fn props_and_floor(&self) -> impl Iterator<Item = Prop> + '_ {
        let floor = Prop { shape: PropShape::Floor, ..Prop::default() };
        self.world.floor.then_some(floor).into_iter().chain(self.props.iter().cloned())
    }

    /// The indices of the characters called `who`, or of all of them.
    pub fn characters_named(&self, who: Option<&str>) -> Result<Vec<usize>> {
        let is_meant = |index: &usize| who.is_none_or(|name| self.characters[*index].name == name);
        let found: Vec<usize> = (0..self.characters.len()).filter(is_meant).collect();
        match who {
            Some(name) if found.is_empty() => {
                let names = self.characters.iter().map(|actor| actor.name.as_str());
                Err(Error::unknown_name("character", name, names.filter(|name| !name.is_empty())))
            }
            _ => Ok(found),
        }
    }

    pub(super) fn validate(&self) -> Result<()> {
        check_range("seconds", self.seconds, 0.0..=1e6)?;
        check_range("hz", self.hz, 1.0..=1e4)?;
        check_range("gravity", self.world.gravity, -1e3..=1e3)?;
        check_range(
            "the number of characters",
            self.characters
                .iter()
                .map(|actor| actor.crowd.map_or(1.0, |crowd| crowd.count as f32))
                .sum(),
            1.0..=MOST_CHARACTERS as f32,
        )?;
        super::markers::validate(&self.targets)?;
        for (prop, number) in self.props.iter().zip(1..) {
            prop.validate().map_err(|error| error.at(format_args!("prop {number}")))?;
        }
        Ok(())
    }

    /// Adds the scene's file to an error, and the line of the name that it is about.
    pub(super) fn locate(&self, error: Error) -> Error {
        let line = match error.kind() {
            ErrorKind::UnknownName { name, .. } if error.file().is_none() => {
                ron::line_of(&self.origin.text, name)
            }
            _ => None,
        };
        let error =
            line.into_iter().fold(error, |error, line| error.at(format_args!("line {line}")));
        match (self.path(), self.characters.first()) {
            (Some(path), _) => error.in_file(path),
            (None, Some(actor)) if self.origin.text.is_empty() => error.in_file(&actor.model),
            _ => error,
        }
    }
}

/// The most characters in one scene.
pub const MOST_CHARACTERS: usize = 20_000;

impl Actor {
    /// The paths that it holds.
    fn files_mut(&mut self) -> impl Iterator<Item = &mut PathBuf> {
        let is_file = |path: &&mut PathBuf| {
            matches!(super::ModelSource::find(path, Path::new("")), super::ModelSource::File(_))
        };
        let models = std::iter::once(&mut self.model).chain(&mut self.animation);
        models.filter(is_file).chain(&mut self.profile_file)
    }
}
