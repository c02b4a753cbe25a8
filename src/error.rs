//! The crate's one error type: a cause, and where it was met.

use std::fmt;
use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};

/// A result whose error is Sinew's [`Error`].
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Bad input. It prints as one line: `file: place: cause`.
#[derive(Debug)]
pub struct Error(Box<Details>);

#[derive(Debug)]
struct Details {
    file: Option<PathBuf>,
    place: Option<String>,
    kind: ErrorKind,
}

/// The cause of an [`Error`].
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum ErrorKind {
    /// A file could not be read or written.
    #[error(transparent)]
    Io(#[from] std::io::Error),
    /// The input is malformed, or a value in it is out of range.
    #[error("{0}")]
    Invalid(String),
    /// A name matches nothing.
    #[error("no {what} named \"{name}\"{}", advice(name, choices))]
    UnknownName {
        /// The sort of thing sought, such as "bone".
        what: &'static str,
        /// The name as it was given.
        name: String,
        /// The names that would have matched.
        choices: Vec<String>,
    },
    /// A later release wrote the file.
    #[error("format {found} is newer than this Sinew reads (up to {supported}); upgrade Sinew")]
    NewerFormat {
        /// The file's format version.
        found: u32,
        /// The newest version that this release reads.
        supported: u32,
    },
}

impl Error {
    /// An error for malformed input or a value out of range.
    pub fn invalid(cause: impl fmt::Display) -> Self {
        ErrorKind::Invalid(cause.to_string()).into()
    }

    /// An error for a name that is not among `choices`.
    pub fn unknown_name(
        what: &'static str,
        name: &str,
        choices: impl IntoIterator<Item = impl Into<String>>,
    ) -> Self {
        let (name, choices) = (name.into(), choices.into_iter().map(Into::into).collect());
        ErrorKind::UnknownName { what, name, choices }.into()
    }

    /// An error for an index into a list of `count` items that is past its end.
    pub(crate) fn out_of_range(what: &str, index: usize, count: usize) -> Self {
        Self::invalid(format_args!("{what} {index} is out of range: there are {count}"))
    }

    /// An error for input that holds more of something than Sinew accepts.
    pub(crate) fn over_limit(what: &str, limit: usize) -> Self {
        Self::invalid(format_args!("there are more {what} than the limit of {limit}"))
    }

    /// Names the file, unless a nearer one is named already.
    #[must_use]
    pub fn in_file(mut self, file: impl AsRef<Path>) -> Self {
        self.0.file.get_or_insert_with(|| file.as_ref().into());
        self
    }

    /// Names the place, such as `line 4`, ahead of any narrower place already named.
    #[must_use]
    pub fn at(mut self, place: impl fmt::Display) -> Self {
        self.0.place = Some(match self.0.place.take() {
            Some(inner) => format!("{place}: {inner}"),
            None => place.to_string(),
        });
        self
    }

    /// The cause.
    pub fn kind(&self) -> &ErrorKind {
        &self.0.kind
    }

    /// The file at fault, if the input came from one.
    pub fn file(&self) -> Option<&Path> {
        self.0.file.as_deref()
    }
}

impl<Kind: Into<ErrorKind>> From<Kind> for Error {
    fn from(kind: Kind) -> Self {
        Self(Box::new(Details { file: None, place: None, kind: kind.into() }))
    }
}

impl fmt::Display for Error {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let file = self.0.file.as_ref().map(|file| file.display().to_string());
        for part in file.iter().chain(&self.0.place) {
            write!(out, "{}: ", printable(part))?;
        }
        out.write_str(&printable(&self.0.kind.to_string()))
    }
}

impl std::error::Error for Error {}

/// Fails unless `value` is within `range`, which NaN never is.
pub(crate) fn check_range(name: &str, value: f32, range: RangeInclusive<f32>) -> Result<()> {
    let (least, greatest) = (range.start(), range.end());
    range.contains(&value).then_some(()).ok_or_else(|| {
        Error::invalid(format_args!("{name} is {value}, but must be from {least} to {greatest}"))
    })
}

/// `text` with its control characters escaped, so that a name from a file cannot command a terminal.
pub fn printable(text: &str) -> String {
    let mut escaped = String::with_capacity(text.len());
    for character in text.chars() {
        if character.is_control() {
            escaped.extend(character.escape_default());
        } else {
            escaped.push(character);
        }
    }
    escaped
}

fn advice(name: &str, choices: &[String]) -> String {
    const MOST_LISTED: usize = 120;
    const LEAST_LIKENESS: f64 = 0.75;
    let name = name.to_lowercase();
    let likeness = |choice: &String| strsim::jaro_winkler(&name, &choice.to_lowercase());
    let Some(nearest) = choices.iter().max_by(|a, b| likeness(a).total_cmp(&likeness(b))) else {
        return "; there are none".into();
    };
    let guess = if likeness(nearest) >= LEAST_LIKENESS {
        format!(" (did you mean \"{nearest}\"?)")
    } else {
        String::new()
    };
    let listed = choices[..choices.len().min(MOST_LISTED)].join(", ");
    match choices.len().saturating_sub(MOST_LISTED) {
        0 => format!("{guess}; the choices are: {listed}"),
        more => format!("{guess}; the choices are: {listed} and {more} more"),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_message_gives_file_place_nearest_name_and_choices() {
        let error =
            Error::unknown_name("clip", "wlak", ["Idle", "Walk"]).at("line 3").in_file("a.ron");
        assert_eq!(
            error.to_string(),
            "a.ron: line 3: no clip named \"wlak\" (did you mean \"Walk\"?); the choices are: Idle, Walk"
        );
    }

    #[test]
    fn control_characters_in_a_name_are_escaped() {
        assert_eq!(Error::invalid("a\u{1b}[2J\nb").to_string(), "a\\u{1b}[2J\\nb");
    }
}
