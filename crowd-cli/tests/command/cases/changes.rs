//! What changes of the walls cost, counted in routes.

use std::sync::Arc;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;

use crowd_core::{Destination, EventKind, Navigator, Route};
use crowd_fields::Eikonal;
use crowd_scenario::{Models, ScenarioFile};

struct Counted(Arc<AtomicUsize>);

impl Navigator for Counted {
    fn route(&self, destination: &Destination) -> Arc<dyn Route> {
        self.0.fetch_add(1, Relaxed);
        Eikonal::default().route(destination)
    }
}

/// Runs a scenario on coarse cells. Returns the routes that were built after the set-up, and the
/// times that somebody found an obstacle.
fn routes_and_discoveries(text: &str, until: f64) -> (usize, usize) {
    let built = Arc::new(AtomicUsize::new(0));
    let counter = built.clone();
    let models = Models::stock().navigator("counted", &[], move |_| Ok(Counted(counter.clone())));
    let file = ScenarioFile::new("case.toml", text).models(models);
    let file =
        file.set("model.navigation", "counted").unwrap().set("plan.cell_size", "0.5").unwrap();
    let mut simulation = file.load().unwrap().simulation;
    assert!(built.swap(0, Relaxed) > 0);
    let mut discoveries = 0;
    while !simulation.world().has_reached(until) {
        simulation.step().unwrap();
        let kinds = simulation.drain_events().map(|event| event.kind);
        discoveries += kinds.filter(|kind| matches!(kind, EventKind::FoundObstacle(_))).count();
    }
    assert_eq!(simulation.world().counts().routes_refused, 0);
    (built.load(Relaxed), discoveries)
}

#[test]
fn an_obstacle_that_nobody_has_found_builds_no_route() {
    let text = include_str!("../../cases/runs/ctrl-c-slow-a.toml");
    assert_eq!(routes_and_discoveries(text, 1.0), (0, 0));
}

#[test]
fn unannounced_obstacles_cost_a_route_only_for_a_discovery_that_is_new() {
    let text = include_str!("../../cases/runs/on-arrival-growth-a.toml");
    let (announced, _) = routes_and_discoveries(&text.replace("on-arrival", "at-once"), 25.0);
    let (unannounced, discoveries) = routes_and_discoveries(text, 25.0);
    assert_eq!(announced, 30);
    assert!(0 < unannounced && unannounced < discoveries, "{unannounced} for {discoveries}");
}
