//! `springwire temper`

use std::path::{Path, PathBuf};

use springwire::formats::report::{self, rounded};
use springwire::formats::{Kind, preset, scala};
use springwire::params::{Design, Param, Patch};
use springwire::pitch::{Cents, PitchClass};
use springwire::tuning::temperament::{Objective, Problem, Unknown};
use springwire::tuning::{Scale, ScaleName, Tables, TuningControl};

use super::{Result, io};

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
enum Format {
    /// The degrees, the interval and error matrices, and the mean tempering
    Table,
    /// degree,cents
    Csv,
    /// The whole analysis as CSV, one row for each interval
    Matrix,
    /// A plot of each key's tempering
    Svg,
    /// A Scala scale
    Scl,
    /// A preset that holds the design
    Json,
}

impl Format {
    fn kind(self) -> Kind {
        match self {
            Self::Table => Kind::Text,
            Self::Csv | Self::Matrix => Kind::Csv,
            Self::Svg => Kind::Svg,
            Self::Scl => Kind::Scale,
            Self::Json => Kind::Preset,
        }
    }
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Find {
    KeyWeights,
    IntervalWeights,
}

#[derive(clap::Args)]
#[command(
    after_help = "Lists are comma-separated. A SCALE is a built-in name, a .scl file, or typed degrees."
)]
pub struct Arguments {
    /// The ideal sizes of 1 to n-1 steps, in cents or as ratios; join several sizes of one step with |.
    /// By default five-limit ratios
    #[arg(long, value_name = "LIST", allow_hyphen_values = true)]
    ideal: Option<String>,
    /// One for each ideal. By default all alike, or with the default ideals, the consonances
    #[arg(long, value_name = "LIST", allow_hyphen_values = true)]
    interval_weights: Option<String>,
    /// One for each of the n degrees. By default all alike
    #[arg(long, value_name = "LIST", allow_hyphen_values = true)]
    key_weights: Option<String>,
    /// Intervals to hold exactly at their first ideal size, each from one degree up to another: C-E,G-D or 0-4
    #[arg(long, value_name = "LIST", conflicts_with = "analyse")]
    pure: Vec<String>,
    /// The interval at which the scale repeats [default: 1200]
    #[arg(long, value_name = "CENTS", conflicts_with_all = ["analyse", "fit"], allow_hyphen_values = true)]
    period: Option<String>,
    /// How the errors add up
    #[arg(long, default_value = "squared", value_parser = Objective::IDS.to_vec(), conflicts_with = "fit")]
    objective: String,
    /// Also weighs each pair of notes by how long it sounds in this piece
    #[arg(long, value_name = "IN.mid", group = "job")]
    from: Option<PathBuf>,
    /// Analyses a scale and designs nothing
    #[arg(long, visible_alias = "analyze", value_name = "SCALE", group = "job")]
    analyse: Option<String>,
    /// Finds the weights that come closest to a scale
    #[arg(long, value_name = "SCALE", group = "job")]
    fit: Option<String>,
    /// Which weights --fit searches for
    #[arg(long, value_enum, default_value = "key-weights", requires = "fit")]
    find: Find,
    /// More scales for the plot
    #[arg(long, value_name = "SCALE")]
    compare: Vec<String>,
    /// By default what the output's name says, or table
    #[arg(long, value_enum)]
    format: Option<Format>,
    /// A file to write in place of standard output
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    #[command(flatten)]
    midi: io::MidiOptions,
}

fn words(list: &str) -> impl Iterator<Item = &str> {
    list.split(',').map(str::trim).filter(move |_| !list.trim().is_empty())
}

fn weights(option: &str, list: &str) -> Result<Vec<f64>> {
    words(list)
        .map(|word| {
            Ok(word.parse().map_err(|_| format!("--{option}: `{word}` is not a number"))?)
        })
        .collect()
}

/// Degrees are numbers from 0, or among twelve also names from C.
fn degree_pair(word: &str, size: usize) -> Result<(usize, usize)> {
    let degree = |text: &str| {
        let named = PitchClass::parse(text).filter(|_| size == 12).map(PitchClass::index);
        named.or(text.trim().parse().ok())
    };
    let pair = word.split_once(['-', '–']).and_then(|(from, to)| degree(from).zip(degree(to)));
    let example = if size == 12 { "C-E or 0-4" } else { "0-2" };
    Ok(pair.ok_or_else(|| format!("--pure: `{word}` should be two degrees, such as {example}"))?)
}

fn named_scale(text: &str) -> Result<(String, Scale)> {
    let name = Param::tuning(TuningControl::Scale).parse(text).map(ScaleName::from_value);
    let is_file = Path::new(text).is_file() || Kind::of_name(Path::new(text)).is_some();
    match name.ok().filter(|name| name.degrees().is_some()) {
        Some(name) => Ok((name.label().into(), Tables::default().scale(name))),
        None if is_file => {
            let scale = io::read_tuning(Path::new(text))?.scale;
            Ok((
                Some(scala::description(&scale))
                    .filter(|own| !own.is_empty())
                    .unwrap_or(text.into()),
                scale.value().clone(),
            ))
        }
        None if text.starts_with(char::is_alphabetic) => Err(format!(
            "there is no scale or file `{text}`; `springwire list scales` shows the built-in ones"
        )
        .into()),
        None => Ok(("Typed scale".into(), scala::parse_typed(text)?.value().clone())),
    }
}

