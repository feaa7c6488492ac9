//! A space from a list of edges.

use crowd_core::check_range;

use super::{SITE_LIMIT, Site};
use crate::sca::{Error, Result};

/// Joins two sites, by their numbers. A pair of numbers is an edge too.
#[derive(Clone, Copy, Debug, PartialEq)]
#[must_use]
pub struct Edge {
    ends: [usize; 2],
    length: f32,
    is_through_wall: bool,
}

impl Edge {
    /// An open edge of length 1.
    pub fn new(one: usize, other: usize) -> Self {
        Self { ends: [one, other], length: 1.0, is_through_wall: false }
    }

    /// Sets the edge's length, from 10⁻⁶ to 10⁶.
    pub fn length(self, length: f32) -> Self {
        Self { length, ..self }
    }

    /// Makes the edge lead through a wall, so that only fields that [pass
    /// walls](crate::sca::FieldType::passes_walls) take it.
    pub fn through_wall(self) -> Self {
        Self { is_through_wall: true, ..self }
    }
}

impl From<(usize, usize)> for Edge {
    fn from((one, other): (usize, usize)) -> Self {
        Self::new(one, other)
    }
}

pub(super) struct Graph {
    /// Two indices into `edges` for each site: where its open edges start, and where those through
    /// walls do.
    starts: Vec<usize>,
    edges: Vec<(Site, f32)>,
}

impl Graph {
    pub(super) fn new(sites: usize, edges: impl Iterator<Item = Edge>) -> Result<Self> {
        check_range("the number of sites", sites, 1..=SITE_LIMIT, "")?;
        let mut halves = Vec::new();
        for Edge { ends: [from, to], length, is_through_wall } in edges {
            if from.max(to) >= sites {
                return Err(Error::EdgeToNowhere { from, to, sites });
            } else if from == to {
                return Err(Error::Loop { site: from });
            }
            if !(1e-6..=1e6).contains(&length) {
                check_range(
                    "length",
                    length,
                    1e-6..=1e6,
                    &format!("on the edge from {from} to {to}"),
                )?;
            }
            let half = |from: usize, to| {
                (2 * from + usize::from(is_through_wall), Site::from_index(to), length)
            };
            halves.extend([half(from, to), half(to, from)]);
        }
        halves.sort_unstable_by_key(|&(list, to, length)| (list, to, length.to_bits()));
        halves.dedup_by_key(|&mut (list, to, _)| (list, to));
        let mut starts = vec![0; 2 * sites + 1];
        halves.iter().for_each(|&(list, ..)| starts[list + 1] += 1);
        (1..starts.len()).for_each(|list| starts[list] += starts[list - 1]);
        Ok(Self { starts, edges: halves.into_iter().map(|(_, to, length)| (to, length)).collect() })
    }

    pub(super) fn len(&self) -> usize {
        self.starts.len() / 2
    }

    #[inline]
    pub(super) fn edges(&self, site: Site, through_walls: bool) -> &[(Site, f32)] {
        match self.starts.get(site.index().saturating_mul(2)..) {
            Some(&[start, walls, end, ..]) => {
                &self.edges[start..if through_walls { end } else { walls }]
            }
            _ => &[],
        }
    }
}
