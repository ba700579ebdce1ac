//! How far an instance has got with its role in MTS-ESP.

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(any(test, target_family = "wasm"), derive(serde::Deserialize, serde::Serialize))]
pub(crate) enum EspStatus {
    #[default]
    Off,
    NoLibrary,
    /// One that has crashed can be replaced, if the library shares its state between programs.
    OtherMaster {
        can_be_replaced: bool,
    },
    Master {
        clients: u32,
    },
    WaitingForMaster,
    Following,
}
