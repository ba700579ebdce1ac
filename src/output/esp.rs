//! MTS-ESP, through ODDSound's `libMTS` if the user has installed it.
#![allow(unsafe_code, reason = "calls a C library that is loaded at run time")]

use std::ffi::{CStr, CString, c_char, c_int, c_schar, c_void};
use std::hash::{BuildHasher, RandomState};
use std::path::PathBuf;
use std::sync::atomic::{AtomicU8, Ordering};
use std::sync::{Mutex, OnceLock, PoisonError};

use libloading::Library;

use super::esp_status::EspStatus;
use super::settings::EspRole;
use crate::pitch::{Hertz, Key, KeySet, PerKey};

/// Names another place for the library.
const PATH_VARIABLE: &str = "SPRINGWIRE_MTS_LIBRARY";

/// The library's functions. Their signatures are those of its C headers.
#[derive(Debug)]
struct Api {
    has_master: extern "C" fn() -> bool,
    register_master: extern "C" fn(*mut c_void),
    deregister_master: extern "C" fn(),
    set_note_tunings: unsafe extern "C" fn(*const f64),
    set_scale_name: unsafe extern "C" fn(*const c_char),
    client_count: extern "C" fn() -> c_int,
    register_client: extern "C" fn(),
    deregister_client: extern "C" fn(),
    tuning_table: extern "C" fn() -> *const f64,
    /// Older libraries lack these.
    scale_name: Option<extern "C" fn() -> *const u8>,
    has_ipc: Option<extern "C" fn() -> bool>,
    reinitialize: Option<extern "C" fn()>,
    filter_note: Option<extern "C" fn(bool, c_char, c_schar)>,
    set_period: Option<extern "C" fn(f64)>,
    filters_note: Option<extern "C" fn(c_char, c_schar) -> bool>,
    filters_channel_note: Option<extern "C" fn(c_char, c_schar) -> bool>,
    has_channel_table: Option<extern "C" fn(c_schar) -> bool>,
    channel_table: Option<extern "C" fn(c_schar) -> *const f64>,
    /// Keeps the functions above loaded.
    _library: Library,
}

fn library_path() -> PathBuf {
    let usual = || match std::env::consts::OS {
        "windows" => PathBuf::from(std::env::var_os("CommonProgramFiles").unwrap_or_default())
            .join(r"MTS-ESP\LIBMTS.dll"),
        "macos" => "/Library/Application Support/MTS-ESP/libMTS.dylib".into(),
        _ => "/usr/local/lib/libMTS.so".into(),
    };
    std::env::var_os(PATH_VARIABLE).map_or_else(usual, PathBuf::from)
}

impl Api {
    fn load(path: PathBuf) -> Option<Self> {
        let path = Some(path).filter(|path| path.is_absolute())?;
        // SAFETY: libMTS has no initialiser with preconditions, and each symbol is given the type
        // that its header declares. The pointers are stored beside the library, which outlives them.
        unsafe {
            let library = Library::new(path).ok()?;
            Some(Self {
                has_master: *library.get("MTS_HasMaster").ok()?,
                register_master: *library.get("MTS_RegisterMaster").ok()?,
                deregister_master: *library.get("MTS_DeregisterMaster").ok()?,
                set_note_tunings: *library.get("MTS_SetNoteTunings").ok()?,
                set_scale_name: *library.get("MTS_SetScaleName").ok()?,
                client_count: *library.get("MTS_GetNumClients").ok()?,
                register_client: *library.get("MTS_RegisterClient").ok()?,
                deregister_client: *library.get("MTS_DeregisterClient").ok()?,
                tuning_table: *library.get("MTS_GetTuningTable").ok()?,
                scale_name: library.get("MTS_GetScaleName").ok().map(|symbol| *symbol),
                has_ipc: library.get("MTS_HasIPC").ok().map(|symbol| *symbol),
                reinitialize: library.get("MTS_Reinitialize").ok().map(|symbol| *symbol),
                filter_note: library.get("MTS_FilterNote").ok().map(|symbol| *symbol),
                set_period: library.get("MTS_SetPeriodRatio").ok().map(|symbol| *symbol),
                filters_note: library.get("MTS_ShouldFilterNote").ok().map(|symbol| *symbol),
                filters_channel_note: library
                    .get("MTS_ShouldFilterNoteMultiChannel")
                    .ok()
                    .map(|symbol| *symbol),
                has_channel_table: library
                    .get("MTS_UseMultiChannelTuning")
                    .ok()
                    .map(|symbol| *symbol),
                channel_table: library
                    .get("MTS_GetMultiChannelTuningTable")
                    .ok()
                    .map(|symbol| *symbol),
                _library: library,
            })
        }
    }

