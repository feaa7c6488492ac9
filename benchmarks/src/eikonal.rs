//! The eikonal field on 1200 × 1200 cells, a fifth of them blocked at random, on one thread.

use crowd_core::{Destination, Grid, Plan, Point, Polygon, Route};
use crowd_fields::Eikonal;
use serde_json::json;

use crate::python::Peer;
use crate::scenes::scattered_blocks;
use crate::{Result, medians, pool, timed};

const CELL_SIZE_M: f64 = 0.25;

pub fn against_scikit_fmm() -> Result {
    let open = scattered_blocks();
    let cells: Vec<_> = open.iter().map(|&open| u8::from(open)).collect();
    let scene = json!({ "side": open.nrows(), "open": cells, "goal": [600, 600], "cell_size": CELL_SIZE_M });
    let mut peer = Peer::start("skfmm_distance.py", &scene)?;

    let grid = Grid::new(open, [0.0, 0.0], CELL_SIZE_M)?;
    let pool = pool(1)?;
    let (plan, plan_seconds) = timed(|| pool.install(|| Plan::from_cells(&grid)));
    let plan = plan?;
    let Point { x, y } = grid.centre([600, 600]);
    // A body that fits between any two blocks, so that both solve for the same cells.
    let destination = Destination::new(
        &plan,
        [&Polygon::rectangle(x - 0.125, y - 0.125, x + 0.125, y + 0.125)?],
        0.1,
    )?;
    let field = || pool.install(|| Eikonal::default().field(&destination));
    let [ours, theirs] = medians(15, || Ok([timed(field).1, peer.measure(1)?]))?;

    let field = field();
    let raster = plan.raster();
    let reached =
        raster.open_cells().filter(|&cell| field.distance(raster.centre(cell)).is_some()).count();
    println!(
        "crowd {ours:.3} s for {reached} cells, scikit-fmm {theirs:.3} s: {:.1} times as fast",
        theirs / ours
    );
    println!("the plan, which all fields share, took {plan_seconds:.2} s");
    Ok(())
}
