//! What every subcommand does with standard output, notes, progress and output files.

use std::fmt::Display;
use std::io::{ErrorKind, Write};
use std::path::{Path, PathBuf};

use indicatif::{ProgressBar, ProgressStyle};
use sinew::{Error, Result, printable};

/// Prints a result. A reader that has gone, as `head` does, is no fault.
pub fn print(text: impl Display) -> Result<()> {
    match writeln!(std::io::stdout(), "{text}") {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => Err(error.into()),
        _ => Ok(()),
    }
}

/// Tells the user something on standard error.
pub fn note(text: impl Display) {
    eprintln!("note: {}", printable(&text.to_string()));
}

/// A bar on standard error, drawn only on a terminal.
pub fn progress_bar(length: u64, unit: &str) -> ProgressBar {
    let style =
        ProgressStyle::with_template(&format!("{{wide_bar}} {{pos}}/{{len}} {unit}, {{eta}} left"));
    ProgressBar::new(length).with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()))
}

/// Refuses outputs that would replace an input or each other, or whose folder is missing, before
/// any work is done.
pub fn check_outputs<'a>(
    outputs: impl IntoIterator<Item = &'a PathBuf>,
    inputs: &[PathBuf],
) -> Result<()> {
    let mut taken: Vec<PathBuf> =
        inputs.iter().filter_map(|input| input.canonicalize().ok()).collect();
    for output in outputs {
        let real = real_path(output).map_err(|error| Error::from(error).in_file(output))?;
        if taken.contains(&real) && (real.is_file() || !real.exists()) {
            return Err(Error::invalid(
                "this is also an input or another output; choose another name",
            )
            .in_file(output));
        }
        taken.push(real);
    }
    Ok(())
}

fn real_path(path: &Path) -> std::io::Result<PathBuf> {
    path.canonicalize().or_else(|_| {
        let whole = std::path::absolute(path)?;
        Ok(whole
            .parent()
            .unwrap_or(&whole)
            .canonicalize()?
            .join(whole.file_name().unwrap_or_default()))
    })
}