    /// Whether the master is the one that gave its tuning this name, as far as the library tells.
    fn is_master(&self, name: &CStr) -> bool {
        let is_ours = |theirs: *const u8| {
            // SAFETY: the name is terminated, and the comparison ends there. Another master may be
            // writing to it, so it is read volatile and never borrowed.
            let letters = (0..).map(|place| unsafe { theirs.add(place).read_volatile() });
            name.to_bytes_with_nul().iter().zip(letters).all(|(&own, other)| own == other)
        };
        let theirs = self.scale_name.map(|name| name()).filter(|name| !name.is_null());
        (self.has_master)() && theirs.is_none_or(is_ours)
    }

    fn can_replace_master(&self) -> bool {
        self.reinitialize.is_some() && self.has_ipc.is_some_and(|has_ipc| has_ipc())
    }
}

/// One instance's connection. Only [`Self::connect`] may block.
#[derive(Debug)]
pub(crate) struct EspLink {
    api: OnceLock<Api>,
    /// The role that is registered, which is `Off` while the wanted one cannot be had.
    role: AtomicU8,
    connecting: Mutex<()>,
    /// Of its tuning. No other instance has the same, so it shows whether this is still the master.
    name: CString,
}

impl Default for EspLink {
    fn default() -> Self {
        let name = format!("Springwire {:04X}", RandomState::new().hash_one(()) as u16);
        Self {
            api: OnceLock::new(),
            role: AtomicU8::default(),
            connecting: Mutex::default(),
            name: CString::new(name).unwrap_or_default(),
        }
    }
}

impl EspLink {
    /// The library does not tell a master that another program has cleared it away.
    pub fn notice_loss(&self) {
        if self.api_as(EspRole::Master).is_some_and(|api| !api.is_master(&self.name)) {
            let [master, off] = [EspRole::Master, EspRole::Off].map(|role| role as u8);
            // If the role has changed meanwhile, the new one stands.
            let _ = self.role.compare_exchange(master, off, Ordering::AcqRel, Ordering::Acquire);
        }
    }

    pub fn role(&self) -> EspRole {
        EspRole::from_value(self.role.load(Ordering::Acquire).into())
    }

    /// Gives up the present role and takes the wanted one if it can. Not for the audio thread.
    pub fn connect(&self, wanted: EspRole) {
        let _alone = self.connecting.lock().unwrap_or_else(PoisonError::into_inner);
        self.notice_loss();
        if wanted == self.role() {
            return;
        }
        let Some(api) = self
            .api
            .get()
            .or_else(|| Api::load(library_path()).map(|api| self.api.get_or_init(|| api)))
        else {
            return;
        };
        match EspRole::from_value(self.role.swap(EspRole::Off as u8, Ordering::AcqRel).into()) {
            EspRole::Master => (api.deregister_master)(),
            EspRole::Client => (api.deregister_client)(),
            EspRole::Off => {}
        }
        match wanted {
            EspRole::Master if !(api.has_master)() => {
                (api.register_master)(std::ptr::null_mut());
                // SAFETY: the name is a terminated string, which the library copies.
                unsafe { (api.set_scale_name)(self.name.as_ptr()) };
            }
            EspRole::Client => (api.register_client)(),
            EspRole::Master | EspRole::Off => return,
        }
        self.role.store(wanted as u8, Ordering::Release);
    }

