//! Scatters bodies over some ground, clear of walls and of each other, in linear time.

use rayon::prelude::*;

use super::SpawnArea;
use super::spawn_area::ROUNDING_GAP_M;
use crate::agents::Occupancy;
use crate::ids::RouteId;
use crate::{Bounds, Error, Local, Result, Stream, World};

/// Random tries for each person, on average, before the ground counts as too full for chance.
const TRIES: usize = 40;
/// How many positions along a wall are tried in the length of a radius.
const TRIES_PER_RADIUS: f32 = 16.0;

/// A body's radius, and the route that must lead on from where it is put.
#[derive(Clone, Copy)]
pub(crate) struct Need {
    pub(crate) radius: f32,
    pub(crate) route: RouteId,
}

/// The needs with their indices, in classes of like radius. The large come first, so that the small
/// fill the gaps between them.
fn by_size(needs: &[Need]) -> Vec<Vec<(usize, Need)>> {
    let mut people: Vec<_> = needs.iter().copied().enumerate().collect();
    let size = |person: &(usize, Need)| (person.1.radius * 50.0) as u32;
    people.sort_by_key(|person| std::cmp::Reverse(size(person)));
    people.chunk_by(|a, b| size(a) == size(b)).map(<[_]>::to_vec).collect()
}

/// Rows of sites that are `spacing` apart in every direction, with one site at `first`.
#[derive(Clone, Copy)]
pub(crate) struct HexLattice {
    first: Local,
    spacing: f32,
}

impl HexLattice {
    /// The tightest lattice for bodies of `radius`. It starts that far in from the corner of `bounds`,
    /// where there is often a wall.
    pub(crate) fn tightest(bounds: Bounds, radius: f32) -> Self {
        let half = bounds.size() * 0.5;
        Self {
            first: bounds.grown(-radius.min(half.x).min(half.y)).min,
            spacing: 2.0 * radius + ROUNDING_GAP_M,
        }
    }

    fn sites_in(self, patch: Bounds) -> impl Iterator<Item = Local> {
        let Self { first, spacing } = self;
        let rise = spacing * 0.75f32.sqrt();
        let steps =
            |from: f32, to: f32, step: f32| (from / step).ceil() as i32..(to / step).ceil() as i32;
        steps(patch.min.y - first.y, patch.max.y - first.y, rise).flat_map(move |row| {
            let left = first.x + if row % 2 == 0 { 0.0 } else { 0.5 * spacing };
            let columns = steps(patch.min.x - left, patch.max.x - left, spacing);
            columns.map(move |column| {
                Local::new(left + column as f32 * spacing, first.y + row as f32 * rise)
            })
        })
    }
}

/// Places one group. Each method gives a position for each of `needs`.
pub(crate) struct Placement<'a> {
    pub(crate) world: &'a World,
    pub(crate) ground: &'a SpawnArea,
    pub(crate) needs: &'a [Need],
    pub(crate) occupied: &'a mut Occupancy,
    pub(crate) stream: Stream,
}

