//! Saving music as audio or as tuned MIDI, which takes long enough to need a way out.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use atomic_float::AtomicF32;

use super::music::Music;
use crate::clock::{SampleRate, Seconds};
use crate::editor::background::give_way;
use crate::formats::file::{self, Pending};
use crate::formats::library::{display_name, file_stem};
use crate::formats::wav::{self, Depth};
use crate::formats::{Error, Kind, Result, disk, midi};
use crate::instrument::{Performance, Player, Role};
use crate::params::Patch;

const RATE: SampleRate = SampleRate(48_000.0);
const DEPTH: Depth = Depth::Float32;
const BLOCK: usize = 4096;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Form {
    Audio,
    /// A file for each part, in which that part is favoured.
    Rehearsal,
    Bends,
    Mts,
}

#[derive(Debug, Default)]
pub struct Progress {
    /// From 0 to 1.
    pub done: AtomicF32,
    pub is_cancelled: AtomicBool,
}

pub struct Bounce {
    pub music: Music,
    pub patch: Patch,
    pub form: Form,
    pub is_whole_piece: bool,
    /// As the player has them. They count for audio.
    pub roles: Vec<Role>,
    pub tempo: f64,
    pub progress: Arc<Progress>,
}

impl Bounce {
    pub fn kind(&self) -> Kind {
        if matches!(self.form, Form::Audio | Form::Rehearsal) { Kind::Wav } else { Kind::Midi }
    }

    /// Returns what there is to say. A file that is not finished is not left behind.
    pub async fn run(mut self, path: &Path) -> Result<String> {
        self.kind().check_output(path)?;
        let written = match self.form {
            Form::Audio => usize::from(self.render(path, &self.roles, 0.0..1.0).await?),
            Form::Rehearsal => self.rehearse(path).await?,
            Form::Bends | Form::Mts => usize::from(self.retune(path).await?),
        };
        let folder = path.parent().unwrap_or(path).display();
        Ok(match (written, self.form, self.is_cancelled()) {
            (0, _, true) => "Cancelled. Nothing was written.".into(),
            (count, Form::Rehearsal, _) => {
                format!("Wrote {count} of {} tracks to {folder}", self.roles.len())
            }
            (_, Form::Bends | Form::Mts, _) if self.patch.settings().tuning.stretch > 0.0 => {
                format!(
                    "Wrote {}. It is stretched for piano strings; for other instruments, set Stretch to 0.",
                    path.display()
                )
            }
            _ => format!("Wrote {}", path.display()),
        })
    }

    fn is_cancelled(&self) -> bool {
        self.progress.is_cancelled.load(Relaxed)
    }

    fn tuned(&self, performance: Performance) -> Performance {
        match self.is_whole_piece {
            true => {
                performance.tuned_as_a_whole(&self.patch.settings(), self.patch.extras.tables())
            }
            false => performance,
        }
    }

    async fn retune(&mut self, path: &Path) -> Result<bool> {
        self.patch.assign(if self.form == Form::Mts { "output=mts" } else { "output=mpe" })?;
        let performance = self.tuned(self.music.song.performance_of_parts());
        self.progress.done.store(0.3, Relaxed);
        give_way().await;
        let retuned = midi::retune_performance(&self.music.song, &performance, &self.patch, None);
        if !self.is_cancelled() {
            file::write(path, &retuned.bytes)?;
        }
        Ok(!self.is_cancelled())
    }

    /// Returns how many tracks it has written. None replaces a file.
    async fn rehearse(&self, path: &Path) -> Result<usize> {
        let heard: Vec<_> =
            (0..self.roles.len()).filter(|&part| self.roles[part] != Role::Muted).collect();
        let stem: String = display_name(path).chars().take(30).collect();
        let place = |&part: &usize| -> PathBuf {
            let name = format!("{stem} - {} {}", part + 1, self.music.parts[part].name);
            path.with_file_name(format!("{}.wav", file_stem(&name)))
        };
        if let Some(taken) = heard.iter().map(place).find(|place| disk::exists(place)) {
            return Err(Error::new("it is there already; choose another name").in_file(&taken));
        }
        for (count, part) in heard.iter().enumerate() {
            let mut roles = self.roles.clone();
            roles[*part] = Role::Favoured;
            let [from, to] = [count, count + 1].map(|count| count as f32 / heard.len() as f32);
            if !self.render(&place(part), &roles, from..to).await? {
                return Ok(count);
            }
        }
        Ok(heard.len())
    }

    /// `share` is its part of the whole progress. Returns whether it was finished.
    async fn render(
        &self,
        path: &Path,
        roles: &[Role],
        share: std::ops::Range<f32>,
    ) -> Result<bool> {
        let song = &self.music.song;
        let mut performance = song.mix(song.performance(), roles);
        performance.events.iter_mut().for_each(|(time, _)| time.0 /= self.tempo);
        let performance = self.tuned(performance);
        let length = Seconds(performance.last_note().unwrap_or_default().0 + 2.0);
        if length > DEPTH.longest(RATE) {
            return Err(Error::new("the music is too long for a WAV file").in_file(path));
        }
        let mut patch = self.patch.clone();
        patch.assign("piano=on")?;
        let output = Pending::create(path)?;
        let mut writer = wav::Writer::new(&output, RATE, DEPTH)?;
        let mut player = Box::new(Player::new(patch.instrument(RATE), &performance));
        let [mut left, mut right] = [(); 2].map(|()| vec![0.0; BLOCK]);
        while !player.has_faded() {
            if self.is_cancelled() {
                return Ok(false);
            }
            player.render(&mut left, &mut right);
            writer.write(&left, &right)?;
            let done = (RATE.seconds(player.instrument.now()).0 / length.0).min(1.0) as f32;
            self.progress.done.store(share.start + (share.end - share.start) * done, Relaxed);
            give_way().await;
        }
        writer.finish()?;
        output.finish()?;
        Ok(true)
    }
}