    /// Clears away a master that has crashed, and takes its place. Not for the audio thread.
    pub fn take_over(&self) {
        let api =
            self.api.get().filter(|api| api.can_replace_master() && self.role() == EspRole::Off);
        if let Some(reinitialize) = api.and_then(|api| api.reinitialize) {
            reinitialize();
            self.connect(EspRole::Master);
        }
    }

    fn api_as(&self, role: EspRole) -> Option<&Api> {
        self.api.get().filter(|_| self.role() == role)
    }

    /// As master, tunes every client.
    pub fn publish(&self, pitches: &PerKey<Hertz>) {
        if let Some(api) = self.api_as(EspRole::Master) {
            let table = pitches.0.map(|pitch| pitch.0);
            // SAFETY: the library copies 128 doubles, which is what the array holds.
            unsafe { (api.set_note_tunings)(table.as_ptr()) };
        }
    }

    /// As master, tells the clients which keys to leave silent, and the ratio at which the scale repeats.
    pub fn describe(&self, silent: KeySet, period: f64) {
        const ALL_CHANNELS: c_schar = -1;
        let Some(api) = self.api_as(EspRole::Master) else { return };
        if let Some(filter_note) = api.filter_note {
            Key::all().for_each(|key| {
                filter_note(silent.contains(key), key.number() as c_char, ALL_CHANNELS)
            });
        }
        if let Some(set_period) = api.set_period {
            set_period(period);
        }
    }

    /// As client, if there is a master: its pitch for each key on the channel that plays it. That
    /// of a key which it filters out is not a number.
    pub fn master_tuning(&self, channels: &PerKey<u8>) -> Option<PerKey<Hertz>> {
        let api = self.api_as(EspRole::Client).filter(|api| (api.has_master)())?;
        let general = Some((api.tuning_table)()).filter(|table| !table.is_null())?;
        let own_tables: [Option<*const f64>; 16] = std::array::from_fn(|channel| {
            let is_used = api.has_channel_table?(channel as c_schar);
            Some(api.channel_table.filter(|_| is_used)?(channel as c_schar))
                .filter(|table| !table.is_null())
        });
        Some(PerKey::from_fn(|key: Key| {
            let channel = channels[key] % 16;
            let own = own_tables[usize::from(channel)];
            let filters = if own.is_some() { api.filters_channel_note } else { api.filters_note };
            if filters.is_some_and(|filters| filters(key.number() as c_char, channel as c_schar)) {
                return Hertz(f64::NAN);
            }
            // SAFETY: a table has 128 doubles and lives as long as the library. The master may be
            // writing to it, as the protocol intends, so it is read volatile and never borrowed.
            Hertz(unsafe { own.unwrap_or(general).add(key.index()).read_volatile() })
        }))
    }

    pub fn status(&self, wanted: EspRole) -> EspStatus {
        match (wanted, self.api.get()) {
            (EspRole::Off, _) => EspStatus::Off,
            (_, None) => EspStatus::NoLibrary,
            (EspRole::Master, Some(api)) if self.role() == wanted => {
                EspStatus::Master { clients: (api.client_count)().max(0) as u32 }
            }
            (EspRole::Master, Some(api)) => {
                EspStatus::OtherMaster { can_be_replaced: api.can_replace_master() }
            }
            (EspRole::Client, Some(api)) if (api.has_master)() => EspStatus::Following,
            (EspRole::Client, Some(_)) => EspStatus::WaitingForMaster,
        }
    }
}

impl Drop for EspLink {
    fn drop(&mut self) {
        self.connect(EspRole::Off);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_master_that_has_crashed_is_replaced_on_request() {
        let examples =
            std::env::current_exe().unwrap().parent().unwrap().with_file_name("examples");
        let api = Api::load(examples.join(libloading::library_filename("libmts")))
            .expect("`cargo test` with no other target named builds the stand-in");
        (api.register_master)(std::ptr::null_mut());
        let link = EspLink::default();
        link.api.get_or_init(|| api);
        link.connect(EspRole::Master);
        assert_eq!(link.status(EspRole::Master), EspStatus::OtherMaster { can_be_replaced: true });
        link.take_over();
        assert_eq!(link.status(EspRole::Master), EspStatus::Master { clients: 0 });
    }
}
