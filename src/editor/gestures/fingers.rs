//! Chords on a touch screen, where only the first finger is also the pointer.

use egui::{Event, Pos2, Rect, TouchId, TouchPhase, Ui};

#[derive(Default)]
pub struct Fingers(Vec<(TouchId, Pos2)>);

impl Fingers {
    /// Where those are that came down in `area`. One that has just left still counts, so that no tap is missed.
    pub fn within(&mut self, ui: &Ui, area: Rect) -> Vec<Pos2> {
        let mut lifted = Vec::new();
        for event in ui.input(|input| input.events.clone()) {
            let Event::Touch { id, phase, pos, .. } = event else { continue };
            let place = self.0.iter().position(|&(own, _)| own == id);
            // A menu may lie over the keys.
            let is_ours = area.contains(pos) && ui.ctx().layer_id_at(pos) == Some(ui.layer_id());
            match (phase, place) {
                (TouchPhase::Start, None) if is_ours => self.0.push((id, pos)),
                (TouchPhase::Move, Some(place)) => self.0[place].1 = pos,
                (TouchPhase::End | TouchPhase::Cancel, Some(place)) => {
                    lifted.push(self.0.remove(place).1);
                    ui.ctx().request_repaint();
                }
                _ => {}
            }
        }
        self.0.iter().map(|&(_, pos)| pos).chain(lifted).collect()
    }
}
