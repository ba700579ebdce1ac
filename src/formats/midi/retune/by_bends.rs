//! Retuning by pitch bend, where a part's notes spread over channels that all sound like it.

use std::collections::{BTreeMap, BTreeSet, VecDeque};

use super::channel_state::ChannelState;
use super::placing::{self, Lane};
use super::score::{Score, is_reset};
use super::tones::Tones;
use crate::formats::midi::song::{Entry, Item};
use crate::formats::midi::timing::Tick;
use crate::instrument::first_channel;
use crate::output::{OutputSettings, controller, registered};
use crate::pitch::Cents;

/// Semitones: what every player begins with, an octave, and the most that GS and XG take.
const RANGES: [u8; 3] = [2, 12, 24];
const CENTRE: f64 = 8192.0;

struct Writer<'a, 'b> {
    score: &'a mut Score<'b>,
    tones: &'a mut Tones,
    range: u8,
    lanes: Vec<Lane>,
    /// An MPE zone's master, which has all the soloist's controllers and none of the notes.
    master: Option<Lane>,
    parts: BTreeMap<u8, ChannelState>,
    /// When each part has yet to strike.
    strokes: BTreeMap<u8, VecDeque<Tick>>,
    lane_of: Vec<Option<usize>>,
    /// The latest tone of each of the song's channels and keys, and while it is down its track.
    latest: BTreeMap<(u8, u8), (usize, Option<usize>)>,
}

fn lanes(score: &Score, settings: OutputSettings) -> (Vec<Lane>, Option<Lane>) {
    let drums = score.song.entries.iter().filter(|entry| entry.is_drum);
    let solo = score.parts.solo().filter(|_| !drums.clone().any(Entry::is_stroke));
    let mut lanes = Vec::new();
    for (port, track) in (0..).zip(score.first_tracks()) {
        let Some(track) = track else { continue };
        for channel in u8::from(solo.is_some())..16 {
            let number = first_channel(port) + channel;
            let is_private = !score.song.drums[usize::from(port)].has_been_ordinary(channel);
            let home = score.parts.all.get(&number).copied().filter(|_| solo.is_none());
            if !is_private || home.is_some() {
                lanes.push(Lane {
                    port,
                    channel,
                    home,
                    is_private,
                    owner: home.or(solo),
                    track,
                    ..Lane::default()
                });
            }
        }
    }
    if score.parts.solo().is_some() {
        lanes.sort_by_key(|lane| lane.home.is_none());
        lanes.truncate(settings.channels.max(1).into());
    }
    let master = lanes.first().filter(|_| solo.is_some()).map(|first| Lane {
        port: first.port,
        owner: solo,
        ..Lane::default()
    });
    (lanes, master)
}

/// Beyond the usual ones only if the song's own bends are, since many players stop there.
fn least_range(tones: &Tones) -> u8 {
    let (mut widest, mut widest_own) = (0.0, 0.0);
    for tone in &tones.all {
        for &(tick, pitch) in &tone.pitches {
            widest = tone.wanted(tick).0.abs().max(widest);
            widest_own = pitch.bend.0.abs().max(widest_own);
        }
    }
    let [.., most] = RANGES;
    if widest_own > Cents::semitones(i32::from(most) + 1).0 {
        return ((widest / 100.0).ceil() as u8).clamp(most, 127);
    }
    RANGES.into_iter().find(|&range| widest < 100.0 * f64::from(range)).unwrap_or(most)
}

pub(super) fn write(
    score: &mut Score,
    tones: &mut Tones,
    settings: OutputSettings,
    range: Option<u8>,
) {
    score.parts.join_if_alike(score.song);
    let (lanes, master) = lanes(score, settings);
    let enough = least_range(tones);
    let mut strokes = BTreeMap::<u8, VecDeque<Tick>>::new();
    for tone in &tones.all {
        strokes
            .entry(score.parts.find(tone.channel, false).unwrap_or_default())
            .or_default()
            .push_back(tone.start);
    }
    let (moves, lane_of) = (tones.moves(), vec![None; tones.all.len()]);
    let (mut moves, mut of_strokes) =
        (moves.chunk_by(|a, b| a.0 == b.0).peekable(), tones.of_strokes.clone().into_iter());
    let range = range.unwrap_or(enough).max(1);
    let (song, parts, latest) = (score.song, BTreeMap::new(), BTreeMap::new());
    let mut writer = Writer { score, tones, range, lanes, master, parts, strokes, lane_of, latest };
    writer.set_up();
    for entry in &song.entries {
        let tick = writer.score.tick(entry.tick);
        while let Some(moves) = moves.next_if(|moves| moves[0].0 < tick) {
            writer.follow(moves);
        }
        match entry.message().filter(|_| !entry.is_drum) {
            Some(_) if entry.is_stroke() => {
                of_strokes.next().into_iter().for_each(|index| writer.strike(entry, index))
            }
            Some((channel, message)) => writer.pass(entry, channel, message),
            None => writer.copy(entry),
        }
    }
    moves.for_each(|moves| writer.follow(moves));
    writer.finish();
}

