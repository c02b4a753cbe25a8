//! An empty folder in which to run the `sinew` command, as a user does.
#![cfg(feature = "cli")]

use std::fs;
use std::path::PathBuf;
use std::process::{Command, Output};

use serde_json::Value;
use tempfile::TempDir;

pub struct Folder(TempDir);

impl Folder {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub fn sinew(&self, line: &str) -> Output {
        Command::new(env!("CARGO_BIN_EXE_sinew"))
            .current_dir(&self.0)
            .args(line.split(' '))
            .output()
            .unwrap()
    }

    pub fn json(&self, line: &str) -> Value {
        let output = self.sinew(&format!("{line} --json"));
        assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
        serde_json::from_slice(&output.stdout).unwrap()
    }

    /// What a command that must be refused as bad input prints.
    pub fn refusal(&self, line: &str) -> String {
        let output = self.sinew(line);
        let message = String::from_utf8(output.stderr).unwrap();
        assert_eq!(output.status.code(), Some(2), "{line}: {message}");
        message
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        fs::write(self.path(name), contents).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    /// The header and the steps of a run's trace.
    pub fn trace(&self, line: &str) -> (Value, Vec<Value>) {
        self.json(&format!("{line} --trace t.jsonl"));
        let mut lines: Vec<Value> =
            self.read("t.jsonl").lines().map(|line| line.parse().unwrap()).collect();
        (lines.remove(0), lines)
    }
}
