//! The least energy of pitches that have bounds, joined by springs that have slack and can yield.
//!
//! The energy is convex, and is minimised by Nesterov's accelerated descent with restarts. A step
//! takes time in proportion to the links, so the same method serves one chord and a whole piece.

use fearless_simd::{Level, dispatch};

use crate::pitch::Cents;

/// No pitch is further from its minimum than a hundredth of a cent once the steps are this small.
const SETTLED: f64 = 2e-6;

/// The most pitches of a [`Mesh`].
pub(super) const MESH: usize = 24;

/// Two instructions, where `clamp` also looks for NaNs.
#[inline(always)]
fn between(value: f64, low: f64, high: f64) -> f64 {
    let raised = if value < low { low } else { value };
    if raised > high { high } else { raised }
}

/// The part of a strain that a spring pulls against.
#[inline(always)]
fn felt(strain: f64, yields_at: f64, firms_at: f64) -> f64 {
    between(strain, -yields_at, yields_at) + (strain - between(strain, -firms_at, firms_at))
}

/// A pitch's place in the optimiser.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Node(u32);

impl Node {
    /// Fixed at 0 cents. A link from here ties a pitch to a value.
    pub const GROUND: Self = Self(0);
}

/// A closed range of offsets or of intervals.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct Span {
    pub low: Cents,
    pub high: Cents,
}

impl Span {
    pub fn at(point: Cents) -> Self {
        Self { low: point, high: point }
    }

    pub fn around(centre: Cents, radius: Cents) -> Self {
        Self::at(centre).widened(radius)
    }

    pub fn widened(self, margin: Cents) -> Self {
        Self { low: self.low - margin, high: self.high + margin }
    }

    pub fn shifted(self, amount: Cents) -> Self {
        Self { low: self.low + amount, high: self.high + amount }
    }

    pub fn including(self, point: Cents) -> Self {
        Self { low: Cents(self.low.0.min(point.0)), high: Cents(self.high.0.max(point.0)) }
    }

    #[inline(always)]
    pub fn nearest(self, point: Cents) -> Cents {
        Cents(between(point.0, self.low.0, self.high.0))
    }

    /// The part of this span that lies in `outer`, or else the nearest end of that.
    pub fn inside(self, outer: Self) -> Self {
        Self { low: outer.nearest(self.low), high: outer.nearest(self.high) }
    }
}

/// How a link pulls on the distance from its first pitch to its second.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Pull {
    pub gain: f64,
    /// The distances at which it does not pull.
    pub slack: Span,
    /// From the first of these strains to the second it pulls no harder.
    pub yields_at: Cents,
    pub firms_at: Cents,
}

impl Pull {
    pub fn firm(gain: f64, slack: Span) -> Self {
        Self { gain, slack, yields_at: Cents(f64::INFINITY), firms_at: Cents(f64::INFINITY) }
    }

    pub fn times(self, factor: f64) -> Self {
        Self { gain: self.gain * factor, ..self }
    }

    #[inline(always)]
    fn force(&self, distance: Cents) -> f64 {
        let strain = (distance - self.slack.nearest(distance)).0;
        self.gain * felt(strain, self.yields_at.0, self.firms_at.0)
    }
}

#[derive(Clone, Copy, Debug, Default)]
struct Body {
    position: Cents,
    /// Where its momentum would carry it, which is where the forces are measured.
    ahead: Cents,
    bounds: Span,
    /// Twice the gain of its links, under which a step cannot overshoot.
    mass: f64,
    force: f64,
}

/// Springs without slack among the first few pitches, as tables. A chord has one for each pair,
/// and so they can be worked out side by side.
#[derive(Debug, Default)]
struct Mesh {
    size: usize,
    gain: [[f64; MESH]; MESH],
    rest: [[f64; MESH]; MESH],
    yields_at: [[f64; MESH]; MESH],
    firms_at: [[f64; MESH]; MESH],
}

impl Mesh {
    #[inline(always)]
    fn pull(&self, bodies: &mut [Body]) {
        let (mut positions, mut forces) = ([0.0; MESH], [0.0; MESH]);
        let bodies = &mut bodies[..self.size];
        positions.iter_mut().zip(&*bodies).for_each(|(at, body)| *at = body.ahead.0);
        for from in 0..self.size.min(MESH) {
            let (gain, rest) = (&self.gain[from], &self.rest[from]);
            let (yields_at, firms_at) = (&self.yields_at[from], &self.firms_at[from]);
            for to in 0..MESH {
                let strain = positions[to] - positions[from] - rest[to];
                forces[to] -= gain[to] * felt(strain, yields_at[to], firms_at[to]);
            }
        }
        bodies.iter_mut().zip(forces).for_each(|(body, force)| body.force += force);
    }
}

#[derive(Debug)]
pub(super) struct Optimiser {
    bodies: Vec<Body>,
    mesh: Box<Mesh>,
    links: Vec<(Node, Node, Pull)>,
}

