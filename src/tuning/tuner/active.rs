//! What the tuner has been told to do: settings, cues and tables, and the layout that follows.

use super::timers::Throttle;
use crate::pitch::{Cents, PerKey};
use crate::tuning::intervals::fundamental::Fundamentals;
use crate::tuning::intervals::layout::Layout;
use crate::tuning::intervals::rules::{Gains, Rules};
use crate::tuning::settings::TuningSettings;
use crate::tuning::tables::Tables;

#[derive(Debug)]
pub(crate) struct ActiveTuning {
    /// As the user and automation have set them.
    pub base: TuningSettings,
    /// With the cues that have fired since.
    pub cued: TuningSettings,
    /// With only the key switches that were pressed to prepare a take.
    pub armed: TuningSettings,
    pub is_arming: bool,
    /// Equal temperament is heard in place of it all.
    pub is_comparing: bool,
    /// `cued`, as of the last [`Self::apply`].
    pub settings: TuningSettings,
    gains: Gains,
    tables: Box<Tables>,
    borrowed_anchors: Option<PerKey<Option<Cents>>>,
    new_inharmonicity: Option<PerKey<f64>>,
    has_new_tables: bool,
    pub layout: Layout,
    /// Asked for by whatever changes one of the above.
    pub refresh: Throttle,
    /// Counts the changes of the static tuning.
    pub layouts: u64,
}

impl ActiveTuning {
    pub fn new(settings: TuningSettings, tables: Box<Tables>) -> Self {
        let mut layout = Layout::new();
        layout.update(&settings, &tables, None);
        Self {
            base: settings,
            cued: settings,
            armed: settings,
            is_arming: false,
            is_comparing: false,
            settings,
            gains: Gains::new(&settings),
            tables,
            has_new_tables: false,
            borrowed_anchors: None,
            new_inharmonicity: None,
            layout,
            refresh: Throttle::default(),
            layouts: 0,
        }
    }

    pub fn tables(&self) -> &Tables {
        &self.tables
    }

    pub fn swap_tables(&mut self, tables: &mut Box<Tables>) {
        std::mem::swap(&mut self.tables, tables);
        self.note_new_tables();
    }

    pub fn set_inharmonicity(&mut self, inharmonicity: PerKey<f64>) {
        self.new_inharmonicity = Some(inharmonicity);
        self.note_new_tables();
    }

    pub fn borrow_anchors(&mut self, offsets: Option<PerKey<Option<Cents>>>) {
        if self.borrowed_anchors != offsets {
            self.borrowed_anchors = offsets;
            self.note_new_tables();
        }
    }

    fn note_new_tables(&mut self) {
        self.has_new_tables = true;
        self.refresh.request();
    }

    /// Puts all changes in force. Returns whether a chord may now rest elsewhere.
    pub fn apply(&mut self) -> bool {
        let (earlier, edition) =
            (std::mem::replace(&mut self.settings, self.cued), self.layout.edition());
        self.gains = Gains::new(&self.settings);
        if let Some(inharmonicity) = self.new_inharmonicity.take() {
            self.layout.set_inharmonicity(&inharmonicity);
        }
        if std::mem::take(&mut self.has_new_tables) || !self.settings.lays_out_like(&earlier) {
            self.layout.update(&self.settings, &self.tables, self.borrowed_anchors.as_ref());
            self.layouts += 1;
        }
        !self.settings.pulls_like(&earlier) || self.layout.edition() != edition
    }

    pub fn rules(&self, fundamentals: &Fundamentals) -> Rules<'_> {
        Rules::new(&self.layout, &self.settings, &self.tables, fundamentals, &self.gains)
    }
}
