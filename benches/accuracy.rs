//! How well characters track, take a hit and lie down, at default gains on a floor.
//!
//! Arguments are models; with none, the mannequin. Lengths are scaled to a height of 1.8 m.

use sinew::glam::Vec3;
use sinew::rapier3d::prelude::{ColliderBuilder, PhysicsWorld, SharedShape};
use sinew::{Character, Hit, Model, Ragdoll, Result, Rig, Weights};

struct Subject {
    model: Model,
    rig: Rig,
}

struct Trial {
    world: PhysicsWorld,
    character: Character,
}

impl Trial {
    fn step(&mut self) -> &Ragdoll {
        self.character.before_step(&mut self.world);
        self.world.step();
        self.character.after_step(&self.world.bodies);
        self.character.ragdoll().expect("it was spawned")
    }
}

fn greatest(values: impl IntoIterator<Item = f32>) -> f32 {
    values.into_iter().fold(0.0, f32::max)
}

impl Subject {
    fn trial(&self, clip: Option<&str>, hz: f32, dormancy: bool) -> Result<Trial> {
        let (mut world, mut character) = (PhysicsWorld::new(), Character::new(&self.model));
        world.integration_parameters.dt = hz.recip();
        let floor = ColliderBuilder::new(SharedShape::halfspace(Vec3::Y)).friction(0.7);
        world.insert_collider(floor, None);
        clip.map_or(Ok(()), |clip| character.play(clip, 0.0))?;
        character.spawn(&self.rig, &mut world)?;
        character.puppet_mut().expect("it was spawned").ragdoll_mut().set_dormancy(dormancy);
        Ok(Trial { world, character })
    }

    fn centimetres(&self, metres: f32) -> f32 {
        metres * 180.0 / self.model.height()
    }

    fn clips(&self, words: &[&str]) -> Vec<&str> {
        let names = self.model.clips.iter().map(|clip| clip.name());
        names.filter(|name| words.iter().any(|word| name.to_lowercase().contains(word))).collect()
    }

    /// The clips with any of `words` in their names, worst first, with their mean errors.
    fn tracking(&self, words: &[&str]) -> Result<String> {
        let mut errors = Vec::new();
        for clip in self.clips(words) {
            let mut trial = self.trial(Some(clip), 60.0, false)?;
            errors.push(((0..180).map(|_| trial.step().mean_error()).sum::<f32>() / 180.0, clip));
        }
        errors.sort_by(|a, b| b.0.total_cmp(&a.0));
        let worst = errors.iter().take(3);
        let worst = worst.map(|(error, clip)| format!("{clip} {:.2}°", error.to_degrees()));
        Ok(worst.collect::<Vec<_>>().join(", "))
    }

    /// The chest, or an animal's second body.
    fn shove(&self, velocity: Vec3) -> Hit {
        let bone = self.model.skeleton.find("chest").unwrap_or(self.rig.bodies()[1].bone);
        Hit::new(bone, velocity * self.rig.mass())
    }

    /// Where each body is in each step of the two seconds after a sideways shove.
    fn shoved(&self, mut trial: Trial, speed: f32) -> Result<Vec<Vec<Vec3>>> {
        let hz = trial.world.integration_parameters.dt.recip().round() as usize;
        (0..hz).for_each(|_| _ = trial.step());
        trial.character.apply(self.shove(Vec3::X * speed))?;
        let places = |_| trial.step().motions().iter().map(|it| it.pose.translation).collect();
        Ok((0..2 * hz).map(places).collect())
    }

    fn hit(&self) -> Result<String> {
        let head = self.model.skeleton.find("head").ok().and_then(|bone| self.rig.body_of(bone));
        let Some(head) = head else { return Ok(String::new()) };
        let response = |hz: f32| -> Result<Vec<f32>> {
            let calm = self.shoved(self.trial(None, hz, false)?, 0.0)?;
            let struck = self.shoved(self.trial(None, hz, false)?, 0.8)?;
            let steps = calm.iter().zip(struck);
            Ok(steps.map(|(a, b)| self.centimetres(a[head].distance(b[head]))).collect())
        };
        let moves = response(60.0)?;
        let back = moves.iter().rposition(|&off| off > 2.0).map_or(0, |step| step + 2);
        let (peak, mut spread) = (greatest(moves), 0.0_f32);
        for hz in [30.0, 120.0, 240.0] {
            spread = spread.max((greatest(response(hz)?) / peak - 1.0).abs() * 100.0);
        }
        let back = back as f32 / 60.0;
        Ok(format!("head {peak:.1} cm, back in {back:.2} s, {spread:.0}% apart at 30 to 240 Hz"))
    }

    fn dormant_hit(&self) -> Result<String> {
        let mut apart = Vec::new();
        let walk = self.clips(&["walk"]).into_iter().min_by_key(|name| name.len());
        for clip in std::iter::once(None).chain(walk.map(Some)) {
            let awake = self.shoved(self.trial(clip, 60.0, false)?, 0.8)?;
            let dormant = self.shoved(self.trial(clip, 60.0, true)?, 0.8)?;
            let bodies = awake.iter().flatten().zip(dormant.iter().flatten());
            let most = self.centimetres(greatest(bodies.map(|(a, b)| a.distance(*b))));
            apart.push(format!("{} {most:.2} cm", clip.unwrap_or("default clip")));
        }
        Ok(apart.join(", "))
    }

    fn limp(&self) -> Result<String> {
        let (mut gap, mut seconds) = (0.0_f32, 0.0_f32);
        for side in 0..8 {
            let (sine, cosine) = (side as f32 * std::f32::consts::FRAC_PI_4).sin_cos();
            let mut trial = self.trial(None, 60.0, false)?;
            trial.character.apply(Weights::LIMP)?;
            trial.character.apply(self.shove(Vec3::new(sine, 0.0, cosine) * 1.5))?;
            let is_awake = |_: &usize| {
                let ragdoll = trial.step();
                gap = gap.max(self.centimetres(ragdoll.max_joint_gap()));
                !ragdoll.is_asleep()
            };
            seconds = seconds.max((0..1200).take_while(is_awake).count() as f32 / 60.0);
        }
        Ok(format!("joints open {gap:.1} cm, asleep in {seconds:.1} s, worst of 8 sides"))
    }
}

fn main() -> Result<()> {
    let mut names: Vec<String> = std::env::args().skip(1).filter(|it| it != "--bench").collect();
    if names.is_empty() {
        names.push("mannequin".into());
    }
    for name in names {
        let model = sinew::scene::load_model(&name)?;
        let subject = Subject { rig: Rig::fit(&model)?, model };
        println!("{name}");
        for (measure, figures) in [
            ("idles and walks", subject.tracking(&["idle", "walk"])?),
            ("runs and dances", subject.tracking(&["run", "jog", "sprint", "dance"])?),
            ("0.8 N·s/kg", subject.hit()?),
            ("dormant from awake", subject.dormant_hit()?),
            ("limp", subject.limp()?),
        ] {
            if !figures.is_empty() {
                println!("  {measure:20} {figures}");
            }
        }
    }
    Ok(())
}
