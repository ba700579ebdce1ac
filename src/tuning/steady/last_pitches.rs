//! The pitches that a listener still has in the ear: each key's last, and the melody's.

use super::hearing::{ONE_CHORD, Tie, amplitude, melodic_step};
use crate::clock::{SampleTime, Seconds};
use crate::pitch::{Cents, Key, PerKey};
use crate::tuning::intervals::rules::{Choices, Moment};
use crate::tuning::notes::Notes;
use crate::tuning::optimiser::{Pull, Span};

const REPEAT: Tie = Tie { gain: 0.12, slack: Cents(5.5) };
const MELODY: Tie = Tie { gain: 0.14, slack: Cents(2.8) };
/// The time constant with which a pitch is forgotten.
const FORGETTING: Seconds = Seconds(1.0);
/// A note that has faded to less than this share leaves a fainter echo.
const CLEAR: f64 = 0.06;

/// A note's pitch, as its distance from its anchor, so that it follows a change of scale.
#[derive(Clone, Copy, Debug)]
struct Echo {
    stray: Cents,
    heard_at: SampleTime,
    /// From 0 for a note that had faded away, to 1.
    clarity: f64,
}

impl Echo {
    fn of(moment: &Moment, notes: &Notes, key: Key) -> Self {
        let note = &notes.of[key];
        let pitch = note
            .hold
            .map_or(note.position, |hold| hold.covered.low.towards(hold.covered.high, 0.5));
        Self {
            stray: pitch - moment.rules.layout.anchor(key),
            heard_at: moment.now,
            clarity: (amplitude(key, 1.0, moment.since(note.struck_at)) / CLEAR).min(1.0),
        }
    }
}

/// What ties a note to the notes before it. The spans are of distances from its anchor.
#[derive(Clone, Copy, Debug, Default)]
struct Ties {
    repeat: Option<Pull>,
    melody: Option<Pull>,
}

/// The highest key of one chord's strokes.
#[derive(Clone, Copy, Debug)]
struct Top {
    key: Key,
    /// The top of the chord before.
    follows: Option<(Key, Echo)>,
}

#[derive(Debug, Default)]
pub(crate) struct LastPitches {
    echoes: PerKey<Option<Echo>>,
    ties: PerKey<Ties>,
    top: Option<Top>,
    pub last_stroke: Option<SampleTime>,
}

impl LastPitches {
    /// Notes where a key is, as it ends or is struck again.
    pub fn remember(&mut self, moment: &Moment, notes: &Notes, key: Key) {
        self.echoes[key] = Some(Echo::of(moment, notes, key));
    }

    /// Ties the notes of this sample to those before them.
    pub fn strike(&mut self, moment: &Moment, notes: &Notes, choices: &Choices) {
        let Some(highest) = notes.struck.highest() else { return };
        let (rules, settings) = (moment.rules, moment.rules.settings);
        let fade = |echo: Echo| {
            settings.steady().pull_scale()
                * settings.interval_stiffness
                * echo.clarity
                * moment.since(echo.heard_at).fade(FORGETTING)
        };
        for key in notes.struck.iter() {
            let repeat =
                self.echoes[key].map(|echo| REPEAT.towards(Span::at(echo.stray)).times(fade(echo)));
            self.ties[key] = Ties { repeat, melody: None };
        }

        let is_same_chord = self
            .last_stroke
            .replace(moment.now)
            .is_some_and(|last| moment.since(last) <= ONE_CHORD);
        let follows = match self.top {
            Some(top) if is_same_chord && top.key > highest => return,
            Some(top) if is_same_chord => {
                self.ties[top.key].melody = None;
                top.follows
            }
            Some(Top { key, .. }) if notes.sounding.without(notes.struck).contains(key) => {
                Some((key, Echo::of(moment, notes, key)))
            }
            Some(Top { key, .. }) => self.echoes[key].map(|echo| (key, echo)),
            None => None,
        };
        self.top = Some(Top { key: highest, follows });
        self.ties[highest].melody = follows.and_then(|(before, echo)| {
            let sizes =
                melodic_step(rules, before, highest, rules.spring(before, highest, choices))?;
            let start = rules.layout.anchor(before) + echo.stray - rules.layout.anchor(highest);
            Some(MELODY.towards(sizes.shifted(start)).times(fade(echo)))
        });
    }

    /// How far from its anchor a key or one of its octaves was last heard, and how fresh that is,
    /// from 0 to 1.
    pub fn stray(&self, moment: &Moment, key: Key) -> (Cents, f64) {
        let layout = moment.rules.layout;
        let octaves = Key::all().filter(|&other| (other - key) % 12 == 0);
        let alike = octaves.filter(|&other| other == key || !layout.seeks_ratios());
        let latest = alike.filter_map(|other| self.echoes[other]).max_by_key(|echo| echo.heard_at);
        let recency = |echo: Echo| moment.since(echo.heard_at).fade(FORGETTING).powi(3);
        latest.map_or((Cents::ZERO, 0.0), |echo| (echo.stray, recency(echo)))
    }

    /// The pulls on a note's offset.
    pub fn pulls(&self, key: Key, anchor: Cents) -> impl Iterator<Item = Pull> {
        let Ties { repeat, melody } = self.ties[key];
        let placed = move |pull: Pull| Pull { slack: pull.slack.shifted(anchor), ..pull };
        [repeat, melody].into_iter().flatten().map(placed)
    }
}
