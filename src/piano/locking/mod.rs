//! Locked partials. On stiff strings a pitch can make only one pair of partials meet, so the upper
//! partials that nearly coincide are moved onto one frequency, where they cannot beat.
//!
//! ```text
//! notes ─▶ clusters (who meets where) ─▶ phases (so that none cancel) ─▶ each partial's shift
//! ```
//!
//! A plan is made at each stroke, and again while pitches move apart. A release moves nothing.

mod clusters;
pub mod notes;
mod phases;

use super::dsp::frame::FRAME;
use super::strings::partials::MOVABLE;
use crate::clock::{SampleRate, Seconds};
use crate::pitch::{Cents, PerKey};
use clusters::{Clusters, MOST_MEMBERS, Member, TOP};
use notes::{Notes, Owner, Owners};
use phases::Phases;

/// Partials with less than this share of all the power, -55 dB, are left alone.
const FAINTEST: f32 = 3e-6;
/// The first partial, counted from 0, that may move by the whole reach.
const FULL_REACH_AT: f32 = 4.0;
/// Among more notes than this only the lowest partials are heard apart. So many strokes at once
/// have used up their block's time, and put off the next look.
const CROWD: usize = 36;
const MOVABLE_IN_A_CROWD: usize = 6;
/// Between looks for pitches that have moved, and the looks from one steering to the next.
const LOOK_INTERVAL: Seconds = Seconds(0.011);
const LOOKS_TO_STEER: u32 = 8;
/// Pitches have moved when an interval has changed by this share: 0.15 cent.
const MOVED: f32 = 9e-5;
/// The partials that may be planned for in a second, and saved up for. Only a flood of strokes
/// runs out, and then waits for the next look.
const WORK_A_SECOND: f32 = 40_000.0;
const MOST_SAVED: f32 = 2.5 * MOST_MEMBERS as f32;

#[derive(Debug)]
pub struct Locking {
    rate: SampleRate,
    /// The share of its frequency by which a partial may move.
    reach: f32,
    clusters: Clusters,
    phases: Phases,
    /// Hertz, at the last plan.
    planned: PerKey<f32>,
    is_due: bool,
    frames_to_look: u32,
    looks_to_steer: u32,
    saved_work: f32,
}

impl Locking {
    pub fn new(rate: SampleRate) -> Self {
        Self {
            rate,
            reach: 0.0,
            clusters: Clusters::with_capacity(Owners::MOST * MOVABLE),
            phases: Phases::new(),
            planned: PerKey::default(),
            is_due: false,
            frames_to_look: 0,
            looks_to_steer: 0,
            saved_work: MOST_SAVED,
        }
    }

    pub fn set_reach(&mut self, reach: Cents) {
        self.reach = (reach.ratio() - 1.0) as f32;
        self.ask();
    }

    /// For whatever changes the partials without a stroke or a change of pitch.
    pub fn ask(&mut self) {
        self.is_due = true;
    }

    pub fn silence(&mut self) {
        self.clusters.members.clear();
        self.frames_to_look = 0;
        self.looks_to_steer = 0;
        self.saved_work = MOST_SAVED;
    }

    /// For strokes that lie `delay` samples into the frame that has just been rendered.
    pub fn strike(&mut self, notes: &mut Notes, delay: usize) {
        self.is_due |= self.reach > 0.0;
        if notes.struck.len() > CROWD {
            self.put_off_looking();
        } else if self.is_due && self.saved_work > 0.0 {
            self.plan(notes);
            self.phases.start(&self.clusters, notes, self.rate.seconds((FRAME - delay) as u64));
        }
    }

    /// To be called before each frame.
    #[inline]
    pub fn is_time_to_look(&mut self) -> bool {
        self.frames_to_look = self.frames_to_look.saturating_sub(1);
        self.frames_to_look == 0 && (self.reach > 0.0 || self.is_due)
    }

    fn put_off_looking(&mut self) {
        self.frames_to_look = (self.rate.samples(LOOK_INTERVAL) / FRAME as u64).max(1) as u32;
    }

    pub fn look(&mut self, notes: &mut Notes) {
        self.put_off_looking();
        self.saved_work =
            (self.saved_work + WORK_A_SECOND * LOOK_INTERVAL.0 as f32).min(MOST_SAVED);
        self.looks_to_steer = self.looks_to_steer.saturating_sub(1);
        if self.is_due || self.have_moved(notes) {
            self.plan(notes);
        }
        if self.looks_to_steer == 0 {
            self.looks_to_steer = LOOKS_TO_STEER;
            let patience = Seconds(2.0 * f64::from(LOOKS_TO_STEER) * LOOK_INTERVAL.0);
            self.phases.steer(&self.clusters, notes, patience);
        }
    }

    /// Whether the notes have moved against each other. The wheel takes them all along, locked.
    fn have_moved(&self, notes: &Notes) -> bool {
        let lasting = notes.lasting();
        let (mut least, mut most) = (f32::MAX, 0.0_f32);
        for owner in lasting.iter() {
            let ratio = match owner {
                Owner::Key(key) => notes.pitch(owner).0 as f32 / self.planned[key],
                Owner::Swell(_) => 1.0,
            };
            least = least.min(ratio);
            most = most.max(ratio);
        }
        most - least > MOVED
    }

    fn plan(&mut self, notes: &mut Notes) {
        self.is_due = false;
        self.clusters.members.clear();
        let lasting = notes.lasting();
        if self.reach == 0.0 {
            return lasting.iter().for_each(|owner| notes.resonators(owner).free());
        }
        for key in notes.strings.ringing.iter() {
            self.planned[key] = notes.strings.voice(key).target.0 as f32;
        }
        let floor = (FAINTEST * notes.strings.power()).max(f32::MIN_POSITIVE);
        let most = if lasting.keys.len() > CROWD { MOVABLE_IN_A_CROWD } else { MOVABLE };
        lasting.iter().for_each(|owner| self.gather(notes, owner, most, floor));
        self.saved_work -= self.clusters.members.len() as f32;
        self.clusters.form();
        for member in &self.clusters.members {
            let shift = self.clusters.shared_by(member).map(|hertz| hertz / member.own - 1.0);
            notes.resonators(member.owner).shift(member.index.into(), shift);
        }
        self.clusters.drop_lone_members();
    }

    fn gather(&mut self, notes: &mut Notes, owner: Owner, most: usize, floor: f32) {
        let pitch = notes.pitch(owner).0 as f32;
        for index in 0..notes.resonators(owner).partials.count().min(most) {
            let own = pitch * notes.resonators(owner).partials.ratio(index);
            if own >= TOP {
                break;
            }
            let (_, power) = notes.partial(owner, index);
            // The lowest partials carry the pitch, so the first never moves and the next three less.
            let reach = own * self.reach * (index as f32 / FULL_REACH_AT).min(1.0);
            if power > floor {
                let index = index as u8;
                self.clusters.members.push(Member { owner, index, cluster: 0, own, reach, power });
            }
        }
    }
}
