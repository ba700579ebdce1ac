//! Fitting the player's keyboard, by hand or by playing it.

use egui::{Align2, Stroke, Ui, vec2};

use crate::editor::document::Document;
use crate::editor::theme;
use crate::editor::widgets::{buttons, heading, remark, rows};
use crate::instrument::{Control, Fit, FitControl, Recent, Snapshot};
use crate::params::Param;
use crate::piano::{PianoControl, curved_velocity};

/// The notes that the curve shows.
const SHOWN_NOTES: usize = 12;
/// A smaller range than this was not the whole of a keyboard's, or of a pedal's.
const LEAST_RANGE: u8 = 10;

#[derive(Clone, Copy, PartialEq)]
enum Subject {
    Touch,
    Pedal,
}

struct Lesson {
    subject: Subject,
    /// How many of its values had come when it last looked.
    seen: usize,
    /// The lowest, the highest and the latest.
    values: Option<[u8; 3]>,
}

#[derive(Default)]
pub struct KeyboardFit(Option<Lesson>);

fn param(control: FitControl) -> Param {
    Param::of(Control::Fit(control))
}

impl Subject {
    fn values(self, snapshot: &Snapshot) -> &Recent {
        match self {
            Self::Touch => &snapshot.traffic.velocities,
            Self::Pedal => &snapshot.traffic.sustains,
        }
    }

    fn task(self) -> &'static str {
        match self {
            Self::Touch => "Play as softly and as loudly as you can",
            Self::Pedal => "Press the pedal right down and let it go",
        }
    }
}

impl Lesson {
    fn listen(&mut self, snapshot: &Snapshot) {
        let recent = self.subject.values(snapshot);
        for value in recent.since(self.seen) {
            let [lowest, highest, _] = self.values.unwrap_or([value; 3]);
            self.values = Some([lowest.min(value), highest.max(value), value]);
        }
        self.seen = recent.count;
    }

    fn finish(self, document: &mut Document) {
        let learned = self.values.filter(|[lowest, highest, _]| highest - lowest >= LEAST_RANGE);
        let Some([lowest, highest, latest]) = learned else {
            return document
                .inform(format!("Nothing was changed. {}, before Done.", self.subject.task()));
        };
        use FitControl::{PedalDown, PedalUp, VelocityCeiling, VelocityFloor};
        let values = match self.subject {
            Subject::Touch => [(VelocityFloor, lowest.max(1)), (VelocityCeiling, highest)],
            // It has come to rest where it is up.
            Subject::Pedal if latest - lowest < highest - latest => {
                [(PedalUp, lowest), (PedalDown, highest)]
            }
            Subject::Pedal => [(PedalUp, highest), (PedalDown, lowest)],
        };
        document.edit(&values.map(|(control, value)| (param(control), value.into())), |_| {});
    }
}

impl KeyboardFit {
    pub fn stop_learning(&mut self) {
        self.0 = None;
    }

    pub fn show(&mut self, ui: &mut Ui, document: &mut Document, snapshot: &Snapshot) {
        heading(ui, "Your keyboard");
        curve(ui, document, &snapshot.traffic.velocities);
        rows(ui, document, [FitControl::VelocityFloor, FitControl::VelocityCeiling].map(param));
        self.learn(ui, document, snapshot, Subject::Touch, "Learn my touch");
        rows(ui, document, [FitControl::PedalUp, FitControl::PedalDown].map(param));
        self.learn(ui, document, snapshot, Subject::Pedal, "Learn my pedal");
        rows(ui, document, [param(FitControl::Transpose)]);
    }

    fn learn(
        &mut self,
        ui: &mut Ui,
        document: &mut Document,
        snapshot: &Snapshot,
        subject: Subject,
        label: &str,
    ) {
        let Some(mut lesson) = self.0.take_if(|lesson| lesson.subject == subject) else {
            if buttons(ui, &[(label, subject.task(), true)]).is_some() {
                self.0 =
                    Some(Lesson { subject, seen: subject.values(snapshot).count, values: None });
            }
            return;
        };
        lesson.listen(snapshot);
        let clicked = buttons(
            ui,
            &[("Done", "Use what was played", true), ("Cancel", "Change nothing", true)],
        );
        let range =
            lesson.values.map(|[lowest, highest, _]| format!(" So far: {lowest} to {highest}."));
        remark(ui, format!("{}.{}", subject.task(), range.unwrap_or_default()));
        match clicked {
            Some(0) => lesson.finish(document),
            Some(_) => {}
            None => self.0 = Some(lesson),
        }
    }
}

fn curve(ui: &mut Ui, document: &Document, velocities: &Recent) {
    let mut fit = Fit::default();
    for control in [FitControl::VelocityFloor, FitControl::VelocityCeiling] {
        fit.set(control, document.value(param(control)));
    }
    let bend = document.value(Param::of(Control::Piano(PianoControl::VelocityCurve))) as f32;
    let (rect, painter) = (ui.allocate_space(vec2(ui.available_width(), 84.0)).1, ui.painter());
    let plot = rect.shrink(6.0);
    let point = |velocity: u8| {
        let sent = f32::from(velocity) / 127.0;
        plot.lerp_inside(vec2(sent, 1.0 - curved_velocity(fit.velocity(sent), bend)))
    };
    painter.rect_filled(rect, 6.0, theme::STAGE);
    painter.line_segment([plot.left_bottom(), plot.right_top()], Stroke::new(1.0, theme::EDGE));
    painter.line((0..=127).map(point).collect(), Stroke::new(1.5, theme::BRASS));
    for (age, velocity) in velocities.since(0).rev().take(SHOWN_NOTES).enumerate() {
        let colour = theme::TEXT.gamma_multiply(1.0 - age as f32 / SHOWN_NOTES as f32);
        painter.circle_filled(point(velocity), if age == 0 { 4.0 } else { 2.5 }, colour);
    }
    let latest = velocities.since(0).next_back().map(|velocity| format!(": {velocity}"));
    let played = format!("How hard you play{}", latest.unwrap_or_default());
    painter.text(
        plot.left_top(),
        Align2::LEFT_TOP,
        "How hard it sounds",
        theme::font(11.0),
        theme::DIM,
    );
    painter.text(plot.right_bottom(), Align2::RIGHT_BOTTOM, played, theme::font(11.0), theme::DIM);
}
