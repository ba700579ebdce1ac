//! The scale as tables, in the stage's room: its keys, and the intervals between its degrees.

use egui::{Align2, Id, Rect, Role, ScrollArea, Sense, Ui, WidgetInfo, pos2, vec2};

use crate::editor::degrees::{Degrees, nearest_ratio};
use crate::editor::gestures::mouse_notes::{MEZZO_FORTE, MouseNotes};
use crate::editor::instance::view::Sheet;
use crate::editor::theme;
use crate::editor::widgets::{remark, tabs};
use crate::instrument::Snapshot;
use crate::pitch::{Cents, Key};

const ROW: f32 = 20.0;
const CELL: egui::Vec2 = vec2(70.0, 34.0);
const MARGIN: f32 = 34.0;
/// An interval this close to a ratio is shown as pure.
const PURE: Cents = Cents(3.0);

pub fn choose(ui: &mut Ui, sheet: &mut Sheet) {
    tabs(
        ui,
        sheet,
        &[
            (Sheet::Spiral, "Spiral"),
            (Sheet::Keys, "Table of keys"),
            (Sheet::Intervals, "Interval matrix"),
        ],
    );
}

/// Half a step at most, so that no two steps share a name.
fn tolerance(degrees: &Degrees) -> Cents {
    (degrees.period.abs() * (0.5 / degrees.size as f64)).within(Cents(18.0))
}

fn ratio_text(size: Cents, degrees: &Degrees) -> Option<(String, bool)> {
    let (ratio, error) = nearest_ratio(size, tolerance(degrees))?;
    let off = if error.abs() < Cents(0.05) {
        String::new()
    } else {
        format!(" {}", theme::signed(error.0, 1))
    };
    Some((ratio + &off, error.abs() < PURE))
}

fn columns(ui: &Ui, rect: Rect, cells: &[String; 5], colour: egui::Color32) {
    for (text, right) in cells.iter().zip([0.16, 0.32, 0.53, 0.74, 0.97]) {
        let place = pos2(rect.left() + right * rect.width().min(700.0), rect.center().y);
        ui.painter().text(place, Align2::RIGHT_CENTER, text, theme::font(12.5), colour);
    }
}

pub fn keys(ui: &mut Ui, degrees: &Degrees, mouse: &mut MouseNotes, snapshot: &Snapshot) {
    remark(
        ui,
        "The static tuning. Cents are above degree 0, without stretch; hertz are as heard. Press a row to hear it.",
    );
    let heads = ui.allocate_space(vec2(ui.available_width(), ROW)).1;
    columns(
        ui,
        heads,
        &["Key", "Degree", "Cents", "Hertz", "Nearest ratio"].map(String::from),
        theme::DIM,
    );
    ui.spacing_mut().item_spacing.y = 0.0;
    let mut area = ScrollArea::vertical().id_salt("keys").auto_shrink(false);
    if ui.data_mut(|data| {
        !std::mem::replace(data.get_temp_mut_or_default(Id::unique("keys seen")), true)
    }) {
        area = area.vertical_scroll_offset(58.0 * ROW);
    }
    area.show_rows(ui, ROW, Key::COUNT, |ui, rows| {
        for key in rows.map(|number| Key::clamped(number as i32)) {
            let (rect, response) =
                ui.allocate_exact_size(vec2(ui.available_width(), ROW), Sense::CLICK | Sense::DRAG);
            let mut cells: [String; 5] = Default::default();
            cells[0] = format!("{}  {}", theme::sharps(&key.to_string()), key.number());
            cells[1] = "silent".into();
            if let Some((pitch, anchor)) = degrees.pitches[key].zip(snapshot.anchors[key]) {
                let above = pitch - degrees.origin;
                let within = Cents((above.0 + 1e-6).rem_euclid(degrees.period.0.abs().max(1.0)));
                cells[1] = degrees.of(key).to_string();
                cells[2] = format!("{:.2}", above.0 + 1e-6).replace('-', "−");
                cells[3] = format!("{:.3}", key.hertz_at(anchor + snapshot.settings.concert).0);
                cells[4] = ratio_text(within, degrees).unwrap_or_default().0;
                mouse.touch(key, MEZZO_FORTE, &response);
            }
            response.widget_info(|| WidgetInfo::labeled(Role::Button, true, cells.join(", ")));
            let (fill, colour) = match snapshot.sounding.contains(key) {
                true => (theme::BRASS, theme::STAGE),
                false if degrees.of(key) == 0 => (theme::RAISED, theme::TEXT),
                false => (theme::STAGE, theme::TEXT),
            };
            ui.painter().rect_filled(rect, 3.0, fill);
            columns(ui, rect, &cells, colour);
        }
    });
}

