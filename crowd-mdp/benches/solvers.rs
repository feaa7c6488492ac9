//! Each solver and the planner, on one grid.

use criterion::Criterion;
use crowd_mdp::ndarray::Array2;
use crowd_mdp::{
    GridMdp, GridPlan, Model, PolicyIteration, Result, Solver, Terrain, ValueIteration,
};

fn main() -> Result<()> {
    let rooms =
        Array2::from_shape_fn((100, 100), |(row, column)| column % 20 != 10 || row % 25 == 12);
    let terrain = Terrain::from_open(rooms.view())?;
    let model = Model::new(&GridMdp::new(&terrain, [[0, 0]], 0.99)?)?;
    let solvers: [(&str, &dyn Solver); 3] = [
        ("value iteration in place", &ValueIteration::in_place(1e-6)?),
        ("parallel value iteration", &ValueIteration::parallel(1e-4)?),
        ("policy iteration", &PolicyIteration::new(1e-4)?),
    ];
    let mut criterion = Criterion::default().sample_size(10).configure_from_args();
    for (name, solver) in solvers {
        criterion.bench_function(name, |bencher| bencher.iter(|| solver.solve(&model)));
    }
    criterion
        .bench_function("grid plan", |bencher| bencher.iter(|| GridPlan::new(&terrain, [[0, 0]])));
    criterion.final_summary();
    Ok(())
}