impl Optimiser {
    /// It allocates no more while it stays within these counts.
    pub fn with_capacity(nodes: usize, links: usize) -> Self {
        let mut bodies = Vec::with_capacity(nodes + 1);
        bodies.push(Body::default());
        Self { bodies, mesh: Box::default(), links: Vec::with_capacity(links) }
    }

    pub fn clear(&mut self) {
        self.bodies.truncate(1);
        self.links.clear();
        self.mesh.gain[..std::mem::take(&mut self.mesh.size)].fill([0.0; MESH]);
    }

    pub fn add(&mut self, start: Cents, bounds: Span) -> Node {
        let position = bounds.nearest(start);
        self.bodies.push(Body { position, ahead: position, bounds, ..Body::default() });
        Node(self.bodies.len() as u32 - 1)
    }

    pub fn link(&mut self, from: Node, to: Node, pull: Pull) {
        if pull.gain > 0.0 {
            self.weigh([from, to], pull);
            self.links.push((from, to, pull));
        }
    }

    /// As [`Self::link`] but faster, for one pull without slack between each two of the first [`MESH`] pitches.
    pub fn mesh(&mut self, from: Node, to: Node, pull: Pull) {
        self.weigh([from, to], pull);
        let (mesh, [from, to]) = (&mut *self.mesh, [from, to].map(|node| node.0 as usize - 1));
        for (row, column, sign) in [(from, to, 1.0), (to, from, -1.0)] {
            mesh.gain[row][column] = pull.gain;
            mesh.rest[row][column] = sign * pull.slack.low.0;
            mesh.yields_at[row][column] = pull.yields_at.0;
            mesh.firms_at[row][column] = pull.firms_at.0;
            mesh.size = mesh.size.max(row + 1);
        }
    }

    fn weigh(&mut self, ends: [Node; 2], pull: Pull) {
        ends.into_iter().for_each(|node| self.bodies[node.0 as usize].mass += 2.0 * pull.gain);
    }

    pub fn position(&self, node: Node) -> Cents {
        self.bodies[node.0 as usize].position
    }

    /// Moves the pitches to their least energy, or as far towards it as `most_steps` take them.
    pub fn relax(&mut self, most_steps: usize) {
        // Only the width of the vectors differs between processors, not the rounding.
        dispatch!(Level::new(), _ => self.descend(most_steps));
    }

    #[inline(always)]
    fn descend(&mut self, most_steps: usize) {
        let mut run = 0.0;
        for _ in 0..most_steps {
            self.mesh.pull(&mut self.bodies[1..]);
            for (from, to, pull) in &self.links {
                let [from, to] = [from.0 as usize, to.0 as usize];
                let force = pull.force(self.bodies[to].ahead - self.bodies[from].ahead);
                // Every tie would otherwise wait for the last one's sum at the ground.
                if from != 0 {
                    self.bodies[from].force += force;
                }
                self.bodies[to].force -= force;
            }
            let momentum = run / (run + 3.0);
            let (mut is_moving, mut agreement) = (false, 0.0);
            for body in self.bodies.iter_mut().filter(|body| body.mass > 0.0) {
                let pulled = Cents(std::mem::take(&mut body.force) / body.mass);
                let position = body.bounds.nearest(body.ahead + pulled);
                let (step, travel) = (position - body.ahead, position - body.position);
                is_moving |= step.0.abs() >= SETTLED;
                agreement += body.mass * step.0 * travel.0;
                body.position = position;
                body.ahead = position + travel * momentum;
            }
            if !is_moving {
                return;
            }
            // Momentum that has begun to carry the pitches uphill is dropped.
            run = if agreement < 0.0 { 0.0 } else { run + 1.0 };
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A pitch tied to 0 with gain 1, and by `other` to 10.
    fn between_two_ties(bounds: Span, other: Pull) -> f64 {
        let mut optimiser = Optimiser::with_capacity(1, 2);
        let node = optimiser.add(Cents::ZERO, bounds);
        optimiser.link(Node::GROUND, node, Pull::firm(1.0, Span::at(Cents::ZERO)));
        optimiser.link(Node::GROUND, node, other);
        optimiser.relax(1000);
        optimiser.position(node).0
    }

    #[test]
    fn slack_yield_and_bounds_each_move_the_minimum() {
        let (wide, narrow) = (Span::around(Cents::ZERO, Cents(99.0)), Span::at(Cents(1.0)));
        let plain = Pull::firm(3.0, Span::at(Cents(10.0)));
        for (bounds, pull, expected) in [
            (wide, plain, 7.5),
            (wide, Pull { slack: plain.slack.widened(Cents(2.0)), ..plain }, 6.0),
            (wide, Pull { yields_at: Cents(1.5), ..plain }, 4.5),
            (wide, Pull { yields_at: Cents(1.5), firms_at: Cents(3.5), ..plain }, 6.0),
            (narrow.including(Cents(2.0)), plain, 2.0),
        ] {
            assert!((between_two_ties(bounds, pull) - expected).abs() < 1e-4, "{pull:?}");
        }
    }
}
