//! Running the `springwire` program in a folder of its own.

use std::fs;
use std::path::PathBuf;
use std::process::{Command, Output};

use crate::support::measure::Audio;
use crate::support::music::Score;

pub const PROGRAM: &str = env!("CARGO_BIN_EXE_springwire");

/// A folder to run in, with a triad in `in.mid`.
pub struct Folder(pub tempfile::TempDir);

impl Folder {
    pub fn new() -> Self {
        let folder = Self(tempfile::tempdir().unwrap());
        fs::write(folder.path("in.mid"), Score::default().chord(&[60, 64, 67], 0.0, 2.0).file())
            .unwrap();
        folder
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn command(&self, program: &str) -> Command {
        let mut command = Command::new(program);
        command.current_dir(self.0.path()).env("SPRINGWIRE_PRESETS", self.path("presets"));
        command
    }

    pub fn run(&self, line: &str) -> Output {
        self.command(PROGRAM).args(line.split(' ')).output().unwrap()
    }

    #[track_caller]
    pub fn printed(&self, line: &str) -> String {
        let output = self.run(line);
        assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
        String::from_utf8(output.stdout).unwrap()
    }

    /// What a command says on standard error, and whether it succeeded.
    pub fn said(&self, line: &str) -> (bool, String) {
        let output = self.run(line);
        (output.status.success(), String::from_utf8_lossy(&output.stderr).into())
    }

    /// One column of a command's CSV.
    pub fn column(&self, line: &str, column: usize) -> Vec<f64> {
        self.printed(line)
            .lines()
            .skip(1)
            .map(|row| row.split(',').nth(column).unwrap().parse().unwrap())
            .collect()
    }

    pub fn audio(&self, name: &str) -> Audio {
        let mut reader = hound::WavReader::open(self.path(name)).unwrap();
        let (spec, full_scale) =
            (reader.spec(), (1_u64 << (reader.spec().bits_per_sample - 1)) as f32);
        let samples: Vec<f32> = match spec.sample_format {
            hound::SampleFormat::Float => reader.samples().map(Result::unwrap).collect(),
            hound::SampleFormat::Int => {
                reader.samples::<i32>().map(|sample| sample.unwrap() as f32 / full_scale).collect()
            }
        };
        let (left, right) =
            samples.as_chunks().0.iter().map(|&[left, right]| (left, right)).unzip();
        Audio { rate: spec.sample_rate.into(), left, right }
    }

    pub fn names(&self) -> Vec<String> {
        let mut names: Vec<_> = self
            .0
            .path()
            .read_dir()
            .unwrap()
            .map(|entry| entry.unwrap().file_name().into_string().unwrap())
            .collect();
        names.sort();
        names
    }
}