impl Writer<'_, '_> {
    /// The zone comes a step before its members' ranges, which it would undo.
    fn set_up(&mut self) {
        let size = self.lanes.iter().map(|lane| lane.channel).max().unwrap_or(1);
        let zone = self
            .master
            .iter()
            .map(|master| (master, self.lanes[0].track, registered::ZONE, size, 0));
        let delay = u64::from(self.master.is_some());
        let ranges = self
            .lanes
            .iter()
            .map(|lane| (lane, lane.track, registered::BEND_RANGE, self.range, delay));
        for (lane, track, parameter, value, delay) in zone.chain(ranges) {
            for set_up in self.score.set_ups[usize::from(lane.port)].clone() {
                for (step, (number, value)) in (0..).zip(registered::steps(parameter, value)) {
                    let tick = set_up.start + (step + delay) * set_up.step;
                    self.score.add(
                        track,
                        tick,
                        Item::Channel([0xb0 | lane.channel, number, value]),
                    );
                }
            }
        }
    }

    fn copy(&mut self, entry: &Entry) {
        self.score.copy(entry);
        if is_reset(entry) {
            self.parts.retain(|part, _| part & !15 != first_channel(entry.port));
            for lane in
                self.lanes.iter_mut().chain(&mut self.master).filter(|lane| lane.port == entry.port)
            {
                (lane.state, lane.bend) = Default::default();
            }
        }
    }

    fn send(&mut self, place: usize, track: usize, tick: Tick, [status, first, second]: [u8; 3]) {
        let Lane { port, channel, .. } = self.lanes[place];
        self.score.play(track, port, tick, [status & 0xf0 | channel, first, second]);
    }

    /// Makes all the part's lanes sound as it does, and sends each of them `also`.
    fn dress(&mut self, part: u8, track: Option<usize>, tick: Tick, also: Option<[u8; 3]>) {
        let state = self.parts.entry(part).or_default();
        for lane in
            self.master.iter_mut().chain(&mut self.lanes).filter(|lane| lane.owner == Some(part))
        {
            for [status, first, second] in also.into_iter().chain(lane.state.take_on(state)) {
                self.score.play(
                    track.unwrap_or(lane.track),
                    lane.port,
                    tick,
                    [status & 0xf0 | lane.channel, first, second],
                );
            }
        }
    }

    fn pass(&mut self, entry: &Entry, channel: u8, message @ [status, number, value]: [u8; 3]) {
        let (tick, kind) = (self.score.tick(entry.tick), status >> 4);
        let is_pedal = kind == 0xb && controller::PEDALS.contains(&number);
        let Some(part) = self.score.parts.find(channel, is_pedal) else { return };
        if is_pedal && self.score.parts.is_mere_switch(channel, number) {
            return;
        }
        let is_touch = kind == 0xd || (kind == 0xb && number == controller::TIMBRE);
        match kind {
            0x8..=0xa => {
                let Some((index, down)) = self.latest.get_mut(&(channel, number)) else { return };
                *down = down.filter(|_| kind == 0xa);
                let (index, tone) = (*index, &self.tones.all[*index]);
                let key = (i32::from(number) + tone.transposition()) as u8;
                if let Some(place) =
                    self.lane_of[index].filter(|&place| self.lanes[place].owner == Some(part))
                {
                    // A stray note-off must not end the note that has the channel now.
                    if tone.end >= tick {
                        self.send(place, entry.track, tick, [status, key, value]);
                    }
                }
            }
            0xe => {}
            _ if is_touch && self.score.song.is_mpe && !matches!(channel % 16, 0 | 15) => {
                let held = self
                    .latest
                    .range((channel, 0)..=(channel, 127))
                    .filter(|(_, (_, down))| down.is_some());
                let places: Vec<_> =
                    held.filter_map(|(_, &(index, _))| self.lane_of[index]).collect();
                places.into_iter().for_each(|place| self.send(place, entry.track, tick, message));
            }
            _ => {
                self.parts.entry(part).or_default().follow(message);
                let ends_notes = kind == 0xb
                    && matches!(number, controller::ALL_SOUND_OFF | controller::ALL_NOTES_OFF);
                self.dress(part, Some(entry.track), tick, ends_notes.then_some(message));
            }
        }
    }

