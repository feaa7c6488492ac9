//! Octile distances from the middle of 1200 × 1200 cells, with no corner cut, on one thread.

use crowd_core::Raster;
use crowd_mdp::{GridPlan, Square, Terrain};
use pathfinding::prelude::dijkstra_all;

use crate::scenes::scattered_blocks;
use crate::{Result, medians, pool, timed};

const GOAL: Square = [600, 600];
/// The peer needs whole costs. The ratio of these two is √2 to within 10⁻⁷.
const STRAIGHT_COST: u32 = 2378;
const DIAGONAL_COST: u32 = 3363;

pub fn against_pathfinding() -> Result {
    let open = scattered_blocks();
    let pool = pool(1)?;
    let is_open = |row: i32, column: i32| open.get([row as usize, column as usize]) == Some(&true);
    let steps = |&(row, column): &(i32, i32)| {
        let ways = Raster::WAYS.into_iter().filter(move |&(x, y)| {
            is_open(row + y, column + x) && is_open(row + y, column) && is_open(row, column + x)
        });
        ways.map(move |(x, y)| {
            ((row + y, column + x), if x != 0 && y != 0 { DIAGONAL_COST } else { STRAIGHT_COST })
        })
    };
    let theirs = || dijkstra_all(&(GOAL[0] as i32, GOAL[1] as i32), steps);
    let ours = || pool.install(|| GridPlan::new(&Terrain::from_open(open.view())?, [GOAL]));

    let mut plan = ours()?;
    let agrees = |(&(row, column), &(_, units)): (&(i32, i32), &(_, u32))| {
        plan.distance([row as usize, column as usize])
            == Some(f64::from(units) / f64::from(STRAIGHT_COST))
    };
    if !theirs().iter().all(agrees) {
        return Err("the distances differ".into());
    }
    let [ours, theirs] = medians(11, || Ok([timed(ours).1, timed(theirs).1]))?;
    println!(
        "crowd {ours:.3} s with its terrain, pathfinding {theirs:.3} s: {:.1} times as fast",
        theirs / ours
    );

    let block = || (900..910).flat_map(|row| (900..910).map(move |column| [row, column]));
    let [repair] = medians(11, || {
        let (blocked, seconds) =
            timed(|| plan.set_costs(block().map(|square| (square, f32::INFINITY))));
        blocked?;
        plan.set_costs(block().filter(|&square| open[square]).map(|square| (square, 1.0)))?;
        Ok([seconds])
    })?;
    println!("repair after 10 × 10 cells half way out are blocked: {repair:.4} s");
    Ok(())
}
