//! Sinew beside stock Rapier and Jolt, on the same ragdolls. Start it with `benches/peers/run`.
//!
//! Arguments are words that a row must contain, such as `walk-100,` and `Jolt`.

mod jolt;
mod ours;
mod stock;
mod workload;

use sinew::Drive;

use workload::{Outcome, Workload};

/// The motor frequencies, in hertz, from which each peer gets the one that tracks best.
const FREQUENCIES: [f32; 8] = [5.0, 10.0, 20.0, 40.0, 80.0, 160.0, 320.0, 640.0];

type Contender = (String, Box<dyn Fn(&Workload) -> Outcome + Sync>);

fn main() {
    let words: Vec<String> = std::env::args().skip(1).filter(|word| word != "--bench").collect();
    let most_threads = if cfg!(feature = "parallel") { 2 } else { 1 };
    println!("{:60} {}", "", Outcome::HEADING);
    for workload in [Workload::walk(100), Workload::walk(1000), Workload::pile()] {
        for threads in 1..=most_threads {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
            for (name, run) in contenders(&workload) {
                let row = format!("{}, {threads} thread, {name}", workload.name);
                if words.iter().all(|word| row.contains(word)) {
                    println!("{row:60} {}", pool.install(|| run(&workload)).describe(&workload));
                }
            }
        }
    }
}

fn contenders(workload: &Workload) -> Vec<Contender> {
    let mut all: Vec<Contender> = Vec::new();
    let mut add =
        |name: String, run: Box<dyn Fn(&Workload) -> Outcome + Sync>| all.push((name, run));
    if workload.is_limp {
        add("Sinew".into(), Box::new(|it| ours::run(it, Drive::Muscle, 4, true)));
        add(
            "Sinew, no added substeps".into(),
            Box::new(|it| ours::run(it, Drive::Muscle, 4, false)),
        );
        add("Rapier".into(), Box::new(|it| stock::run(it, 0.0, 4)));
    } else {
        for (drive, substeps) in [
            (Drive::Muscle, 4),
            (Drive::Muscle, 2),
            (Drive::Muscle, 1),
            (Drive::Velocity, 4),
            (Drive::Torque, 4),
        ] {
            add(
                format!("Sinew {drive:?}, {substeps} substeps"),
                Box::new(move |it| ours::run(it, drive, substeps, true)),
            );
        }
        for substeps in [4, 2] {
            let run = move |it: &Workload, frequency| stock::run(it, frequency, substeps);
            add(
                format!("Rapier motors, {substeps} substeps"),
                Box::new(move |it| at_best_gain(it, run)),
            );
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
            add(format!("Jolt motors, {name}"), Box::new(move |it| at_best_gain(it, &motors)));
            add(format!("Jolt velocity, {name}"), Box::new(plain));
        }
    }
    all
}

fn at_best_gain(workload: &Workload, run: impl Fn(&Workload, f32) -> Outcome) -> Outcome {
    let trial = workload.with_count(4);
    let errors =
        FREQUENCIES.map(|frequency| (frequency, run(&trial, frequency).error_degrees(&trial)));
    let (frequency, _) = errors.into_iter().min_by(|a, b| a.1.total_cmp(&b.1)).unwrap();
    Outcome { note: format!("{frequency} Hz"), ..run(workload, frequency) }
}