    fn strike(&mut self, entry: &Entry, index: usize) {
        let (tick, tone) = (self.score.tick(entry.tick), &self.tones.all[index]);
        let Some((channel, [status, number, velocity])) = entry.message() else { return };
        let part = self.score.parts.find(channel, false).unwrap_or_default();
        let key = (i32::from(number) + tone.transposition()) as u8;
        if self
            .latest
            .insert((channel, number), (index, Some(entry.track)))
            .is_none_or(|(last, _)| last != index)
        {
            self.strokes.entry(part).or_default().pop_front();
        }
        if self.lane_of[index].is_none() && !tone.pitches.is_empty() {
            let is_legato = self.parts.entry(part).or_default().is_legato();
            let own = |lane: &Lane| lane.home == Some(part) || self.master.is_some();
            let next_stroke = |part: u8| self.strokes.get(&part)?.front().copied();
            self.lane_of[index] =
                self.lanes.iter().position(own).filter(|_| is_legato).or_else(|| {
                    placing::choose(
                        &self.lanes,
                        (&self.tones.all, index),
                        (part, entry.port),
                        self.score,
                        next_stroke,
                    )
                });
        }
        let Some(place) = self.lane_of[index] else { return };
        let (lane, tones) = (&mut self.lanes[place], &self.tones.all);
        let last_end =
            lane.tones.iter().map(|&other| tones[other].end).filter(|&end| end < tick).max();
        let is_own = lane.owner.replace(part) == Some(part);
        lane.tones.retain(|&other| is_own && other != index && Some(tones[other].end) >= last_end);
        lane.tones.push(index);
        lane.track = entry.track;
        // An MPE receiver may forget a bend at a note-off, and start a channel's second note unbent.
        let is_member = self.master.is_some();
        let is_second = lane.tones.iter().any(|&other| other != index && tones[other].end >= tick);
        lane.bend.take_if(|_| is_member);
        self.dress(part, Some(entry.track), tick, None);
        self.bend(place, tick);
        self.send(place, entry.track, tick, [status, key, velocity]);
        if is_member && is_second {
            self.lanes[place].bend = None;
            self.bend(place, tick);
        }
    }

    fn follow(&mut self, moves: &[(Tick, usize)]) {
        let places: BTreeSet<usize> =
            moves.iter().filter_map(|&(_, index)| self.lane_of[index]).collect();
        places.into_iter().for_each(|place| self.bend(place, moves[0].0));
    }

    /// Notes that share a lane meet at the mean of their wishes, where the louder counts more.
    fn bend(&mut self, place: usize, tick: Tick) {
        let (lane, tones) = (&mut self.lanes[place], &mut self.tones.all);
        let sounds = |index: &usize| tones[*index].end > tick || tones[*index].start == tick;
        let sounding: Vec<usize> = lane.tones.iter().copied().filter(sounds).collect();
        let (sum, total) = sounding.iter().fold((0.0, 0.0), |(sum, total), &index| {
            let weight = tones[index].weight(self.score, tick);
            (sum + weight * tones[index].wanted(tick).0, total + weight)
        });
        if total == 0.0 {
            return;
        }
        let step = 100.0 * f64::from(self.range) / CENTRE;
        let value = (CENTRE + sum / total / step).round().clamp(0.0, 2.0 * CENTRE - 1.0);
        for index in sounding {
            let error = Cents((value - CENTRE) * step) - tones[index].wanted(tick);
            tones[index].errors.push((tick, error));
        }
        let (value, track) = (value as u16, lane.track);
        if lane.bend.replace(value) != Some(value) {
            self.send(place, track, tick, [0xe0, value as u8 & 0x7f, (value >> 7) as u8]);
        }
    }

    /// Lifts what the song leaves down.
    fn finish(&mut self) {
        let end = self.score.finish;
        for ((_, number), (index, down)) in std::mem::take(&mut self.latest) {
            let tone = &self.tones.all[index];
            if let (Some(place), Some(track), true) = (self.lane_of[index], down, tone.end == end) {
                self.send(
                    place,
                    track,
                    end,
                    [0x80, (i32::from(number) + tone.transposition()) as u8, 64],
                );
            }
        }
        for part in self.score.parts.all.clone() {
            self.parts.entry(part).or_default().lift_pedals();
            self.dress(part, None, end, None);
        }
    }
}
