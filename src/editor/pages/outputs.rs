//! Tuning other instruments, and what comes in.

use egui::Ui;

use super::midi_ports;
use crate::editor::document::Document;
use crate::editor::instance::shared::Request;
use crate::editor::instance::tab::Midi;
use crate::editor::widgets::{
    buttons, caption, heading, remark, reserved, rows, segments, with_button,
};
use crate::instrument::{Control, Snapshot};
use crate::output::{EspStatus, OutputControl as Output, Protocol};
use crate::params::Param;
use crate::piano::PianoControl;
use crate::tuning::TuningControl;

pub fn show(ui: &mut Ui, document: &mut Document, snapshot: &Snapshot) {
    notes_out(ui, document);
    if document.tab().is_none() {
        esp(ui, document, snapshot);
    }

    heading(ui, "Notes in");
    rows(ui, document, [Control::MpeInput, Control::Volume].map(Param::of));

    heading(ui, "For other instruments");
    let (stretch, inharmonicity) = (
        Param::tuning(TuningControl::Stretch),
        Param::of(Control::Piano(PianoControl::Inharmonicity)),
    );
    rows(ui, document, [Param::of(Control::Piano(PianoControl::Enabled)), stretch]);
    remark(
        ui,
        "Stretch suits piano strings. Organs, winds, voices and most synthesizers have harmonic partials, and need none.",
    );
    if buttons(
        ui,
        &[(
            "Tune for harmonic partials",
            "No stretch, and a piano with harmonic partials to match",
            document.value(stretch) > 0.0,
        )],
    )
    .is_some()
    {
        document.edit(&[(stretch, 0.0), (inharmonicity, 0.0)], |_| {});
    }
    if document.midi() != Some(Midi::Missing) {
        controllers(ui, document);
    }
}

fn output(control: Output) -> Param {
    Param::of(Control::Output(control))
}

fn notes_out(ui: &mut Ui, document: &mut Document) {
    heading(ui, "Notes out");
    let is_hosted = document.tab().is_none();
    let protocol = if is_hosted {
        segments(ui, document, output(Output::Protocol));
        Protocol::from_value(document.value(output(Output::Protocol)))
    } else {
        let Some(protocol) = midi_ports::show(ui, document) else { return };
        protocol
    };
    let advice = match protocol {
        Protocol::Off if is_hosted => {
            "Choose a way, then route this track's MIDI output to another instrument."
        }
        Protocol::Off => "Choose a way that the instrument understands.",
        Protocol::Mpe => {
            "Each note has its own channel and bend. Switch MPE on in the receiver, with the same range."
        }
        Protocol::Expression => {
            "For CLAP and VST3 instruments, in hosts that pass note expression between plugins."
        }
        Protocol::Mts if is_hosted => {
            "Notes on channel 1, each retuned by SysEx. The host must pass SysEx on."
        }
        Protocol::Mts => "Notes on channel 1, each retuned by SysEx.",
    };
    remark(ui, advice);
    if protocol == Protocol::Mpe {
        rows(ui, document, [Output::BendRange, Output::Channels, Output::GeneralMidi].map(output));
    }
}

fn esp(ui: &mut Ui, document: &mut Document, snapshot: &Snapshot) {
    heading(ui, "MTS-ESP");
    segments(ui, document, output(Output::Esp));
    let status: String = match snapshot.esp {
        EspStatus::Off => "Tunes every MTS-ESP instrument in the project, with no routing.".into(),
        EspStatus::NoLibrary => {
            "The MTS-ESP library is not installed, so this does nothing for now.".into()
        }
        EspStatus::OtherMaster { .. } => {
            "Another master is active. Springwire takes over when it leaves.".into()
        }
        EspStatus::Master { clients } => format!("Master. Clients connected: {clients}."),
        EspStatus::WaitingForMaster => "No master yet, so the anchors are the scale's.".into(),
        EspStatus::Following => "The anchors follow the master's tuning.".into(),
    };
    reserved(ui, 30.0, |ui| {
        if snapshot.esp != (EspStatus::OtherMaster { can_be_replaced: true }) {
            return remark(ui, status);
        }
        let help = "Resets MTS-ESP for every program, and makes Springwire the master";
        let text = "Another master is active, or one that crashed has left its tuning.";
        if with_button(ui, egui::Button::new("Take over"), "Take over", help, |ui| remark(ui, text))
        {
            document.request(Request::TakeOver);
        }
    });
}

fn controllers(ui: &mut Ui, document: &mut Document) {
    heading(ui, "MIDI controllers");
    let mut ties = document.shared.learned.ties();
    if ties.is_empty() {
        remark(ui, "Learn, at the top, ties a controller to any control.");
    }
    let count = ties.len();
    ties.retain(|number, &mut param| {
        let text = format!("CC {number} moves {}", caption(param));
        !with_button(
            ui,
            egui::Button::new("×"),
            &format!("Forget CC {number}"),
            "Forget this controller",
            |ui| remark(ui, text),
        )
    });
    if ties.len() < count {
        document.set_ties(ties);
    }
}
