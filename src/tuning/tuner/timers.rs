//! When the tuner next has work to do.

use crate::clock::SampleTime;

/// Work that happens once, at a set sample.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Alarm(Option<SampleTime>);

impl Alarm {
    pub const OFF: Self = Self(None);

    pub fn at(time: SampleTime) -> Self {
        Self(Some(time))
    }

    pub fn due(self) -> Option<SampleTime> {
        self.0
    }

    /// Whether the time has come, which also switches the alarm off.
    pub fn rings(&mut self, now: SampleTime) -> bool {
        self.0.take_if(|time| *time <= now).is_some()
    }
}

/// Work that is done as soon as it is asked for, unless it has just been done.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Throttle {
    is_wanted: bool,
    not_before: SampleTime,
}

impl Throttle {
    pub fn request(&mut self) {
        self.is_wanted = true;
    }

    pub fn is_wanted(self) -> bool {
        self.is_wanted
    }

    pub fn due(self) -> Option<SampleTime> {
        self.is_wanted.then_some(self.not_before)
    }

    pub fn is_due(self, now: SampleTime) -> bool {
        self.is_wanted && now >= self.not_before
    }

    pub fn hold_until(&mut self, time: SampleTime) {
        self.not_before = time;
    }

    pub fn done(&mut self, next: SampleTime) {
        *self = Self { is_wanted: false, not_before: next };
    }
}

#[inline]
pub(crate) fn earlier(first: Option<SampleTime>, second: Option<SampleTime>) -> Option<SampleTime> {
    first.zip(second).map(|(first, second)| first.min(second)).or(first).or(second)
}
