//! The editor's own player: what it plays, and the strip under the stage that steers it.

use std::ops::Range;

use egui::{
    Align, Button, ComboBox, Key, Layout, Rect, RichText, Sense, Ui, WidgetInfo, pos2, vec2,
};

use super::parts;
use super::saving::Saving;
use crate::clock::Seconds;
use crate::editor::document::Document;
use crate::editor::files::{Files, Music, Task};
use crate::editor::theme;
use crate::editor::widgets::named;
use crate::instrument::{Audition, Manner, Mix, Piece, Role, Snapshot};

const TEMPOS: [f64; 10] = [0.25, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 1.0, 1.25, 1.5];
/// What an arrow key moves by.
const SKIP: Seconds = Seconds(5.0);

pub struct Player {
    pub music: Music,
    /// Which of the built-in ones it is.
    piece: Option<Piece>,
    /// One for each of its parts.
    pub roles: Vec<Role>,
    pub tempo: f64,
    loops: bool,
    /// The part of the music that is played, and where in it Play goes on.
    passage: Range<Seconds>,
    paused_at: Option<Seconds>,
}

fn clock(time: Seconds) -> String {
    format!("{}:{:02}", time.0 as u64 / 60, time.0 as u64 % 60)
}

impl Player {
    pub fn new() -> Self {
        let music = Music::of_piece(Piece::default());
        let (roles, passage) = (vec![Role::Plain; music.parts.len()], music.programme.span.clone());
        Self {
            music,
            piece: Some(Piece::default()),
            roles,
            tempo: 1.0,
            loops: false,
            passage,
            paused_at: None,
        }
    }

    pub fn load(&mut self, music: Music, piece: Option<Piece>, document: &Document) {
        self.roles = vec![Role::Plain; music.parts.len()];
        self.passage = music.programme.span.clone();
        self.music = music;
        self.piece = piece;
        self.play_from(self.passage.start, document);
    }

    fn send_manner(&self, document: &Document) {
        document.shared.set_manner(Manner {
            mix: Mix::new(&self.roles),
            tempo: self.tempo,
            loops: self.loops,
        });
    }

    fn play_from(&mut self, start: Seconds, document: &Document) {
        self.paused_at = None;
        self.send_manner(document);
        document.shared.play(Audition::new(
            self.music.programme.clone(),
            start,
            self.passage.clone(),
        ));
    }

    fn halt(&mut self, at: Option<Seconds>, document: &Document) {
        self.paused_at = at;
        document.shared.play(Audition::default());
    }

    fn seek(&mut self, time: Seconds, is_playing: bool, document: &Document) {
        if !self.passage.contains(&time) {
            self.passage = self.music.programme.span.clone();
        }
        if is_playing { self.play_from(time, document) } else { self.paused_at = Some(time) }
    }

    /// Play, and the choice of music.
    pub fn buttons(
        &mut self,
        ui: &mut Ui,
        document: &Document,
        files: &mut Files,
        position: Option<Seconds>,
    ) {
        let label = RichText::new(if position.is_some() { "Pause" } else { "Play" })
            .font(theme::strong(12.5));
        let button =
            ui.add_sized([58.0, 24.0], Button::new(label.color(theme::STAGE)).fill(theme::BRASS));
        match button
            .on_hover_text("Play the music that is chosen beside this")
            .clicked()
            .then_some(position)
        {
            Some(Some(position)) => self.halt(Some(position), document),
            Some(None) => self.play_from(self.paused_at.unwrap_or(self.passage.start), document),
            None => {}
        }
        let menu = ui.allocate_ui(vec2(140.0, 24.0), |ui| {
            let menu = ComboBox::from_id_salt("music").width(140.0).truncate();
            menu.selected_text(&self.music.name).show_ui(ui, |ui| {
                for piece in Piece::ALL {
                    if ui.selectable_label(self.piece == Some(piece), piece.title()).clicked() {
                        self.load(Music::of_piece(piece), Some(piece), document);
                    }
                }
                if ui.selectable_label(false, "A MIDI file…").clicked() {
                    files.ask(Task::play(document));
                }
            })
        });
        named(menu.inner.response, "Music", "What Play plays");
    }