impl Placement<'_> {
    /// Places people at random if there is room, or else on a lattice that is as wide as the count allows, or
    /// else [in rows](Self::in_rows).
    pub(crate) fn loosely(mut self) -> Result<Vec<Local>> {
        let before = self.occupied.count();
        if let Some(positions) = self.at_random() {
            return Ok(positions);
        }
        self.occupied.truncate(before);
        let radius = self.needs.iter().map(|need| need.radius).fold(0.05, f32::max);
        let tightest = HexLattice::tightest(self.ground.bounds(), radius);
        let sites = self.sites(tightest);
        let count = self.needs.len();
        if sites.len() < count {
            return self.in_rows().map_err(|error| match error {
                Error::NoRoom { room, .. } => Error::NoRoom { count, room: room.max(sites.len()) },
                other => other,
            });
        }
        let slack = tightest.spacing * ((sites.len() as f32 / count as f32).sqrt() - 1.0);
        let wider = [1.0, 0.9, 0.75, 0.5].into_iter().filter(|_| slack > 0.0);
        let mut wider = wider.map(|share| {
            self.sites(HexLattice { spacing: tightest.spacing + slack * share, ..tightest })
        });
        let sites = wider.find(|sites| sites.len() >= count).unwrap_or(sites);
        self.among(sites)
    }

    /// Places people shoulder to shoulder along the walls, and on a lattice between those rows. This fills
    /// ground that is too narrow for a lattice to hit, such as rows of seats, at any angle.
    pub(crate) fn in_rows(self) -> Result<Vec<Local>> {
        let Self { world, ground, needs, occupied, stream } = self;
        let before = occupied.count();
        let mut positions = vec![Local::default(); needs.len()];
        let mut placed = 0;
        for alike in by_size(needs) {
            let own_needs: Vec<_> = alike.iter().map(|person| person.1).collect();
            let stream = stream.clone().key(placed as u64);
            let mut part = Placement { world, ground, needs: &own_needs, occupied, stream };
            let mut sites = part.free_sites_of_empty_rows();
            if sites.len() < alike.len() {
                sites = std::cmp::max_by_key(sites, part.sites_in_rows(), Vec::len);
            }
            if sites.len() < alike.len() {
                occupied.truncate(before);
                return Err(Error::NoRoom { count: needs.len(), room: placed + sites.len() });
            }
            for (person, at) in alike.iter().zip(part.among(sites)?) {
                positions[person.0] = at;
            }
            placed += alike.len();
        }
        Ok(positions)
    }

    /// Lays out the rows as if nobody were there, and keeps the sites that are free.
    ///
    /// Groups of like bodies then share one set of sites. A search along the row as it is would step
    /// over gaps of exactly one body, and would leave narrower ones to the next group.
    fn free_sites_of_empty_rows(&self) -> Vec<Local> {
        let Some(Need { radius, .. }) = self.largest() else { return Vec::new() };
        let occupied = &mut Occupancy::new(self.world.plan().bounds(), self.needs.len(), radius);
        let stream = self.stream.clone();
        let mut sites = Placement { occupied, stream, ..*self }.sites_in_rows();
        sites.retain(|&at| self.occupied.is_free(at, radius));
        sites
    }

    fn sites_in_rows(&mut self) -> Vec<Local> {
        let Some(need @ Need { radius, .. }) = self.largest() else { return Vec::new() };
        let before = self.occupied.count();
        let mut sites = Vec::new();
        for line in self.ground.row_lines(self.world, radius) {
            let length = f64::from(line.span().length());
            let mut along = 0.0;
            while along <= length {
                let at = line.start + line.span().unit() * along as f32;
                let mut stride = radius / TRIES_PER_RADIUS;
                if self.suits(at, need) {
                    self.occupied.insert(at, radius);
                    sites.push(at);
                    stride = 2.0 * radius + ROUNDING_GAP_M;
                }
                along += f64::from(stride);
            }
        }
        sites.extend(self.sites(HexLattice::tightest(self.ground.bounds(), radius)));
        self.occupied.truncate(before);
        sites
    }

    /// Places one person to a cell, on its centre.
    pub(crate) fn on_cells(self) -> Result<Vec<Local>> {
        let centres =
            self.ground.patches().iter().flat_map(|&patch| self.ground.centres(self.world, patch));
        let sites = self.suitable(centres);
        self.among(sites)
    }

    pub(crate) fn on(self, lattice: HexLattice) -> Result<Vec<Local>> {
        let sites = self.sites(lattice);
        self.among(sites)
    }

    fn suits(&self, at: Local, Need { radius, route }: Need) -> bool {
        self.ground.fits(self.world, at, radius)
            && self.occupied.is_free(at, radius)
            && self.world.routes.leads_on(route, at)
    }

    fn at_random(&mut self) -> Option<Vec<Local>> {
        let needs = self.needs;
        // Like discs jam when they cover 55% of the ground, and slow down well before.
        let covered: f64 = needs
            .iter()
            .map(|need| std::f64::consts::PI * f64::from(need.radius * need.radius))
            .sum();
        if needs.len() > 20 && covered > 0.6 * self.ground.area() {
            return None;
        }
        let mut positions = vec![Local::default(); needs.len()];
        let mut tries = TRIES * needs.len() + 2000;
        for mut waiting in by_size(needs) {
            while !waiting.is_empty() {
                tries = tries.checked_sub(waiting.len())?;
                self.sweep(&mut waiting, &mut positions);
            }
        }
        Some(positions)
    }

    /// Gives everybody who still waits one try, from the bottom up so as to stay in the cache.
    fn sweep(&mut self, waiting: &mut Vec<(usize, Need)>, positions: &mut [Local]) {
        let count = waiting.len();
        for index in 0..count {
            waiting.swap(index, index + self.stream.below(count - index));
        }
        let mut slices = 0..;
        waiting.retain(|&(person, need)| {
            let at = self.ground.draw_in_slice(slices.next().unwrap_or(0), count, &mut self.stream);
            let suits = self.suits(at, need);
            if suits {
                self.occupied.insert(at, need.radius);
                positions[person] = at;
            }
            !suits
        });
    }

    fn sites(&self, lattice: HexLattice) -> Vec<Local> {
        self.suitable(self.ground.patches().iter().flat_map(|&patch| lattice.sites_in(patch)))
    }

    fn largest(&self) -> Option<Need> {
        self.needs.iter().copied().max_by(|a, b| a.radius.total_cmp(&b.radius))
    }

    /// Keeps those of `sites` that suit the largest body.
    fn suitable(&self, sites: impl Iterator<Item = Local>) -> Vec<Local> {
        let largest = self.largest();
        let sites: Vec<_> = sites.collect();
        sites
            .into_par_iter()
            .filter(|&at| largest.is_some_and(|need| self.suits(at, need)))
            .collect()
    }

    /// Draws from `sites`, which are far enough apart for anybody.
    fn among(mut self, mut sites: Vec<Local>) -> Result<Vec<Local>> {
        if sites.len() < self.needs.len() {
            return Err(Error::NoRoom { count: self.needs.len(), room: sites.len() });
        }
        for (index, &Need { radius, route }) in self.needs.iter().enumerate() {
            let mut draws = (0..TRIES).map(|_| index + self.stream.below(sites.len() - index));
            let drawn = draws
                .find(|&drawn| self.world.routes.leads_on(route, sites[drawn]))
                .unwrap_or(index);
            sites.swap(index, drawn);
            self.occupied.insert(sites[index], radius);
        }
        sites.truncate(self.needs.len());
        Ok(sites)
    }
}