impl Arguments {
    /// What is not given suits `scale`, if there is one.
    fn problem(&self, scale: Option<&Scale>) -> Result<Problem> {
        for (option, list) in [("period", &self.period), ("ideal", &self.ideal)] {
            scala::check_intervals(list.as_deref().unwrap_or_default())
                .map_err(|error| format!("--{option}: {error}"))?;
        }
        let period = self
            .period
            .as_deref()
            .map(scala::parse_interval)
            .transpose()
            .map_err(|error| format!("--period: {error}"))?;
        let period = period.or(scale.map(Scale::period)).unwrap_or(Cents::OCTAVE);
        let counted = self.key_weights.as_deref().map(|list| words(list).count());
        let mut problem = match (&self.ideal, scale.map(Scale::size).or(counted)) {
            (Some(list), _) => {
                let ideals =
                    scala::parse_ideals(list).map_err(|error| format!("--ideal: {error}"))?;
                Problem::equal(ideals.len() + 1, period).with_ideals(ideals)
            }
            (None, None | Some(12)) if period.nearest_semitones() == 12 => {
                Problem { period, ..Problem::default() }
            }
            (None, size) => Problem::equal(size.unwrap_or(12), period),
        };
        if let Some(list) = &self.interval_weights {
            problem.interval_weights = weights("interval-weights", list)?;
        }
        if let Some(list) = &self.key_weights {
            problem.key_weights = weights("key-weights", list)?;
        }
        problem.objective = Objective::ALL
            .iter()
            .copied()
            .find(|objective| objective.id() == self.objective)
            .unwrap_or_default();
        for word in self.pure.iter().flat_map(|list| words(list)) {
            let (from, to) = degree_pair(word, problem.size())?;
            problem.hold_pure(from, to, true).map_err(|error| format!("--pure {word}: {error}"))?;
        }
        Ok(problem)
    }

    /// The scale, its name, the problem that judges it, and lines on how it was found.
    fn outcome(&self) -> Result<(String, Design, String)> {
        if let Some(text) = &self.analyse {
            let (name, result) = named_scale(text)?;
            return Ok((
                name,
                Design { problem: self.problem(Some(&result))?, result },
                String::new(),
            ));
        }
        if let Some(text) = &self.fit {
            let (name, target) = named_scale(text)?;
            let unknown = match self.find {
                Find::KeyWeights => Unknown::KeyWeights,
                Find::IntervalWeights => Unknown::IntervalWeights,
            };
            let fit = self.problem(Some(&target))?.fit(&target, unknown)?;
            let list = |weights: &[f64]| {
                weights
                    .iter()
                    .map(|&weight| (weight as f32).to_string())
                    .collect::<Vec<_>>()
                    .join(",")
            };
            let [mean, largest] =
                [fit.mean_error, fit.largest_error].map(|error| rounded(error, 3));
            let (intervals, keys) =
                (list(&fit.problem.interval_weights), list(&fit.problem.key_weights));
            let summary = format!(
                "Interval weights: {intervals}\nKey weights: {keys}\nDistance from {name}: {mean} cents on average, {largest} at most\n"
            );
            return Ok((
                format!("Fit to {name}"),
                Design { problem: fit.problem, result: fit.scale },
                summary,
            ));
        }
        let problem = self.problem(None)?;
        let Some(path) = &self.from else {
            return Ok((
                "Designed temperament".into(),
                Design { result: problem.solve()?, problem },
                String::new(),
            ));
        };
        let durations = self.midi.read(path)?.performance().pair_durations();
        let found = problem
            .solve_for(&durations)
            .map_err(|error| format!("{}: {error}", path.display()))?;
        let name =
            format!("Temperament for {}", path.file_stem().unwrap_or_default().to_string_lossy());
        let summary = report::comparison(&found);
        Ok((name, Design { problem: found.problem, result: found.scale }, summary))
    }
}

pub fn run(arguments: Arguments) -> Result {
    if let Some(path) = &arguments.output
        && let Some(Kind::Ableton | Kind::AnaMark | Kind::TuningDump | Kind::Map) =
            Kind::of_name(path)
    {
        let path = path.display();
        return Err(format!("{path}: that format needs a pitch; write `-o mine.json`, and then `springwire scale --preset mine.json -o {path}`").into());
    }
    let (name, design, summary) = arguments.outcome()?;
    let format =
        arguments.format.or(io::format_of(arguments.output.as_ref())).unwrap_or(Format::Table);
    let analysis = design.problem.analyse(&design.result)?;
    let text = match format {
        Format::Table if summary.is_empty() => report::table(&analysis),
        Format::Table => format!("{}\n{summary}", report::table(&analysis)),
        Format::Csv => report::degrees_csv(&design.result),
        Format::Matrix => report::analysis_csv(&analysis),
        Format::Scl => scala::scale_text(&design.result, &name),
        Format::Svg => {
            let mut scales = vec![(name, analysis)];
            for text in &arguments.compare {
                let (name, scale) = named_scale(text)?;
                scales.push((name, design.problem.analyse(&scale)?));
            }
            report::svg(&scales)
        }
        Format::Json => {
            let mut patch = Patch::default();
            ["mode=static", "scale=designed", "lock=0"]
                .into_iter()
                .try_for_each(|assignment| patch.assign(assignment))?;
            (patch.extras.name, patch.extras.design) = (name, Some(design));
            preset::to_json(&patch)
        }
    };
    let scales =
        arguments.analyse.iter().chain(&arguments.fit).chain(&arguments.compare).map(Path::new);
    io::emit(
        text.as_bytes(),
        arguments.output.as_deref(),
        format.kind(),
        scales.chain(arguments.from.as_deref()),
    )?;
    if !summary.is_empty() && (format != Format::Table || arguments.output.is_some()) {
        io::say(summary.trim_end());
    }
    Ok(())
}
