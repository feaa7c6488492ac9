//! The grid planner against the optimal lengths of the MovingAI benchmarks, in the folder that
//! `CROWD_DATA` names. It takes every tenth row, or every row if `CROWD_ALL_ROWS` is set.

mod data;

use crowd_io::PlanReader;
use crowd_mdp::{GridPlan, Terrain};

#[test]
fn every_length_is_matched_within_a_hundredth() {
    let Some(folder) = data::path("maps") else { return };
    let stride = if std::env::var_os("CROWD_ALL_ROWS").is_some() { 1 } else { 10 };
    let files = std::fs::read_dir(&folder).unwrap().map(|entry| entry.unwrap().path());
    let (mut checked, mut worst) = (0, 0.0f64);
    for file in files.filter(|path| path.extension().is_some_and(|ending| ending == "scen")) {
        let text = std::fs::read_to_string(&file).unwrap();
        let rows: Vec<Vec<_>> = text.lines().skip(1).map(|row| row.split('\t').collect()).collect();
        let plan =
            PlanReader::new().read(folder.join(rows[0][1].rsplit('/').next().unwrap())).unwrap();
        let terrain = Terrain::from_plan(&plan, 0.0).unwrap();
        for row in rows.iter().step_by(stride) {
            let whole = |index: usize| row[index].parse::<usize>().unwrap();
            let square = |index: usize| [whole(3) - 1 - whole(index + 1), whole(index)];
            let length = GridPlan::new(&terrain, [square(6)]).unwrap().distance(square(4)).unwrap();
            worst = worst.max((length - row[8].parse::<f64>().unwrap()).abs());
            assert!(worst < 0.01, "{length} for {row:?}");
            checked += 1;
        }
    }
    println!("{checked} rows, and the worst is off by {worst:.4}");
    assert!(checked > 6000 / stride);
}
