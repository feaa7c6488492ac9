//! Names all that `crowd_cli` had in its first release, with the types that it had.
//!
//! The items now live in `crowd-scenario`, and cargo-semver-checks cannot follow a re-export into
//! another crate. So this file keeps the promise for them: if it compiles, they are there. Only add to it.

use std::error::Error;
use std::fmt::{Debug, Display};
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::sync::atomic::AtomicBool;

use crowd_cli::{
    Case, Ensemble, Fault, Faults, Outcome, Run, Scenario, ScenarioFile, Statistics, Sweep,
    SweepError,
};
use crowd_core::measure::{Crowding, Measurements};
use crowd_core::{Plan, Simulation};
use crowd_fields::fields::Collision;
use crowd_io::Projection;
use crowd_layers::Layers;
use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::ROOM;

macro_rules! assert_implements {
    ($($type:ty),+: $($bounds:tt)+) => {{
        fn check<T: $($bounds)+>() {}
        $(check::<$type>();)+
    }};
}

#[test]
fn the_types_have_their_traits() {
    assert_implements!(Fault: Clone + Debug + Display + PartialEq + Eq);
    assert_implements!(Faults: Clone + Debug + Display + Error);
    assert_implements!(SweepError: Debug + Display + Error + From<Faults>);
    assert_implements!(ScenarioFile, Sweep: Clone + Debug + Send + Sync + Unpin);
    assert_implements!(Scenario: Debug + Send + Unpin);
    assert_implements!(Ensemble, Case, Run, Outcome, Statistics: Clone + Debug + PartialEq);
    assert_implements!(Outcome: Serialize + DeserializeOwned);
    assert_implements!(Statistics: Copy);
    assert_implements!(
        Fault, Faults, SweepError, Ensemble, Case, Run, Outcome, Statistics:
        Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + 'static
    );
}

#[test]
fn a_scenario_has_its_methods_and_fields() {
    type Loading<T> = Result<T, Faults>;
    type Ground = Option<(Plan, Option<Projection>)>;
    let _: fn() -> ExitCode = crowd_cli::command_line;
    let _: fn(PathBuf, String) -> ScenarioFile = ScenarioFile::new;
    let _: fn(&'static Path) -> Loading<ScenarioFile> = ScenarioFile::read;
    let _: fn(&ScenarioFile) -> &Path = ScenarioFile::path;
    let _: fn(&ScenarioFile) -> &str = ScenarioFile::text;
    let _: fn(ScenarioFile) -> ScenarioFile = ScenarioFile::caching;
    let _: fn(ScenarioFile) -> ScenarioFile = ScenarioFile::with_layers;
    let _: fn(ScenarioFile, crowd_gpu::Gpu) -> ScenarioFile = ScenarioFile::gpu;
    let _: fn(ScenarioFile, u64) -> ScenarioFile = ScenarioFile::seed;
    let _: fn(ScenarioFile, &str, &str) -> Loading<ScenarioFile> = ScenarioFile::set;
    let _: fn(&ScenarioFile) -> Loading<Scenario> = ScenarioFile::load;
    let _: fn(&ScenarioFile) -> Loading<Scenario> = ScenarioFile::check;
    let _: fn(&ScenarioFile) -> Ground = ScenarioFile::plan;
    let _: fn(&Scenario) -> Option<&Layers> = Scenario::layers;
    let _: fn(&mut Scenario) -> Option<&mut Layers> = Scenario::layers_mut;
    let _: fn(&Scenario) -> Collision = Scenario::collision;
    let _: fn(&Fault) -> Option<usize> = Fault::line;
    let _: fn(&Fault) -> &str = Fault::cause;
    let _: fn(&Faults) -> &[Fault] = Faults::all;

    // Programs move the fields out, which a `Drop` would forbid.
    let scenario = ScenarioFile::new("s.toml", ROOM).load().unwrap();
    let _: (Simulation, Measurements) = (scenario.simulation, scenario.measurements);
    let _: (Crowding, Option<Projection>) = (scenario.crowding, scenario.projection);
    let _: [Vec<Fault>; 2] = [scenario.warnings, scenario.remarks];
    assert_eq!((scenario.seed, scenario.duration), (1_u64, 3600.0_f64));
}

#[test]
fn a_sweep_has_its_methods_fields_and_variants() {
    let _: fn(ScenarioFile, u64) -> Sweep = Sweep::new;
    let _: fn(Sweep, String, Vec<String>) -> Sweep = Sweep::vary;
    let _: fn(Sweep, usize) -> Sweep = Sweep::threads;
    let _: fn(Sweep, PathBuf) -> Sweep = Sweep::keep_in;
    let _: fn(&Sweep) -> Result<Ensemble, SweepError> = Sweep::run;
    let _: fn(&Ensemble) -> usize = Ensemble::failed;
    let _: fn(&Ensemble) -> String = Ensemble::to_csv;
    let _: fn(&Case) -> Option<Statistics> = Case::statistics;
    let _: fn(Vec<Option<f64>>) -> Option<Statistics> = Statistics::of;

    let file = ScenarioFile::new("s.toml", ROOM);
    let sweep = Sweep::new(file.clone(), 1).vary("group.count", ["2"]);
    let mut progress = (0, 0);
    let note = |ended: usize, all: usize| progress = (ended, all);
    let ensemble: Ensemble = sweep.run_with(&AtomicBool::new(false), note).unwrap();
    assert_eq!(progress, (1, 1));
    let Ensemble { keys, cases, reused, missing, remarks, .. } = ensemble;
    let _: (Vec<String>, [usize; 2], Vec<Fault>) = (keys, [reused, missing], remarks);
    let times: Vec<Option<f64>> = cases[0].times().collect();
    let Case { values, runs, .. } = Vec::remove(&mut { cases }, 0);
    let _: (Vec<String>, &Vec<Run>) = (values, &runs);
    let Run { seed, outcome, .. } = runs[0].clone();
    let _: (u64, &Result<Outcome, String>) = (seed, &outcome);
    let own = outcome.unwrap();
    let _: (Option<f64>, f64) = (own.evacuation_time, own.simulated_time);
    let _: [u64; 5] = [own.spawned, own.exited, own.remaining, own.immobilised, own.state_hash];
    let own = Statistics::of(times).unwrap();
    let _: ([usize; 2], f64) = ([own.emptied, own.unfinished], own.mean);
    let _: ([Option<f64>; 2], Option<[f64; 2]>) =
        ([own.deviation, own.percentile_95], own.interval);

    match Sweep::new(file, 0).run().unwrap_err() {
        SweepError::Faults(faults) => assert_eq!(Faults::all(&faults).len(), 1),
        SweepError::System { cause, .. } => panic!("{}", String::as_str(&cause)),
        other => panic!("{other}"),
    }
}
