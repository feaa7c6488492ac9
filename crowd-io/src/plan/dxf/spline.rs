//! Turns splines into lines of straight pieces, which stray by about a tolerance at most.

use std::array::from_fn;

use super::records::Groups;
use super::transform::{Vec3, length, moved, unit};
use crate::{Error, Result};

/// Each round of relaxation at least halves the error of the tangents, so this leaves none.
const ROUNDS: usize = 60;

/// A SPLINE entity, or the spline edge of a hatch.
pub(super) struct Spline {
    degree: usize,
    controls: Vec<Vec3>,
    knots: Vec<f64>,
    weights: Vec<f64>,
    /// The points that it passes through. They count only if it has no control points.
    fit_points: Vec<Vec3>,
    end_tangents: [Option<Vec3>; 2],
    is_closed: bool,
}

impl Spline {
    pub(super) fn of_entity(groups: Groups<'_>) -> Result<Self> {
        Self::new(groups, groups.number(71, 3.0)?, groups.numbers(41)?, groups.has_flag(70, 1)?)
    }

    pub(super) fn of_hatch_edge(groups: Groups<'_>) -> Result<Self> {
        Self::new(groups, groups.number(94, 3.0)?, groups.numbers(42)?, false)
    }

    fn new(groups: Groups<'_>, degree: f64, weights: Vec<f64>, is_closed: bool) -> Result<Self> {
        let tangent =
            |code| Ok::<_, Error>(Some(groups.point(code)?).filter(|&at| length(at) > 0.0));
        Ok(Self {
            degree: degree as usize,
            controls: groups.points(10)?,
            knots: groups.numbers(40)?,
            weights,
            fit_points: groups.points(11)?,
            end_tangents: [tangent(12)?, tangent(13)?],
            is_closed,
        })
    }

    /// The spline's corners, with the first again at the end if it is closed.
    pub(super) fn flatten(mut self, tolerance: f64) -> Result<Vec<Vec3>> {
        if self.controls.is_empty() {
            self.interpolate();
        }
        let mut line =
            if self.controls.is_empty() { Vec::new() } else { self.evaluate(tolerance)? };
        if self.is_closed {
            line.extend(line.first().copied());
        }
        Ok(line)
    }

    /// Sets the control points of the cubic through the fit points, as CAD programs do: by the
    /// lengths of the chords, and with no curvature at an end that has no tangent.
    fn interpolate(&mut self) {
        let mut points = std::mem::take(&mut self.fit_points);
        if self.is_closed {
            points.extend(points.first().copied());
        }
        points.dedup_by(|a, b| length(moved(*a, *b, -1.0)) < 1e-9);
        let chords: Vec<_> = points.windows(2).map(|ends| moved(ends[1], ends[0], -1.0)).collect();
        if chords.is_empty() {
            return;
        }
        let tangents = self.tangents(&chords);
        self.degree = 3;
        self.weights.clear();
        self.controls = vec![points[0]];
        self.knots = vec![0.0];
        for (index, &chord) in chords.iter().enumerate() {
            let third = length(chord) / 3.0;
            self.controls.extend([
                moved(points[index], tangents[index], third),
                moved(points[index + 1], tangents[index + 1], -third),
                points[index + 1],
            ]);
            self.knots.extend([index as f64; 3]);
        }
        self.knots.extend([chords.len() as f64; 4]);
    }

    /// The tangent at each fit point that makes the curvature continuous there.
    fn tangents(&self, chords: &[Vec3]) -> Vec<Vec3> {
        let last = chords.len();
        let mut tangents = vec![[0.0; 3]; last + 1];
        for index in (0..ROUNDS).flat_map(|_| 0..=last) {
            // Each neighbour is the chord that leads to it, and its own index.
            let before = (index > 0).then(|| (index - 1, index - 1));
            let after = (index < last).then_some((index, index + 1));
            let wrapped =
                [(last - 1, last - 1), (0, 1)].map(|neighbour| self.is_closed.then_some(neighbour));
            let mut sum = [0.0; 3];
            let mut weights = 0.0;
            for (chord, other) in before.or(wrapped[0]).into_iter().chain(after.or(wrapped[1])) {
                let weight = 1.0 / length(chords[chord]);
                sum =
                    moved(moved(sum, unit(chords[chord]), 3.0 * weight), tangents[other], -weight);
                weights += 2.0 * weight;
            }
            let end = [0, last].iter().position(|&end| end == index && !self.is_closed);
            let given = end.and_then(|end| self.end_tangents[end]);
            tangents[index] = given.map_or(sum.map(|part| part / weights), unit);
        }
        tangents
    }

    /// A rational B-spline, by de Boor's algorithm.
    fn evaluate(&self, tolerance: f64) -> Result<Vec<Vec3>> {
        let &Self { degree, ref controls, ref knots, ref weights, .. } = self;
        if !(1..=25).contains(&degree)
            || controls.len() <= degree
            || knots.len() != controls.len() + degree + 1
            || !knots.is_sorted()
        {
            return Err(Error::new("the spline's degree, knots and control points do not agree"));
        }
        let weighted = |index: usize| {
            let [x, y, z] = controls[index];
            let weight = weights.get(index).copied().unwrap_or(1.0);
            [x * weight, y * weight, z * weight, weight]
        };
        let at = |span: usize, t: f64| -> Vec3 {
            let mut points = Vec::from_iter((span - degree..=span).map(weighted));
            for round in 1..=degree {
                for index in (round..=degree).rev() {
                    let low = knots[span - degree + index];
                    let share = (t - low) / (knots[span + 1 + index - round] - low);
                    points[index] = from_fn(|axis| {
                        points[index - 1][axis] * (1.0 - share) + points[index][axis] * share
                    });
                }
            }
            from_fn(|axis| points[degree][axis] / points[degree][3])
        };
        let mut line = Vec::new();
        for span in (degree..controls.len()).filter(|&span| knots[span] < knots[span + 1]) {
            let legs = controls[span - degree..=span].windows(2);
            let reach: f64 = legs.map(|pair| length(moved(pair[1], pair[0], -1.0))).sum();
            let pieces = match degree {
                1 => 1.0,
                _ => (0.5 * reach / tolerance).sqrt().ceil().clamp(1.0, 100.0),
            };
            let step = (knots[span + 1] - knots[span]) / pieces;
            let ends = u32::from(!line.is_empty())..=pieces as u32;
            line.extend(ends.map(|piece| at(span, knots[span] + step * f64::from(piece))));
            super::check_corners(line.len() * degree)?;
        }
        Ok(line)
    }
}
