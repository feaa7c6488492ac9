//! The sites that an emission reaches, and how far each is.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::sca::{Site, Space};

/// The sites that an emission reaches, with their distances. Its tiles are counted from the
/// source's own, so that it fits wherever the ground is alike.
#[derive(Default)]
pub(super) struct Footprint {
    pub(super) pieces: Vec<Piece>,
    distances: Vec<f32>,
}

/// A footprint's part in one tile.
#[derive(Clone, Copy)]
pub(super) struct Piece {
    pub(super) tile: i32,
    /// The index of the piece's first distance.
    first: u32,
    /// A bit for each site.
    pub(super) sites: u64,
}

impl Footprint {
    /// The distances of a piece's sites, in the order of their bits.
    #[inline]
    pub(super) fn distances(&self, piece: Piece) -> &[f32] {
        &self.distances[piece.first as usize..][..piece.sites.count_ones() as usize]
    }

    #[inline]
    pub(super) fn distance(&self, piece: Piece, bit: usize) -> Option<f32> {
        let before = (piece.sites & !(u64::MAX << bit)).count_ones();
        (piece.sites >> bit & 1 == 1).then(|| self.distances[(piece.first + before) as usize])
    }
}

/// Dijkstra's algorithm, with scratch space that it leaves clean.
#[derive(Default)]
pub(super) struct Dijkstra {
    distances: Vec<f32>,
    /// The open sites, each as its distance's bits above its index, so that one comparison orders
    /// them.
    frontier: BinaryHeap<Reverse<u64>>,
    reached: Vec<Site>,
}

impl Dijkstra {
    /// Finds the sites that are nearer to `source` than `reach`.
    pub(super) fn footprint(
        &mut self,
        space: &Space,
        source: Site,
        reach: f32,
        through_walls: bool,
    ) -> Footprint {
        self.distances.resize(space.index_limit(), f32::INFINITY);
        self.offer(source, 0.0, reach);
        while let Some(Reverse(next)) = self.frontier.pop() {
            let distance = f32::from_bits((next >> 32) as u32);
            let site = Site(next as u32);
            if distance == self.distances[site.index()] {
                self.reached.push(site);
                space
                    .edges(site, through_walls)
                    .for_each(|(other, length)| self.offer(other, distance + length, reach));
            }
        }
        self.reached.sort_unstable();
        let mut first = 0;
        let pieces = self.reached.chunk_by(|a, b| a.in_tile().0 == b.in_tile().0).map(|sites| {
            first += sites.len() as u32;
            Piece {
                tile: sites[0].in_tile().0 as i32 - source.in_tile().0 as i32,
                first: first - sites.len() as u32,
                sites: sites.iter().fold(0, |bits, site| bits | 1 << site.in_tile().1),
            }
        });
        let pieces = pieces.collect();
        let distances = self
            .reached
            .drain(..)
            .map(|site| std::mem::replace(&mut self.distances[site.index()], f32::INFINITY));
        Footprint { pieces, distances: distances.collect() }
    }

    #[inline]
    fn offer(&mut self, site: Site, distance: f32, reach: f32) {
        if distance < reach && distance < self.distances[site.index()] {
            self.distances[site.index()] = distance;
            self.frontier.push(Reverse(u64::from(distance.to_bits()) << 32 | u64::from(site.0)));
        }
    }
}