    pub fn strip(
        &mut self,
        ui: &mut Ui,
        document: &mut Document,
        files: &mut Files,
        saving: &mut Saving,
        snapshot: &Snapshot,
    ) {
        ui.horizontal_centered(|ui| {
            ui.spacing_mut().item_spacing.x = 4.0;
            ui.spacing_mut().button_padding.x = 7.0;
            let position = snapshot.position.or(self.paused_at);
            if ui
                .add_enabled(position.is_some(), Button::new("Stop"))
                .on_hover_text("Stop, and go back to the start")
                .clicked()
            {
                self.halt(None, document);
            }
            ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
                saving.show(ui, document, files, self);
                let before = (self.tempo, self.loops);
                let is_mixed = self.music.parts.len() > 1
                    && parts::show(ui, &self.music.parts, &mut self.roles);
                self.tempo_menu(ui);
                let tip = "Play it again and again. Drag along the line to choose a passage.";
                self.loops ^=
                    ui.add(Button::new("Loop").selected(self.loops)).on_hover_text(tip).clicked();
                if is_mixed || before != (self.tempo, self.loops) {
                    self.send_manner(document);
                }
                let (span, now) =
                    (&self.music.programme.span, position.unwrap_or(self.passage.start));
                let times = format!("{} / {}", clock(now), clock(span.end));
                ui.add_sized(
                    [76.0, 24.0],
                    egui::Label::new(RichText::new(times).small().color(theme::DIM)),
                );
                self.line(ui, document, now, snapshot.position.is_some());
            });
        });
    }

    fn tempo_menu(&mut self, ui: &mut Ui) {
        let percent = |tempo: f64| format!("{:.0}% tempo", 100.0 * tempo);
        let menu = ComboBox::from_id_salt("tempo")
            .width(100.0)
            .height(400.0)
            .selected_text(percent(self.tempo));
        let menu = menu.show_ui(ui, |ui| {
            TEMPOS
                .into_iter()
                .for_each(|tempo| _ = ui.selectable_value(&mut self.tempo, tempo, percent(tempo)));
        });
        named(menu.response, "Tempo", "Slower or faster, at the same pitch");
    }

    /// A click goes to a place. A drag does too, or with Loop on chooses a passage.
    fn line(&mut self, ui: &mut Ui, document: &Document, mut now: Seconds, is_playing: bool) {
        let (rect, response) =
            ui.allocate_exact_size(vec2(ui.available_width(), 22.0), Sense::click_and_drag());
        response.widget_info(|| WidgetInfo::slider(true, now.0, "Position"));
        let (span, track) = (self.music.programme.span.clone(), rect.shrink2(vec2(8.0, 0.0)));
        let length = (span.end.0 - span.start.0).max(1e-3);
        let time_at = |x: f32| {
            Seconds(
                span.start.0
                    + length * f64::from(((x - track.left()) / track.width()).clamp(0.0, 1.0)),
            )
        };
        let place = |time: Seconds| {
            pos2(
                track.left()
                    + track.width() * ((time.0 - span.start.0) / length).clamp(0.0, 1.0) as f32,
                track.center().y,
            )
        };

        if let Some(pointer) = response.interact_pointer_pos() {
            now = time_at(pointer.x);
            let pressed_at = ui.input(|input| input.pointer.press_origin());
            if let Some(other) = pressed_at
                .map(|origin| time_at(origin.x))
                .filter(|_| self.loops && response.dragged())
            {
                self.passage = if other < now { other..now } else { now..other };
            }
        }
        let presses = |key: Key| ui.input(|input| input.num_presses(key)) as f64;
        let skips = if response.has_focus() {
            presses(Key::ArrowRight) - presses(Key::ArrowLeft)
        } else {
            0.0
        };
        if response.drag_stopped() && self.loops {
            self.seek(self.passage.start, is_playing, document);
        } else if response.clicked() || response.drag_stopped() || skips != 0.0 {
            self.seek(
                Seconds((now.0 + skips * SKIP.0).clamp(span.start.0, span.start.0 + length)),
                is_playing,
                document,
            );
        }

        ui.painter().line_segment([place(span.start), place(span.end)], (2.0, theme::EDGE));
        if self.passage != span {
            let passage = Rect::from_two_pos(place(self.passage.start), place(self.passage.end));
            ui.painter().rect_stroke(
                passage.expand2(vec2(1.0, 7.0)),
                3.0,
                (1.0, theme::BRASS),
                egui::StrokeKind::Outside,
            );
        }
        ui.painter().circle_filled(place(now), 5.0, theme::BRASS);
    }
}
