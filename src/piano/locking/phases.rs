//! Keeps the partials of a cluster a quarter turn apart.
//!
//! On one frequency, two partials in opposite phases would cancel for good. At a right angle their
//! powers add, as those of two different frequencies do on average.

use std::f32::consts::TAU;

use realfft::num_complex::Complex32;

use super::clusters::{Clusters, MOST_MEMBERS, Member};
use super::notes::{Notes, Owner};
use crate::clock::Seconds;

/// Hertz. Steering is slower than any beat that is heard as one.
const FASTEST_STEERING: f32 = 0.5;
/// A partial with less than this share of its partner's power, or so much more, can make no hole.
const COMPARABLE: f32 = 0.01;

#[derive(Debug)]
pub struct Phases {
    /// Of each cluster's members so far.
    sums: Vec<Complex32>,
}

/// The lesser turn that takes `own` to a right angle with `others`.
fn to_right_angle(own: Complex32, others: Complex32) -> Option<Complex32> {
    let apart = others * own.conj();
    let size = apart.norm_sqr().sqrt();
    let quarter = Complex32::new(0.0, -apart.im.signum());
    size.is_normal().then(|| apart / size * quarter)
}

impl Phases {
    pub fn new() -> Self {
        Self { sums: vec![Complex32::ZERO; MOST_MEMBERS] }
    }

    /// Sums the members that are to stay as they are.
    fn begin(&mut self, clusters: &Clusters, notes: &Notes, stays: impl Fn(&Member) -> bool) {
        self.sums.fill(Complex32::ZERO);
        for member in clusters.members.iter().filter(|member| stays(member)) {
            let (phasor, _) = notes.partial(member.owner, member.index.into());
            self.sums[usize::from(member.cluster)] += phasor;
        }
    }

    /// Starts each struck partial at a right angle to its cluster. The ringing ones have been
    /// rendered `ahead` of the stroke.
    pub fn start(&mut self, clusters: &Clusters, notes: &mut Notes, ahead: Seconds) {
        self.begin(clusters, notes, |member| !notes.is_struck(member.owner));
        for member in &clusters.members {
            if let Owner::Key(key) = member.owner
                && notes.struck.contains(key)
                && let Some(hertz) = clusters.shared_by(member)
            {
                let (voice, index) = (notes.strings.voice_mut(key), usize::from(member.index));
                let on_its_way = Complex32::cis(TAU * (hertz * ahead.0 as f32).fract());
                let own = voice.struck_partial(index).0 * on_its_way;
                let sum = &mut self.sums[usize::from(member.cluster)];
                let turn = to_right_angle(own, *sum).unwrap_or(Complex32::ONE);
                voice.turn_struck_partial(index, turn);
                *sum += own * turn;
            }
        }
    }

    /// Puts each member on its cluster's frequency, or so near it that in `patience` it would have
    /// drifted back to a right angle. Unisons and late arrivals would otherwise leave it anywhere.
    pub fn steer(&mut self, clusters: &Clusters, notes: &mut Notes, patience: Seconds) {
        let lasting = notes.lasting();
        let is_fixed = |member: &Member| member.reach == 0.0;
        self.begin(clusters, notes, |member| is_fixed(member) && lasting.contains(member.owner));
        for member in clusters.members.iter().filter(|member| !is_fixed(member)) {
            let Some(hertz) = clusters.shared_by(member) else { continue };
            let index = usize::from(member.index);
            let mut hurry = 0.0;
            if lasting.contains(member.owner) {
                let (own, _) = notes.partial(member.owner, index);
                let sum = &mut self.sums[usize::from(member.cluster)];
                let balance = own.norm_sqr() / sum.norm_sqr();
                if (COMPARABLE..COMPARABLE.recip()).contains(&balance) {
                    // The sine of the turn stands in for its angle.
                    let radians = to_right_angle(own, *sum).map_or(0.0, |turn| turn.im);
                    hurry = radians / (TAU * patience.0 as f32);
                }
                *sum += own;
            }
            let wanted = hertz + hurry.clamp(-FASTEST_STEERING, FASTEST_STEERING) - member.own;
            let shift = wanted.clamp(-member.reach, member.reach) / member.own;
            notes.resonators(member.owner).shift(index, Some(shift));
        }
    }
}
