//! `sinew run`: simulates a scene headless and reports on it.

use std::path::PathBuf;
use std::process::ExitCode;
use std::time::{Duration, Instant};

use sinew::formats::{Draft, save_atomically};
use sinew::scene::{Report, Simulation, Stage, Trace};
use sinew::skeleton::Recording;
use sinew::{Error, Result};

use crate::options::SceneOptions;
use crate::output;
use crate::plot::History;

/// A run shorter than this shows no progress bar.
const PATIENCE: Duration = Duration::from_millis(400);

/// Simulate a scene or a model headless, and print a report
#[derive(clap::Args, Default)]
pub struct RunArgs {
    /// A scene (.ron), a built-in scene or character, or a model file [default: hits]
    pub input: Option<PathBuf>,
    #[command(flatten)]
    pub options: SceneOptions,
    /// Threads for large casts [default: one for each core]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    threads: Option<u16>,
    /// Print the report as one JSON object
    #[arg(long)]
    json: bool,
    /// Write every step of the first character as JSON Lines
    #[arg(long, value_name = "FILE.jsonl")]
    trace: Option<PathBuf>,
    /// Draw the first character's error and weights over time
    #[arg(long, value_name = "FILE.svg")]
    plot: Option<PathBuf>,
    /// Write the first character's model, with the shown motion as a clip named "baked"
    #[arg(long, value_name = "FILE.glb", value_parser = parse_glb_path)]
    bake: Option<PathBuf>,
}

pub fn run(args: &RunArgs) -> Result<ExitCode> {
    let stage = args.options.stage(args.input.as_deref())?;
    output::check_against(stage.scene(), args.trace.iter().chain(&args.plot).chain(&args.bake))?;
    let report = output::on_threads(args.threads, || simulate(args, &stage))?;
    if args.json {
        output::print_json(serde_json::to_value(&report).map_err(Error::invalid)?)?;
        for verdict in report.expectations.iter().filter(|verdict| !verdict.met) {
            eprintln!("{verdict}");
        }
    } else {
        output::print(&report)?;
    }
    Ok(if report.meets_expectations() { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}

fn simulate(args: &RunArgs, stage: &Stage) -> Result<Report> {
    let scene = stage.scene();
    let mut recording = args.bake.as_ref().map(|_| start_recording(stage)).transpose()?;
    let mut simulation = Simulation::new(stage)?;
    let in_trace = |error| Error::from(error).in_file(args.trace.clone().unwrap_or_default());
    let mut trace = match &args.trace {
        Some(path) => Some(
            Trace::begin(Draft::new(path)?, &simulation.characters()[0], scene.hz.recip())
                .map_err(in_trace)?,
        ),
        None => None,
    };
    let mut history = args.plot.as_ref().map(|_| History::new(scene.steps()));
    let (started, mut bar) = (Instant::now(), None);
    for step in 1..=scene.steps() {
        simulation.step()?;
        let first = &simulation.characters()[0];
        if let Some(trace) = &mut trace {
            trace.record(simulation.time(), first).map_err(in_trace)?;
        }
        if let (Some(history), Some(ragdoll)) = (&mut history, first.ragdoll()) {
            history.record(simulation.time(), ragdoll);
        }
        if let Some(recording) = &mut recording {
            recording.push(simulation.time(), first.pose());
        }
        if started.elapsed() > PATIENCE {
            bar.get_or_insert_with(|| output::progress_bar(scene.steps(), "steps"))
                .set_position(step);
        }
    }
    bar.inspect(indicatif::ProgressBar::finish_and_clear);
    if let Some(trace) = trace {
        trace.into_inner().commit()?;
    }
    if let (Some(path), Some(history)) = (&args.plot, history) {
        let first = &simulation.characters()[0];
        let model =
            stage.cast()[0].source.label().file_name().unwrap_or_default().to_string_lossy();
        let clip = first.animator().clip().map_or("rest pose", |clip| clip.name());
        save_atomically(path, history.draw(&format!("{model}: {clip}"))?)?;
    }
    if let (Some(path), Some(recording)) = (&args.bake, recording) {
        let glb = recording.into_clip("baked").and_then(|clip| stage.cast()[0].model.bake(&clip));
        save_atomically(path, glb.map_err(|error| error.in_file(path))?)?;
    }
    Ok(simulation.report())
}

fn start_recording(stage: &Stage) -> Result<Recording> {
    const MOST_KEYS: u64 = 5_000_000;
    let skeleton = &stage.cast()[0].model.skeleton;
    let most = MOST_KEYS / skeleton.bones().len() as u64;
    if stage.scene().steps() > most {
        return Err(Error::invalid(format_args!(
            "this character can be baked for at most {most} steps"
        ))
        .at("--bake"));
    }
    Ok(Recording::new(skeleton))
}

/// Another extension would mislead other programs, and might be a model's buffer or texture.
fn parse_glb_path(text: &str) -> Result<PathBuf, &'static str> {
    let path = PathBuf::from(text);
    let is_glb = path
        .extension()
        .is_none_or(|kind| kind.eq_ignore_ascii_case("glb") || kind.eq_ignore_ascii_case("vrm"));
    if is_glb { Ok(path) } else { Err("the result is a binary glTF; name it *.glb") }
}
