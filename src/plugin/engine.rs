//! What the audio thread owns: the instrument, and all that follows the host for it.

use super::esp::EspDriver;
use super::host_values::HostValues;
use super::outlet::SysExStore;
use super::transport::Follower;
use super::values::Values;
use crate::clock::SampleRate;
use crate::editor::Shared;
use crate::instrument::Instrument;

pub struct Engine {
    pub instrument: Instrument,
    pub values: Values,
    pub transport: Follower,
    pub esp: EspDriver,
    pub sent: SysExStore,
}

impl Engine {
    /// It keeps what a sender has set up once from the `earlier` one, and ends that one's notes.
    pub fn new(
        rate: SampleRate,
        host: &HostValues,
        shared: &Shared,
        earlier: Option<Box<Self>>,
    ) -> Box<Self> {
        let earlier_values = earlier.as_ref().map(|earlier| &earlier.values);
        let values = Values::new(host, &shared.learned, earlier_values);
        let mut instrument = Instrument::new(rate, &values.settings(), shared.extras().tables());
        instrument.set_hosted();
        let (mut transport, sent) = match earlier {
            Some(earlier) => {
                instrument.succeed(earlier.instrument);
                (earlier.transport, earlier.sent)
            }
            None => (Follower::default(), SysExStore::new()),
        };
        transport.reset();
        transport.forget_drums();
        Box::new(Self { instrument, values, transport, esp: EspDriver::default(), sent })
    }

    pub fn reset(&mut self) {
        self.instrument.reset();
        self.transport.reset();
        self.esp = EspDriver::default();
    }
}
