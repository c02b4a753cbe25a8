//! The `sinew` command.

mod rig;

use std::process::ExitCode;

use clap::Parser;

/// Active ragdolls and procedural animation.
#[derive(Parser)]
#[command(name = "sinew", version)]
enum Command {
    Rig(rig::RigArgs),
}

fn main() -> ExitCode {
    let Command::Rig(args) = Command::parse();
    match rig::run(&args) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: {error}");
            ExitCode::from(2)
        }
    }
}
