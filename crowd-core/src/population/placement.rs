//! Scatters bodies over some ground, clear of walls and of each other, in linear time.

use super::Ground;
use crate::routes::RouteId;
use crate::{Bounds, Error, Local, Result, Stream, World};

/// Random tries for each person, on average, before the ground counts as too full for chance.
const TRIES: usize = 40;
const NOBODY: u32 = u32::MAX;

/// The bodies placed so far, in a hash table of square cells.
pub(crate) struct Occupied {
    corner: Local,
    side: f32,
    columns: usize,
    largest_radius: f32,
    heads: Vec<u32>,
    /// Each body's centre and radius, and the body before it in its slot of the table.
    bodies: Vec<(Local, f32, u32)>,
}

impl Occupied {
    pub(crate) fn new(bounds: Bounds, count: usize, largest_radius: f32) -> Self {
        let side = 4.0 * largest_radius.max(0.05);
        Self {
            corner: bounds.min,
            side,
            columns: (bounds.size().x / side) as usize | 1,
            largest_radius,
            heads: vec![NOBODY; (2 * count).next_power_of_two()],
            bodies: Vec::with_capacity(count),
        }
    }

    fn cell(&self, at: Local) -> (usize, usize) {
        let cells = (at - self.corner) / self.side;
        (cells.x as usize, cells.y as usize)
    }

    fn slot(&self, (column, row): (usize, usize)) -> usize {
        (row * self.columns + column) & (self.heads.len() - 1)
    }

    pub(crate) fn insert(&mut self, at: Local, radius: f32) {
        let slot = self.slot(self.cell(at));
        self.bodies.push((at, radius, self.heads[slot]));
        self.heads[slot] = self.bodies.len() as u32 - 1;
    }

    fn truncate(&mut self, len: usize) {
        while self.bodies.len() > len
            && let Some((at, _, before)) = self.bodies.pop()
        {
            let slot = self.slot(self.cell(at));
            self.heads[slot] = before;
        }
    }

    fn is_free(&self, at: Local, radius: f32) -> bool {
        let around = Bounds::around([at]).grown(radius + self.largest_radius);
        let (from, to) = (self.cell(around.min), self.cell(around.max));
        for cell in (from.1..=to.1).flat_map(|row| (from.0..=to.0).map(move |column| (column, row)))
        {
            let mut next = self.heads[self.slot(cell)];
            while let Some(&(other, other_radius, before)) = self.bodies.get(next as usize) {
                if at.distance(other) < radius + other_radius {
                    return false;
                }
                next = before;
            }
        }
        true
    }
}

/// Places one group.
pub(crate) struct Placement<'a> {
    pub(crate) world: &'a World,
    pub(crate) ground: &'a Ground,
    pub(crate) occupied: &'a mut Occupied,
    pub(crate) stream: Stream,
}

/// A body's radius, and the route that must lead on from where it is put.
pub(crate) type Need = (f32, RouteId);

impl Placement<'_> {
    /// A position for each of `needs`: at random if there is room, or else on a honeycomb.
    pub(crate) fn place(mut self, needs: &[Need]) -> Result<Vec<Local>> {
        let before = self.occupied.bodies.len();
        self.at_random(needs).map(Ok).unwrap_or_else(|| {
            self.occupied.truncate(before);
            self.on_honeycomb(needs)
        })
    }

    fn suits(&self, at: Local, (radius, route): Need) -> bool {
        self.ground.fits(self.world, at, radius)
            && self.occupied.is_free(at, radius)
            && self.world.leads_on(route, at)
    }

    fn at_random(&mut self, needs: &[Need]) -> Option<Vec<Local>> {
        // Random discs jam when they cover 55% of the ground, and slow down well before.
        let covered: f64 =
            needs.iter().map(|need| std::f64::consts::PI * f64::from(need.0 * need.0)).sum();
        if needs.len() > 20 && covered > 0.52 * self.ground.area() {
            return None;
        }
        let mut positions = vec![Local::default(); needs.len()];
        let (mut waiting, mut tries): (Vec<_>, _) =
            (needs.iter().copied().enumerate().collect(), TRIES * needs.len() + 2000);
        // Each round gives everybody who still waits one try, in a sweep that stays in the cache.
        while !waiting.is_empty() {
            let count = waiting.len();
            tries = tries.checked_sub(count)?;
            for index in 0..count {
                waiting.swap(index, index + self.stream.below(count - index));
            }
            let mut slices = 0..;
            waiting.retain(|&(person, need)| {
                let at =
                    self.ground.draw_in_slice(slices.next().unwrap_or(0), count, &mut self.stream);
                let suits = self.suits(at, need);
                if suits {
                    self.occupied.insert(at, need.0);
                    positions[person] = at;
                }
                !suits
            });
        }
        Some(positions)
    }

    fn on_honeycomb(&mut self, needs: &[Need]) -> Result<Vec<Local>> {
        let largest = needs
            .iter()
            .copied()
            .max_by(|a, b| a.0.total_cmp(&b.0))
            .unwrap_or((0.05, RouteId::NONE));
        let tightest = 2.0 * largest.0 + 0.002;
        let mut sites = self.honeycomb(tightest, largest);
        if sites.len() < needs.len() {
            return Err(Error::NoRoom { count: needs.len(), room: sites.len() });
        }
        // Spread out as far as the count allows.
        let roomy = tightest * (sites.len() as f32 / needs.len() as f32).sqrt();
        let wider = [1.0, 0.9, 0.75, 0.5].map(|share| tightest + (roomy - tightest) * share);
        let mut wider = wider.into_iter().map(|spacing| self.honeycomb(spacing, largest));
        sites = wider.find(|sites| sites.len() >= needs.len()).unwrap_or(sites);
        for (index, need) in needs.iter().enumerate() {
            let drawn = index + self.stream.below(sites.len() - index);
            sites.swap(index, drawn);
            self.occupied.insert(sites[index], need.0);
        }
        sites.truncate(needs.len());
        Ok(sites)
    }

    fn honeycomb(&self, spacing: f32, need: Need) -> Vec<Local> {
        let patches = self.ground.patches();
        // Start a body's radius in from the corner, where there is often a wall.
        let whole = Bounds::around(patches.iter().flat_map(|patch| [patch.min, patch.max]));
        let inset = (whole.size() * 0.5).x.min((whole.size() * 0.5).y).min(need.0);
        let first = whole.grown(-inset).min;
        let rise = spacing * 0.75f32.sqrt();
        let steps =
            |from: f32, to: f32, step: f32| (from / step).ceil() as i32..(to / step).ceil() as i32;
        let mut sites = Vec::new();
        for patch in patches {
            for row in steps(patch.min.y - first.y, patch.max.y - first.y, rise) {
                let left = first.x + if row % 2 == 0 { 0.0 } else { 0.5 * spacing };
                let columns = steps(patch.min.x - left, patch.max.x - left, spacing);
                let row = columns.map(|column| {
                    Local::new(left + column as f32 * spacing, first.y + row as f32 * rise)
                });
                sites.extend(row.filter(|&at| self.suits(at, need)));
            }
        }
        sites
    }
}
