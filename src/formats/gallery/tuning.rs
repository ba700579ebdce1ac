//! A gallery's tunings, as our settings.

use std::collections::BTreeSet;

use roxmltree::Node;

use super::{child, name_of, number, whole};
use crate::formats::text::printable;
use crate::formats::{Result, scala};
use crate::params::{Extras, Param, Patch};
use crate::pitch::{Cents, Key, PerKey};
use crate::tuning::{Fundamental, KeyboardMap, Mode, Scale, ScaleName, TuningControl as Control};

/// bitKlavier's scale numbers that have a counterpart here.
const SCALES: [(i32, ScaleName); 19] = [
    (0, ScaleName::Partial),
    (1, ScaleName::Just),
    (2, ScaleName::Equal),
    (5, ScaleName::Duodene),
    (6, ScaleName::Otonal),
    (7, ScaleName::Utonal),
    (8, ScaleName::Custom),
    (9, ScaleName::Pythagorean),
    (11, ScaleName::Kirnberger2),
    (12, ScaleName::Kirnberger3),
    (13, ScaleName::Werckmeister3),
    (14, ScaleName::Meantone),
    (21, ScaleName::MeantoneThird),
    (23, ScaleName::Kellner),
    (24, ScaleName::Vallotti),
    (25, ScaleName::Young2),
    (29, ScaleName::Lehman),
    (36, ScaleName::FiveLimit),
    (37, ScaleName::Symmetric),
];

