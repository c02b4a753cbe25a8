//! Sinew beside stock Rapier and Jolt, on the same ragdolls. Start it with `benches/peers/run`.
//!
//! Arguments are words that a row must contain, such as `walk-100,` or `Muscle|Jolt`.

mod jolt;
mod ours;
mod outcome;
mod stock;
mod workload;

use std::sync::OnceLock;

use sinew::Drive;

use outcome::Outcome;
use workload::Workload;

/// The motor frequencies, in hertz, from which each peer gets the one that tracks best.
const FREQUENCIES: [f32; 8] = [5.0, 10.0, 20.0, 40.0, 80.0, 160.0, 320.0, 640.0];
/// How often the contenders are run in turn, unless `ROUNDS` says otherwise.
const ROUNDS: usize = 5;

type Run = Box<dyn Fn(&Workload) -> Outcome + Sync>;

fn main() {
    let words: Vec<String> = std::env::args().skip(1).filter(|word| word != "--bench").collect();
    let is_asked =
        |row: &str| words.iter().all(|word| word.split('|').any(|part| row.contains(part)));
    let rounds = std::env::var("ROUNDS").map_or(ROUNDS, |rounds| rounds.parse().unwrap());
    let most_threads = if cfg!(feature = "parallel") { 2 } else { 1 };
    let pools = Vec::from_iter((1..=most_threads).map(|threads| {
        (threads, rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap())
    }));
    let workloads = [Workload::walk(100), Workload::walk(1000), Workload::pile()];
    let mut rows = Vec::new();
    for workload in &workloads {
        for (threads, pool) in &pools {
            for (name, run) in contenders(workload) {
                let name = format!("{}, {threads} thread, {name}", workload.name);
                rows.extend(is_asked(&name).then(|| (name, workload, pool, run, Vec::new())));
            }
        }
    }
    // In turn, so that a busy spell on the machine falls on every row.
    for round in 1..=rounds {
        eprint!("round {round} of {rounds}\r");
        for (_, workload, pool, run, outcomes) in &mut rows {
            outcomes.push(pool.install(|| run(workload)));
        }
    }
    println!("{:56} {}", "", Outcome::HEADING);
    for (name, workload, .., outcomes) in &rows {
        println!("{name:56} {}", Outcome::describe(outcomes, workload));
    }
}

fn contenders(workload: &Workload) -> Vec<(String, Run)> {
    let mut all = Vec::new();
    let mut add = |name: String, run: Run| all.push((name, run));
    if workload.is_limp {
        add("Sinew".into(), Box::new(|it| ours::run(it, Drive::Muscle, 4)));
        add("Rapier".into(), Box::new(|it| stock::run(it, 0.0, 4)));
    } else {
        for (drive, substeps) in
            [(Drive::Muscle, 4), (Drive::Muscle, 1), (Drive::Velocity, 4), (Drive::Torque, 4)]
        {
            add(
                format!("Sinew {drive:?}, {substeps} substeps"),
                Box::new(move |it| ours::run(it, drive, substeps)),
            );
        }
        for substeps in [4, 2] {
            let run = move |it: &Workload, frequency| stock::run(it, frequency, substeps);
            add(format!("Rapier motors, {substeps} substeps"), at_best_gain(run));
        }
    }
    let Some(driver) = jolt::Driver::find() else { return all };
    // Jolt's default velocity and position steps, then fewer, as Rapier is also given fewer.
    for steps in [[10, 2], [4, 1]] {
        let (driver, name) = (driver.clone(), format!("{}+{} steps", steps[0], steps[1]));
        let run = move |it: &Workload, frequency| driver.run(it, frequency, steps);
        let (motors, plain) = (run.clone(), move |it: &Workload| run(it, 0.0));
        if workload.is_limp {
            add(format!("Jolt, {name}"), Box::new(plain));
        } else {
            add(format!("Jolt motors, {name}"), at_best_gain(motors));
            add(format!("Jolt velocity, {name}"), Box::new(plain));
        }
    }
    all
}

fn at_best_gain(run: impl Fn(&Workload, f32) -> Outcome + Sync + 'static) -> Run {
    let best = OnceLock::new();
    Box::new(move |workload| {
        let frequency = *best.get_or_init(|| {
            let trial = workload.with_count(4);
            let errors = FREQUENCIES.map(|hertz| (hertz, run(&trial, hertz).error_degrees(&trial)));
            errors.into_iter().min_by(|a, b| a.1.total_cmp(&b.1)).unwrap().0
        });
        Outcome { note: format!("{frequency} Hz"), ..run(workload, frequency) }
    })
}
