//! Notes out from a browser, which has ports where a host has routing.

use egui::{ComboBox, Ui};

use crate::editor::document::Document;
use crate::editor::instance::tab::{Midi, Tab};
use crate::editor::widgets::{buttons, named, remark, tabs};
use crate::instrument::Control;
use crate::output::{OutputControl, Protocol};
use crate::params::Param;

const NOWHERE: &str = "No MIDI output";

/// Returns the protocol, if anything can be sent.
pub fn show(ui: &mut Ui, document: &mut Document) -> Option<Protocol> {
    let tab = document.tab()?;
    let midi = tab.midi();
    match &midi {
        Midi::Missing => {
            remark(ui, "This browser has no Web MIDI. Save as… makes a tuned MIDI file.");
            return None;
        }
        Midi::Unasked => {
            if buttons(ui, &[("Connect MIDI devices", "The browser will ask you", true)]).is_some()
            {
                tab.connect_midi();
            }
            return None;
        }
        Midi::Connected { outputs, .. } if outputs.is_empty() => {
            remark(ui, "No MIDI output is plugged in.");
            return None;
        }
        Midi::Connected { outputs, chosen, .. } => port_menu(ui, tab, outputs, *chosen),
    }
    if midi.protocols().is_empty() {
        return None;
    }
    let param = Param::of(Control::Output(OutputControl::Protocol));
    let offered = [&Protocol::Off].into_iter().chain(midi.protocols());
    let offered: Vec<_> = offered.map(|&way| (way, way.label())).collect();
    // A preset may ask for a way that a browser does not have.
    let set = Protocol::from_value(document.value(param));
    let shown = if midi.protocols().contains(&set) { set } else { Protocol::Off };
    let mut chosen = shown;
    tabs(ui, &mut chosen, &offered);
    if chosen != shown {
        document.set(param, chosen.value());
    }
    Some(chosen)
}

fn port_menu(ui: &mut Ui, tab: &dyn Tab, outputs: &[String], chosen: Option<usize>) {
    let name =
        |place: Option<usize>| place.and_then(|at| outputs.get(at)).map_or(NOWHERE, |name| name);
    let menu = ComboBox::from_id_salt("port").width(ui.available_width()).truncate();
    let menu = menu.selected_text(name(chosen)).show_ui(ui, |ui| {
        for place in [None].into_iter().chain((0..outputs.len()).map(Some)) {
            if ui.selectable_label(place == chosen, name(place)).clicked() {
                tab.choose_output(place);
            }
        }
    });
    named(menu.response, "MIDI output", "The device or program that gets the tuned notes");
}
