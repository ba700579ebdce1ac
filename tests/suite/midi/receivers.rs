//! What other instruments need of us, beyond the right pitches.

use crate::support::host::Plugin;
use crate::support::music::{Score, patch};
use crate::support::receiver::Wire;

fn sending(settings: &str, score: &Score) -> Plugin {
    let mut plugin = Plugin::new();
    plugin.load_patch(&patch(&format!("default piano=off {settings}")));
    plugin.play(score);
    plugin.run(1.0);
    plugin
}

/// The MIDI messages since this was last asked.
fn take_midi(plugin: &mut Plugin) -> Vec<[u8; 3]> {
    let midi = |(_, wire)| if let Wire::Midi(midi) = wire { Some(midi) } else { None };
    plugin.outbox.wires.drain(..).filter_map(midi).collect()
}

/// Each registered parameter that is set on a channel, with its value.
fn registered(messages: &[[u8; 3]], channel: u8) -> Vec<(u8, u8)> {
    let own: Vec<_> = messages.iter().filter(|midi| midi[0] == 0xb0 | channel).collect();
    let entries = own.windows(2).filter(|pair| [pair[0][1], pair[1][1]] == [100, 6]);
    entries.map(|pair| (pair[0][2], pair[1][2])).collect()
}

#[test]
fn a_clap_host_gets_notes_as_midi_unless_they_have_expression() {
    for (output, as_midi) in [("mpe", 2), ("mts", 2), ("expression", 0)] {
        let mut plugin =
            sending(&format!("output={output}"), &Score::default().struck(60, 77, 0.0, 0.5));
        let notes: Vec<_> =
            take_midi(&mut plugin).into_iter().filter(|midi| midi[0] < 0xa0).collect();
        assert_eq!(notes.len(), as_midi);
        assert!(notes.first().is_none_or(|note| note[1..] == [60, 77]));
    }
}

#[test]
fn general_midi_is_asked_for_no_more_than_two_octaves() {
    let mut plugin = sending("output=mpe mpe_general_midi=on", &Score::default());
    assert_eq!(registered(&take_midi(&mut plugin), 1), [(0, 24)]);
}

#[test]
fn leaving_mpe_undoes_zone_and_range_but_a_reset_does_not() {
    let mut plugin = sending("output=mpe", &Score::default());
    take_midi(&mut plugin);
    plugin.reset();
    plugin.run(0.1);
    assert_eq!(registered(&take_midi(&mut plugin), 0), [(6, 15)]);
    plugin.automate(0.0, "output=off");
    plugin.run(0.1);
    let messages = take_midi(&mut plugin);
    assert_eq!([0, 15].map(|channel| registered(&messages, channel)), [[(6, 0)], [(0, 2)]]);
}

#[test]
fn a_channels_next_note_has_none_of_the_last_ones_pressure_or_timbre() {
    let notes = Score::default().note_on_channel(3, 60, 0.0, 0.3).note_on_channel(4, 62, 0.5, 0.8);
    let score = notes.message(0.1, [0xd3, 90, 0]).message(0.1, [0xb3, 74, 10]);
    let messages = take_midi(&mut sending("output=mpe mpe_channels=1 mpe_input=lower", &score));
    let before: Vec<_> = messages.iter().take_while(|midi| midi[..2] != [0x91, 62]).collect();
    let pressures: Vec<_> =
        before.iter().filter(|midi| midi[0] == 0xd1).map(|midi| midi[1]).collect();
    let timbres: Vec<_> =
        before.iter().filter(|midi| midi[..2] == [0xb1, 74]).map(|midi| midi[2]).collect();
    assert_eq!((pressures, timbres), (vec![90, 0], vec![10, 64]));
}
