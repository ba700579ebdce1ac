//! CLAP's remote-control pages: eight parameters at a time for a hardware controller.

use nice_plug::prelude::{RemoteControlsContext, RemoteControlsPage, RemoteControlsSection};

use super::description::{Slots, with_slot};
use crate::params::Param;

const PAGES: [(&str, &str); 10] = [
    ("Tuning", "mode depth scale root interval_scale stretch offset freeze"),
    (
        "Springs",
        "rate drag interval_stiffness tether_stiffness fundamental entry loudness alternatives",
    ),
    ("Consonances", "weight_3 weight_4 weight_5 weight_7 weight_8 weight_9 weight_10 weight_12"),
    (
        "White-key tethers",
        "tether_0 tether_2 tether_4 tether_5 tether_7 tether_9 tether_11 tether_follows",
    ),
    (
        "Black-key tethers",
        "tether_1 tether_3 tether_6 tether_8 tether_10 tether_fundamental tether_other",
    ),
    ("Memory", "memory memory_time recognition_time drift_time history cluster_ms inversional"),
    ("Piano", "gain hardness decay unison resonance width room reverse"),
    ("Outputs", "output piano mpe_range mpe_channels mpe_general_midi mts_esp"),
    ("Steadiness", "steadiness depth sevenths keep_a a4 lock laws"),
    ("Voicing", "voicing noises velocity_curve inharmonicity size"),
];

pub fn declare(slots: &Slots, context: &mut impl RemoteControlsContext) {
    context.add_section("Springwire", |section| {
        for (name, ids) in PAGES {
            section.add_page(name, |page| {
                for param in ids.split(' ').filter_map(|id| Param::find(id).ok()) {
                    with_slot!(slots.of(param), slot => page.add_param(slot));
                }
            });
        }
    });
}
