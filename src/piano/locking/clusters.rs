//! Which partials of different notes share a frequency, and which.
//!
//! From the strongest down, each partial joins the strongest cluster that it can reach, or founds
//! one. A cluster lies at its mean by power, within every member's reach.

use super::notes::{Owner, Owners};

/// Hertz. Higher partials are left alone,
pub const TOP: f32 = 5000.0;
/// and so are those further apart than this, which sound rough and do not beat.
const WIDEST: f32 = 30.0;
const BANDS: usize = (TOP / WIDEST) as usize + 4;
/// The strongest partials that are locked, which bounds the time that a crowd takes.
pub const MOST_MEMBERS: usize = 320;
/// A cluster yields all its leeway to a newcomer of this share of its amplitude.
const YIELDS_IN_FULL: f32 = 0.1;
const NONE: u16 = u16::MAX;

/// A partial that may be locked.
#[derive(Clone, Copy, Debug)]
pub struct Member {
    pub owner: Owner,
    pub index: u8,
    pub cluster: u16,
    /// Hertz: where its string has it, and how far it may go.
    pub own: f32,
    pub reach: f32,
    pub power: f32,
}

#[derive(Clone, Copy, Debug)]
pub struct Cluster {
    /// Hertz: where it lies, and where all its members can follow.
    pub hertz: f32,
    low: f32,
    high: f32,
    power: f32,
    owners: Owners,
    size: u16,
    /// The one founded before it in the same band.
    neighbour: u16,
}

impl Cluster {
    /// Where it would lie with a newcomer. It yields to a faint one by only a share of its leeway.
    fn meeting(&self, member: &Member) -> Option<f32> {
        if (self.hertz - member.own).abs() > WIDEST || self.owners.contains(member.owner) {
            return None;
        }
        let give = (YIELDS_IN_FULL.recip() * (member.power / self.power).sqrt()).min(1.0);
        let lowest = (member.own - member.reach).max(self.hertz + give * (self.low - self.hertz));
        let highest = (member.own + member.reach).min(self.hertz + give * (self.high - self.hertz));
        let share = member.power / (self.power + member.power);
        let mean = self.hertz + (member.own - self.hertz) * share;
        (lowest <= highest).then(|| mean.max(lowest).min(highest))
    }

    fn admit(&mut self, member: &Member, hertz: f32) {
        self.hertz = hertz;
        self.low = self.low.max(member.own - member.reach);
        self.high = self.high.min(member.own + member.reach);
        self.power += member.power;
        self.owners.insert(member.owner);
        self.size += 1;
    }
}

#[derive(Debug)]
pub struct Clusters {
    /// Filled by the caller. After [`Self::form`], the strongest first.
    pub members: Vec<Member>,
    all: Vec<Cluster>,
}

impl Clusters {
    pub fn with_capacity(members: usize) -> Self {
        Self { members: Vec::with_capacity(members), all: Vec::with_capacity(MOST_MEMBERS) }
    }

    /// The frequency that a member shares with others, if it does.
    pub fn shared_by(&self, member: &Member) -> Option<f32> {
        let cluster = &self.all[usize::from(member.cluster)];
        (cluster.size > 1).then_some(cluster.hertz)
    }

    pub fn drop_lone_members(&mut self) {
        self.members.retain(|member| self.all[usize::from(member.cluster)].size > 1);
    }

    pub fn form(&mut self) {
        // Positive floats order as their bits do.
        let rank = |member: &Member| std::cmp::Reverse(member.power.to_bits());
        if self.members.len() > MOST_MEMBERS {
            self.members.select_nth_unstable_by_key(MOST_MEMBERS, rank);
            self.members.truncate(MOST_MEMBERS);
        }
        self.members.sort_unstable_by_key(rank);
        self.all.clear();
        let mut latest = [NONE; BANDS];
        for member in &mut self.members {
            let band = (member.own / WIDEST) as usize + 1;
            let (mut best, mut best_power) = (None, 0.0);
            for mut place in [latest[band - 1], latest[band], latest[band + 1]] {
                while let Some(cluster) = self.all.get(usize::from(place)) {
                    if cluster.power > best_power
                        && let Some(hertz) = cluster.meeting(member)
                    {
                        best = Some((place, hertz));
                        best_power = cluster.power;
                    }
                    place = cluster.neighbour;
                }
            }
            let (place, hertz) = best.unwrap_or_else(|| {
                let neighbour = std::mem::replace(&mut latest[band], self.all.len() as u16);
                let (hertz, owners) = (member.own, Owners::default());
                self.all.push(Cluster {
                    hertz,
                    low: 0.0,
                    high: f32::MAX,
                    power: 0.0,
                    owners,
                    size: 0,
                    neighbour,
                });
                (latest[band], hertz)
            });
            self.all[usize::from(place)].admit(member, hertz);
            member.cluster = place;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::pitch::Key;

    /// Each is a key, its hertz, its reach and its power, from the strongest.
    fn shared(partials: &[(i32, f32, f32, f32)]) -> Vec<Option<f32>> {
        let mut clusters = Clusters::with_capacity(partials.len());
        clusters.members.extend(partials.iter().map(|&(key, own, reach, power)| Member {
            owner: Owner::Key(Key::clamped(key)),
            index: 0,
            cluster: 0,
            own,
            reach,
            power,
        }));
        clusters.form();
        clusters.members.iter().map(|member| clusters.shared_by(member)).collect()
    }

    #[test]
    fn partials_meet_at_their_mean_by_power_as_far_as_each_can_reach() {
        assert_eq!(shared(&[(1, 988.0, 5.0, 3.0), (2, 992.0, 5.0, 1.0)]), [Some(989.0); 2]);
        assert_eq!(shared(&[(1, 988.0, 5.0, 3.0), (2, 992.0, 0.0, 1.0)]), [Some(992.0); 2]);
        assert_eq!(shared(&[(1, 988.0, 1.0, 3.0), (2, 992.0, 2.0, 1.0)]), [None; 2]);
    }

    #[test]
    fn a_strong_partial_stays_for_a_faint_one_and_for_those_of_its_own_note() {
        assert_eq!(shared(&[(1, 988.0, 5.0, 1.0), (2, 992.0, 0.0, 1e-3)]), [None; 2]);
        assert_eq!(shared(&[(1, 988.0, 5.0, 3.0), (1, 992.0, 5.0, 1.0)]), [None; 2]);
    }
}
