//! Agreeing on the window's size with the host, in one way on every system.
//!
//! The view's size and zoom are the user's wishes, and only the user changes them. The editor asks
//! the host once for each, and makes do with what it is given.

use egui::Vec2;

use crate::editor::instance::view::View;

/// Seconds after a wish in which a new size is the host's answer, and not the user's hand on the frame.
const ANSWER_TIME: f64 = 2.0;

pub struct Sizing {
    /// The view's size and zoom and the screen's scale, as the host last heard of them.
    agreed: ([f32; 2], f32, f64),
    /// The room in the last frame.
    room: Option<Vec2>,
    asked_at: f64,
}

impl Sizing {
    pub fn new(view: View, scale: f64) -> Self {
        Self { agreed: (view.size, view.zoom, scale), room: None, asked_at: f64::NEG_INFINITY }
    }

    pub fn awaits_answer(&self, now: f64) -> bool {
        now - self.asked_at <= ANSWER_TIME
    }

    /// In each frame. Returns the room to ask for; both are before the screen's scale.
    pub fn follow(&mut self, view: &mut View, room: Vec2, scale: f64, now: f64) -> Option<Vec2> {
        let wanted = Vec2::from(view.size) * view.zoom;
        let has_room_changed = (room - self.room.unwrap_or(wanted)).abs().max_elem() >= 1.0;
        self.room = Some(room);
        let is_new_wish = self.agreed != (view.size, view.zoom, scale);
        if is_new_wish {
            self.asked_at = now;
        } else if has_room_changed && !self.awaits_answer(now) {
            *view = View { size: (room / view.zoom).round().into(), ..*view }.in_range();
        }
        self.agreed = (view.size, view.zoom, scale);
        is_new_wish.then_some(wanted)
    }
}

#[cfg(test)]
mod tests {
    use egui::vec2;

    use super::*;

    /// The host's frame after each of some zooms, and the zoom that is shown in it.
    fn after(zooms: &[f32], answer: impl Fn(Vec2, Vec2) -> Vec2) -> Vec<([f32; 2], f32)> {
        let (mut view, mut room) = (View::default(), vec2(1200.0, 780.0));
        let (mut sizing, mut now) = (Sizing::new(view, 1.0), 0.0);
        let choose = |&zoom: &f32| {
            view.zoom = zoom;
            for _ in 0..10 {
                now += 0.5;
                room = sizing
                    .follow(&mut view, room, 1.0, now)
                    .map_or(room, |wish| answer(wish, room));
            }
            (room.into(), view.zoom_within(room.into()))
        };
        zooms.iter().map(choose).collect()
    }

    #[test]
    fn size_and_zoom_do_not_feed_back_whatever_the_host_answers() {
        let usual = ([1200.0, 780.0], 1.0);
        assert_eq!(after(&[2.0, 1.0], |wish, _| wish), [([2400.0, 1560.0], 2.0), usual]);
        assert_eq!(after(&[2.0, 1.0], |_, room| room), [([1200.0, 780.0], 1.2), usual]);
        let no_smaller = |wish: Vec2, _| wish.max(vec2(1205.0, 796.0));
        assert_eq!(after(&[0.75, 1.0, 0.75, 1.0], no_smaller)[3], ([1205.0, 796.0], 1.0));
        let on_screen = |wish: Vec2, _| wish.min(vec2(1920.0, 1080.0));
        assert_eq!(after(&[2.0, 1.0], on_screen), [([1920.0, 1080.0], 1.65), usual]);
    }

    #[test]
    fn a_frame_that_the_user_drags_becomes_the_views_size_and_a_new_scale_is_asked_for() {
        let mut view = View { zoom: 1.5, ..View::default() };
        let mut sizing = Sizing::new(view, 1.0);
        assert_eq!(sizing.follow(&mut view, vec2(1650.0, 1050.0), 1.0, 0.0), None);
        assert_eq!(view.size, [1100.0, 700.0]);
        assert_eq!(
            sizing.follow(&mut view, vec2(825.0, 525.0), 2.0, 1.0),
            Some(vec2(1650.0, 1050.0))
        );
    }
}
