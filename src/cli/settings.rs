//! The options that every playing command shares.

use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use springwire::formats::library::Library;
use springwire::formats::tuning_file::TuningFile;
use springwire::formats::{gallery, preset, scala};
use springwire::params::{BuiltIn, PRESETS, Param, Patch, parse_keys};
use springwire::pitch::{Cents, KeySet};
use springwire::tuning::{Mode, ScaleName};

use super::{Result, io};

/// Applied in this order.
#[derive(clap::Args)]
#[command(next_help_heading = "Settings, applied in this order")]
pub struct Settings {
    /// A built-in preset, one of yours, a preset file, or a bitKlavier gallery
    #[arg(long, value_name = "NAME|FILE")]
    preset: Option<PathBuf>,
    /// A .scl, .ascl, .tun or .syx file, as the static tuning
    #[arg(long, value_name = "FILE")]
    scl: Option<PathBuf>,
    /// A typed scale in cents or ratios, as the static tuning: "9/8 5/4 702 2/1" or 4:5:6:7:8
    #[arg(long, value_name = "LIST", conflicts_with = "scl", allow_hyphen_values = true)]
    degrees: Option<String>,
    /// The octave in this many equal steps, as the static tuning
    #[arg(long, value_name = "STEPS", conflicts_with_all = ["scl", "degrees"])]
    edo: Option<usize>,
    /// A Scala keyboard map for that scale
    #[arg(long, value_name = "FILE")]
    kbm: Option<PathBuf>,
    /// A tuning file, as the pure intervals
    #[arg(long, value_name = "FILE")]
    interval_scl: Option<PathBuf>,
    /// A parameter; `springwire list parameters` shows them
    #[arg(long, value_name = "ID=VALUE")]
    set: Vec<String>,
    /// An offset for single keys: C4=-13.7
    #[arg(long, value_name = "KEYS=CENTS")]
    key_offset: Vec<String>,
    /// A tether for single keys: C2..B2=1
    #[arg(long, value_name = "KEYS=WEIGHT")]
    key_tether: Vec<String>,
    /// A change that keys trigger: KEYS:ID=VALUE,... with reset, silent, carry or glide=SECONDS
    #[arg(long, value_name = "KEYS:CHANGES")]
    cue: Vec<String>,
    /// The file of a preset that is given by its name.
    #[arg(skip)]
    own_preset: OnceLock<Option<PathBuf>>,
}

fn load_preset(name: &Path) -> Result<Patch> {
    let text = name.to_string_lossy();
    if let Some(built_in) = BuiltIn::find(&text) {
        return Ok(built_in.patch());
    }
    if name.extension().is_some_and(|end| end.eq_ignore_ascii_case("xml")) {
        let import = gallery::read(name)?;
        import.left_out.iter().for_each(|line| io::say(format!("left out: {line}")));
        return import
            .presets
            .into_iter()
            .next()
            .ok_or_else(|| format!("{text}: this gallery has no tuning").into());
    }
    match Library::of_user().find(&text).filter(|_| !name.is_file()) {
        Some(own) => Ok(Library::of_user().read(&own)?),
        None if name.exists() || name.extension().is_some() || name.components().count() > 1 => {
            Ok(preset::read(name)?)
        }
        None => {
            let ids: Vec<_> = PRESETS.iter().map(|preset| preset.id).collect();
            Err(format!(
                "there is no preset or file `{text}`; the built-in presets are {}",
                ids.join(", ")
            )
            .into())
        }
    }
}

fn keys_and_number(option: &str, text: &str) -> Result<(KeySet, f64)> {
    let malformed = || format!("--{option} takes keys and a number, such as C4=0.5, not `{text}`");
    let (keys, number) = text.split_once('=').ok_or_else(malformed)?;
    Ok((parse_keys(keys)?, number.trim().parse().map_err(|_| malformed())?))
}

impl Settings {
    /// The files that the settings come from.
    pub fn files(&self) -> impl Iterator<Item = &Path> {
        let own = self
            .own_preset
            .get_or_init(|| Library::of_user().find(&self.preset.as_ref()?.to_string_lossy()));
        [&self.preset, own, &self.scl, &self.kbm, &self.interval_scl]
            .into_iter()
            .filter_map(Option::as_deref)
    }

