//! Which pitch each note gets.

pub mod any_scale;
pub mod controls;
pub mod modes;
pub mod sevenths;
pub mod solver;
pub mod springs;
pub mod steadiness;
pub mod temperaments;
pub mod whole_piece;