/// Only the cells in sight are worked out.
pub fn intervals(ui: &mut Ui, degrees: &Degrees) {
    remark(
        ui,
        "From each degree, at the left, up by so many steps, at the top: cents, the nearest ratio, and how much wider. Pure ones are framed.",
    );
    let played = degrees.played();
    let size = played.len();
    ScrollArea::both().id_salt("intervals").auto_shrink(false).show_viewport(ui, |ui, seen| {
        let whole = ui.allocate_space(CELL * size as f32 + vec2(MARGIN, ROW)).1;
        let in_sight = |from: f32, to: f32, side: f32| {
            (from / side) as usize..((to / side) as usize + 1).min(size)
        };
        let (rows, steps) = (
            in_sight(seen.top(), seen.bottom(), CELL.y),
            in_sight(seen.left(), seen.right(), CELL.x),
        );
        let cell = |row: usize, column: usize| {
            Rect::from_min_size(
                whole.min + vec2(MARGIN + column as f32 * CELL.x, ROW + row as f32 * CELL.y),
                CELL,
            )
        };
        let text = |place, text: String, size: f32, colour| {
            ui.painter().text(place, Align2::CENTER_CENTER, text, theme::font(size), colour)
        };
        for (row, column) in
            rows.clone().flat_map(|row| steps.clone().map(move |column| (row, column)))
        {
            let (to, rect) = (row + column + 1, cell(row, column));
            let width =
                played[to % size].1 + degrees.period.abs() * (to / size) as f64 - played[row].1;
            let (ratio, is_pure) = ratio_text(width, degrees).unwrap_or_default();
            let edge = if is_pure { theme::PURE } else { theme::PANEL };
            ui.painter().rect(
                rect.shrink(1.0),
                3.0,
                theme::PANEL,
                (1.0, edge),
                egui::StrokeKind::Inside,
            );
            text(rect.center() - vec2(0.0, 7.0), format!("{:.1}", width.0), 12.0, theme::TEXT);
            text(
                rect.center() + vec2(0.0, 7.0),
                ratio,
                theme::SMALL,
                if is_pure { theme::PURE } else { theme::DIM },
            );
        }
        // The heads stay in sight.
        let corner = whole.min + seen.min.to_vec2();
        ui.painter().rect_filled(
            Rect::from_min_size(corner - vec2(4.0, 4.0), vec2(MARGIN + 4.0, seen.height() + 8.0)),
            0.0,
            theme::STAGE,
        );
        rows.for_each(|row| {
            _ = text(
                pos2(corner.x + 0.5 * MARGIN, cell(row, 0).center().y),
                played[row].0.to_string(),
                12.0,
                theme::DIM,
            )
        });
        ui.painter().rect_filled(
            Rect::from_min_size(corner - vec2(4.0, 4.0), vec2(seen.width() + 8.0, ROW + 4.0)),
            0.0,
            theme::STAGE,
        );
        steps.for_each(|column| {
            _ = text(
                pos2(cell(0, column).center().x, corner.y + 0.5 * ROW),
                (column + 1).to_string(),
                12.0,
                theme::DIM,
            )
        });
    });
}