    /// Whether `--set` names a parameter, even at its default.
    pub fn sets(&self, id: &str) -> bool {
        let mut named =
            self.set.iter().filter_map(|text| Param::find(text.split('=').next()?.trim()).ok());
        named.any(|param| param.id == id)
    }

    /// The same as [`Self::patch`], for a command in which the mode has its say.
    pub fn patch_to_play(&self) -> Result<Patch> {
        let patch = self.patch()?;
        let tuning = patch.settings().tuning;
        let has_scale = self.scl.is_some() || self.degrees.is_some() || self.edo.is_some();
        if has_scale
            && tuning.scale == ScaleName::Custom
            && tuning.mode != Mode::Static
            && tuning.depth > 0.0
        {
            io::say(format!(
                "note: the mode `{}` pulls notes away from this scale; --set mode=static{} plays it as written",
                tuning.mode.id(),
                if tuning.stretch > 0.0 { " --set stretch=0" } else { "" }
            ));
        }
        Ok(patch)
    }

    pub fn patch(&self) -> Result<Patch> {
        let mut patch = self.preset.as_deref().map_or_else(|| Ok(Patch::default()), load_preset)?;
        let typed =
            self.degrees.as_deref().map(scala::parse_typed).or(self.edo.map(scala::equal_division));
        let typed = typed.map(|scale| scale.map(|scale| TuningFile { scale, map: None }));
        if let Some(tuning) = self.scl.as_deref().map(io::read_tuning).or(typed).transpose()? {
            tuning.apply(&mut patch)?;
        }
        if let Some(path) = &self.kbm {
            scala::apply_map(&mut patch, scala::read_map(path)?)?;
        }
        if let Some(path) = &self.interval_scl {
            patch.extras.custom_intervals = Some(io::read_tuning(path)?.scale);
            patch.assign("interval_scale=custom")?;
        }
        self.set.iter().try_for_each(|assignment| patch.assign(assignment))?;
        for text in &self.key_offset {
            let (keys, cents) = keys_and_number("key-offset", text)?;
            keys.iter().try_for_each(|key| patch.extras.set_key_offset(key, Cents(cents)))?;
        }
        for text in &self.key_tether {
            let (keys, weight) = keys_and_number("key-tether", text)?;
            keys.iter().try_for_each(|key| patch.extras.set_key_tether(key, weight))?;
        }
        for text in &self.cue {
            patch.extras.add_cue(text)?;
            if patch.extras.cues.last().is_some_and(|cue| cue.keys.is_empty()) {
                return Err(format!("the cue `{text}` names no key").into());
            }
        }
        remark_on_unused_scales(&patch, self.kbm.is_some());
        self.scl.iter().for_each(|path| io::remark_on(path, period_remark(&patch)));
        Ok(patch)
    }
}

fn remark_on_unused_scales(patch: &Patch, has_new_map: bool) {
    let (tuning, extras) = (patch.settings().tuning, &patch.extras);
    let is_empty = |name: ScaleName, has_own: bool| match name {
        ScaleName::Custom => extras.custom_scale.is_none() && !has_own,
        ScaleName::Designed => extras.design.is_none(),
        _ => false,
    };
    for (name, has_own) in
        [(tuning.scale, false), (tuning.interval_scale, extras.custom_intervals.is_some())]
    {
        if is_empty(name, has_own) {
            io::say(format!(
                "note: there is no {} scale in these settings, so it is equal temperament",
                name.id()
            ));
        }
    }
    if has_new_map && tuning.scale != ScaleName::Custom {
        io::say(format!(
            "note: a keyboard map only applies to the custom scale, and the scale is {}",
            tuning.scale.id()
        ));
    }
}

/// Scala's rule for units is easy to get wrong, and the file is valid all the same.
fn period_remark(patch: &Patch) -> Option<String> {
    const LIKELY: std::ops::Range<f64> = 4.0..10_000.0;
    let period = patch.extras.custom_scale.as_ref()?.value().period().0;
    (!LIKELY.contains(&period.abs())).then(|| {
        format!("it repeats at {period:.1} cents; in a Scala file a number with a point is cents, and one without is a ratio")
    })
}