/// An attribute, the flag that marks it as changed in a modification, and its value if absent.
pub(super) struct Setting(pub &'static str, pub u8, pub f64);

pub(super) const SCALE: Setting = Setting("scale", 1, 2.0);
const ROOT: Setting = Setting("fundamental", 2, 0.0);
const OFFSET: Setting = Setting("offset", 3, 0.0);
const INTERVAL_SCALE: Setting = Setting("adaptiveIntervalScale", 4, 1.0);
const INVERSIONAL: Setting = Setting("adaptiveInversional", 5, 1.0);
const ANCHOR_SCALE: Setting = Setting("adaptiveAnchorScale", 6, 2.0);
const ANCHOR_ROOT: Setting = Setting("adaptiveAnchorFund", 7, 0.0);
const CLUSTER: Setting = Setting("adaptiveClusterThresh", 8, 100.0);
const HISTORY: Setting = Setting("adaptiveHistory", 9, 4.0);
const SEMITONE_ROOT: Setting = Setting("nToneRoot", 11, 60.0);
const SEMITONE_WIDTH: Setting = Setting("nToneSemitoneWidth", 13, 100.0);

pub(super) const SPRINGS: [(Setting, Control); 8] = [
    (Setting("rate", 19, 100.0), Control::Rate),
    (Setting("drag", 20, 0.1), Control::Drag),
    (Setting("tetherStiffness", 17, 0.5), Control::TetherStiffness),
    (Setting("intervalStiffness", 18, 0.5), Control::IntervalStiffness),
    (Setting("fundamentalSetsTether", 29, 0.0), Control::TetherFollows),
    (Setting("tetherWeightGlobal", 27, 0.5), Control::TetherFundamental),
    (Setting("tetherWeightSecondaryGlobal", 28, 0.1), Control::TetherOther),
    (Setting("intervalFundamental", 25, 12.0), Control::Fundamental),
];

/// The settings that count in a mode.
pub(super) fn settings(mode: Mode) -> impl Iterator<Item = (Setting, Control)> {
    let (scale, root) =
        if mode == Mode::Anchored { (ANCHOR_SCALE, ANCHOR_ROOT) } else { (SCALE, ROOT) };
    let common = [
        (scale, Control::Scale),
        (root, Control::Root),
        (OFFSET, Control::Offset),
        (SEMITONE_ROOT, Control::SemitoneRoot),
        (SEMITONE_WIDTH, Control::SemitoneWidth),
    ];
    let moving = [
        (INTERVAL_SCALE, Control::IntervalScale),
        (INVERSIONAL, Control::Inversional),
        (CLUSTER, Control::ClusterTime),
        (HISTORY, Control::History),
    ];
    common
        .into_iter()
        .chain(moving.into_iter().filter(move |_| matches!(mode, Mode::Adaptive | Mode::Anchored)))
}

/// Reads one tuning or modification, and notes what it cannot carry over.
pub(super) struct Reader<'a, 'b> {
    /// Settings sit on the preparation itself in old files.
    pub params: Node<'a, 'a>,
    title: String,
    left_out: &'b mut BTreeSet<String>,
}

impl<'a, 'b> Reader<'a, 'b> {
    pub fn new(node: Node<'a, 'a>, kind: &str, left_out: &'b mut BTreeSet<String>) -> Self {
        Self {
            params: child(node, "params").unwrap_or(node),
            title: format!("{kind} “{}”", name_of(node)),
            left_out,
        }
    }

    pub fn leave_out(&mut self, what: impl std::fmt::Display) {
        self.left_out.insert(format!("{}: {what}", self.title));
    }

    /// The mode that the scales 3 and 4 stand for in old files.
    pub fn old_mode(&self) -> Result<Option<Mode>> {
        Ok(match whole(self.params, SCALE.0)? {
            Some(3) => Some(Mode::Adaptive),
            Some(4) => Some(Mode::Anchored),
            _ => None,
        })
    }

    pub fn mode(&self) -> Result<Mode> {
        let springs_active = child(self.params, "springtuning")
            .map_or(Ok(None), |springs| whole(springs, "active"))?;
        Ok(match (springs_active, whole(self.params, "adaptiveSystem")?) {
            (Some(1), _) | (_, Some(3)) => Mode::Spring,
            (_, Some(1)) => Mode::Adaptive,
            (_, Some(2)) => Mode::Anchored,
            _ => self.old_mode()?.unwrap_or(Mode::Static),
        })
    }

    /// Our value for one of theirs.
    pub fn convert(&mut self, control: Control, value: f64) -> f64 {
        let ours = match control {
            Control::Scale | Control::IntervalScale => {
                let known = SCALES
                    .iter()
                    .find(|&&(number, _)| f64::from(number) == value)
                    .map(|&(_, name)| name);
                if known.is_none() && value != 3.0 && value != 4.0 {
                    let name = self
                        .params
                        .attribute("scaleName")
                        .filter(|_| number(self.params, SCALE.0) == Ok(Some(value)));
                    let name =
                        name.map_or(String::new(), |name| format!(" ({})", printable(name, 60)));
                    self.leave_out(format!("scale {value}{name}, which is not built in; equal temperament stands in for it"));
                }
                known.unwrap_or_default().value()
            }
            Control::Root => value.round().rem_euclid(12.0),
            Control::Offset => 100.0 * value,
            Control::History | Control::ClusterTime => value.round().max(1.0),
            // They store the share of velocity that is kept.
            Control::Drag => (1.0 + 99.0 * (1.0 - value.clamp(0.0, 1.0))).log(100.0),
            // Their list has the twelve notes before `none`.
            Control::Fundamental if value < 12.5 => (value.round() + 1.0) % 13.0,
            _ => value,
        };
        let param = Param::tuning(control);
        param.check(ours).unwrap_or_else(|_| {
            let nearest = ours.round().clamp(param.range().0, param.range().1);
            self.leave_out(format!(
                "{} of {ours}, which is out of range and became {nearest}",
                param.id
            ));
            nearest
        })
    }

    fn copy(
        &mut self,
        patch: &mut Patch,
        control: Control,
        node: Option<Node>,
        name: &str,
        if_absent: f64,
    ) -> Result<()> {
        let theirs = node.map_or(Ok(None), |node| number(node, name))?.unwrap_or(if_absent);
        Ok(patch.set(Param::tuning(control), self.convert(control, theirs))?)
    }

    fn springs(&mut self, patch: &mut Patch) -> Result<()> {
        let springs = child(self.params, "springtuning");
        let list = |tag: &str| springs.and_then(|springs| child(springs, tag));
        for (Setting(name, _, if_absent), control) in SPRINGS {
            self.copy(patch, control, springs, name, if_absent)?;
        }
        const FIFTH: u8 = 6;
        let (weights, follows) =
            (numbered(list("springs"), 's')?, numbered(list("springMode"), 's')?);
        for interval in 0..12 {
            let weight = weights.0[usize::from(interval)].unwrap_or(0.5);
            patch.set(
                Param::tuning(Control::Weight(interval)),
                self.convert(Control::Weight(interval), weight),
            )?;
            let is_local = follows.0[usize::from(interval)]
                .map_or(interval == FIFTH, |follows| follows == 0.0);
            patch.set(Param::tuning(Control::Local(interval)), f64::from(u8::from(is_local)))?;
        }

        // Each pitch class takes its middle octave's tether. Keys that differ override it, unless
        // the fundamental sets the tethers, which there overrides them all.
        let tethers =
            numbered(list("tethers"), 't')?.0.map(|weight| weight.unwrap_or(0.2).clamp(0.0, 1.0));
        let settings = patch.settings().tuning;
        let follows = settings.tether_follows && settings.fundamental != Fundamental::None;
        for key in Key::all() {
            let (own, of_class) =
                (tethers[key.index()], tethers[key.class().in_middle_octave().index()]);
            patch.set(Param::tuning(Control::Tether(key.class().index() as u8)), of_class)?;
            patch.extras.key_tethers[key] = Some(own).filter(|&own| own != of_class && !follows);
        }

        if patch.settings().tuning.mode == Mode::Spring {
            match offsets(list("intervalScale"), 's')? {
                Some(offsets) => set_intervals(patch, &offsets)?,
                None => {
                    self.copy(patch, Control::IntervalScale, springs, "intervalTuningId", 1.0)?
                }
            }
        }
        Ok(())
    }
}

/// The attributes `f0`, `f1` and so on.
fn numbered(list: Option<Node>, prefix: char) -> Result<PerKey<Option<f64>>> {
    let mut values = PerKey::default();
    for (list, key) in list.into_iter().cycle().zip(Key::all()) {
        values[key] = number(list, &format!("{prefix}{}", key.number()))?;
    }
    Ok(values)
}

/// A list of offsets, which some versions store in semitones. `None` if it has no entries.
pub(super) fn offsets(list: Option<Node>, prefix: char) -> Result<Option<PerKey<Cents>>> {
    let values = numbered(list, prefix)?;
    let in_semitones = values.0.iter().flatten().all(|value| value.abs() <= 1.0);
    let cents = |value: Option<f64>| {
        Cents(value.unwrap_or(0.0) * if in_semitones { 100.0 } else { 1.0 })
            .within(Extras::WIDEST_KEY_OFFSET)
    };
    Ok(values.0.iter().any(Option::is_some).then(|| PerKey(values.0.map(cents))))
}

/// These are cents however small they are, except in files from before `params`.
pub(super) fn key_offsets(tuning: Node) -> Result<PerKey<Cents>> {
    let Some(params) = child(tuning, "params") else {
        return Ok(offsets(child(tuning, "absoluteOffsets"), 'f')?.unwrap_or_default());
    };
    let values = numbered(child(params, "absoluteOffsets"), 'f')?;
    Ok(PerKey(values.0.map(|value| Cents(value.unwrap_or(0.0)).within(Extras::WIDEST_KEY_OFFSET))))
}

fn twelve_degrees(offsets: &PerKey<Cents>) -> [Cents; 12] {
    std::array::from_fn(|degree| Cents::semitones(degree as i32) + offsets.0[degree])
}

/// Takes the built-in scale that the offsets are a rounded copy of, if there is one.
fn set_intervals(patch: &mut Patch, offsets: &PerKey<Cents>) -> Result<()> {
    let degrees = twelve_degrees(offsets);
    let is_same = |name: &&ScaleName| {
        name.degrees().is_some_and(|own| {
            own.iter().zip(degrees).all(|(&own, theirs)| (own - theirs).abs().0 < 0.005)
        })
    };
    let name = ScaleName::ALL.iter().find(is_same).copied().unwrap_or(ScaleName::Custom);
    if name == ScaleName::Custom {
        patch.extras.custom_intervals = Some(scala::sourced(
            &Scale::from_degrees(&degrees, Cents::OCTAVE),
            "Intervals from bitKlavier",
        )?);
    }
    Ok(patch.set(Param::tuning(Control::IntervalScale), name.value())?)
}

pub fn patch(
    tuning: Node,
    general: Option<Node>,
    left_out: &mut BTreeSet<String>,
) -> Result<Patch> {
    let mut reader = Reader::new(tuning, "tuning", left_out);
    let (mut patch, mode, params) = (Patch::as_in_version_1(), reader.mode()?, reader.params);
    // As in bitKlavier: no stretch, new notes start on their anchors, and only springs move held notes.
    for assignment in [
        format!("mode={}", mode.id()),
        format!("freeze={}", mode != Mode::Spring),
        "stretch=0".into(),
        "entry=0".into(),
    ] {
        patch.assign(&assignment)?;
    }
    // The room is no part of a tuning, so it is that of a new instance.
    for param in Param::room() {
        patch.set(param, param.default)?;
    }
    if whole(params, "adaptiveSystem")? == Some(4) {
        patch.assign("mts_esp=client")?;
    }
    reader.copy(&mut patch, Control::A4, general, "tuningFund", 440.0)?;
    for (Setting(name, _, if_absent), control) in settings(mode) {
        reader.copy(&mut patch, control, Some(params), name, if_absent)?;
    }
    // Springs that are not in use are carried over, but what they lose is not worth a line.
    let mut unheard = BTreeSet::new();
    let left_out = if mode == Mode::Spring { reader.left_out } else { &mut unheard };
    Reader::new(tuning, "tuning", left_out).springs(&mut patch)?;

    patch.extras.key_offsets = key_offsets(tuning)?;
    if let Some(offsets) =
        offsets(child(params, "customScale"), 'f')?.filter(|offsets| *offsets != PerKey::default())
    {
        let scale = Scale::from_degrees(&twelve_degrees(&offsets), Cents::OCTAVE);
        patch.extras.custom_scale = Some(scala::sourced(&scale, "Custom scale from bitKlavier")?);
        // A scale starts at the unison, so the offset of their first degree goes to its map.
        if offsets.0[0] != Cents::ZERO {
            let map = KeyboardMap {
                reference_pitch: Key::C4.hertz_at(offsets.0[0]),
                ..Default::default()
            };
            patch.extras.keyboard_map = Some(scala::parse_map(scala::map_text(&map).as_bytes())?);
        }
    }
    Ok(patch)
}
