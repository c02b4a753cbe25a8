//! How each contender is measured.

use std::ops::Range;
use std::time::Instant;

use sinew::math::{Rigid, rotation_between};

use crate::workload::{CALM, Workload};

#[derive(Default)]
pub struct Outcome {
    /// The wall time of each step: driving, stepping and reading the bodies back.
    pub seconds: Vec<f32>,
    /// After each step, each body of each watched character.
    pub bodies: Vec<Rigid>,
    pub note: String,
}

impl Outcome {
    pub const HEADING: &str = "µs: median  least   error°  gap mm: widest  mean  head cm";

    pub fn time(&mut self, step: impl FnOnce()) {
        let started = Instant::now();
        step();
        self.seconds.push(started.elapsed().as_secs_f32());
    }

    /// Each body of each watched character in these steps, with its targets.
    fn samples(
        &self,
        workload: &Workload,
        steps: Range<usize>,
    ) -> impl Iterator<Item = (&[Rigid], Vec<Rigid>)> {
        let (size, watched) = (workload.rig.bodies().len(), workload.watched());
        let all = self
            .bodies
            .chunks(size)
            .enumerate()
            .take(steps.end * watched)
            .skip(steps.start * watched);
        all.map(move |(at, bodies)| {
            (bodies, workload.target(at % watched, at / watched + 1).collect())
        })
    }

    pub fn error_degrees(&self, workload: &Workload) -> f32 {
        let mut errors = Vec::new();
        for (bodies, targets) in self.samples(workload, CALM) {
            let pairs = bodies.iter().zip(targets);
            errors.extend(
                pairs.map(|(a, b)| f64::from(rotation_between(a.rotation, b.rotation).length())),
            );
        }
        (errors.iter().sum::<f64>() / errors.len() as f64).to_degrees() as f32
    }

    /// The widest joint, the mean of each character's widest, and the farthest that a head strays.
    fn distances(&self, workload: &Workload) -> [f32; 3] {
        let (mut gaps, mut sway, head) = (Vec::new(), 0.0_f32, workload.body("head"));
        for (bodies, targets) in self.samples(workload, workload.timed()) {
            let each = workload.rig.bodies().iter().zip(bodies).filter_map(|(body, pose)| {
                Some(bodies[body.parent?].transform_point(body.anchor).distance(pose.translation))
            });
            gaps.push(each.fold(0.0, f32::max));
            sway = sway.max(bodies[head].translation.distance(targets[head].translation));
        }
        let mean = gaps.iter().sum::<f32>() / gaps.len() as f32;
        [gaps.into_iter().fold(0.0, f32::max), mean, sway]
    }

    /// One row for several runs. Its times are the median run's, and that of a run made of each
    /// step's quickest, which leaves out most of what else the machine was doing.
    pub fn describe(runs: &[Self], workload: &Workload) -> String {
        let each = |of_step: &dyn Fn(usize) -> f32| {
            let steps = workload.timed();
            1e6 * steps.clone().map(of_step).sum::<f32>() / (steps.len() * workload.count) as f32
        };
        let mut means = Vec::from_iter(runs.iter().map(|run| each(&|step| run.seconds[step])));
        means.sort_by(f32::total_cmp);
        let median = means[means.len() / 2];
        let least = each(&|step| runs.iter().map(|run| run.seconds[step]).fold(f32::MAX, f32::min));
        let [widest, mean, sway] = runs[0].distances(workload).map(|metres| metres * 1e3);
        let [error, sway] =
            [format!("{:.3}", runs[0].error_degrees(workload)), format!("{:.1}", sway / 10.0)]
                .map(|figure| if workload.is_limp { "-".into() } else { figure });
        let note = &runs[0].note;
        format!("{median:10.1} {least:6.1} {error:>8} {widest:15.1} {mean:5.1} {sway:>8}  {note}")
    }
}
