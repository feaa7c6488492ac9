//! The memory limit, and how many routes are built at once.

use std::sync::Arc;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::SeqCst;
use std::time::Duration;

use crowd_core::*;

use crate::support::*;

const GIGABYTE: u64 = 1_000_000_000;

/// A navigator that claims a gigabyte for each route, and counts its calls.
#[derive(Clone, Default)]
struct Hungry {
    started: Arc<AtomicUsize>,
    finished: Arc<AtomicUsize>,
}

impl Navigator for Hungry {
    fn route(&self, destination: &Destination) -> Arc<dyn Route> {
        let earlier = self.started.fetch_add(1, SeqCst);
        assert_eq!(earlier, self.finished.load(SeqCst), "two routes are built at once");
        std::thread::sleep(Duration::from_millis(5));
        self.finished.fetch_add(1, SeqCst);
        Beeline.route(destination)
    }

    fn route_bytes(&self, _: &Destination) -> Option<u64> {
        Some(GIGABYTE)
    }
}

/// A hall whose group needs routes to two exits, and whose source needs two more for wider bodies.
fn hall_with_four_routes(navigator: &Hungry) -> SimulationBuilder {
    let commuter = Profile::new().exits([("east", 1.0), ("west", 1.0)]);
    let shopper = Profile::new().radius(0.3).via(Journey::new().stop("kiosk"));
    hall()
        .navigator(navigator.clone())
        .exit("west", rectangle(0.0, 0.0, 1.0, 10.0))
        .place("kiosk", rectangle(9.0, 8.0, 11.0, 10.0))
        .group(Group::anywhere(30).profile(commuter))
        .source(Source::new(rectangle(5.0, 0.0, 7.0, 2.0), 60.0).profile(shopper))
}

#[test]
fn routes_over_the_limit_are_refused_before_any_is_built() {
    let navigator = Hungry::default();
    // Four routes are kept, and building one takes twice its size more.
    let error = hall_with_four_routes(&navigator).memory_limit(5 * GIGABYTE).build().unwrap_err();
    let message = error.to_string();
    assert!(message.contains("about 6.0 GB of memory, but the limit is 5.0 GB"), "{message}");
    assert!(message.contains("4 in all"), "{message}");
    assert_eq!(navigator.started.load(SeqCst), 0);
}

#[test]
fn large_routes_within_the_limit_are_built_one_at_a_time() -> Result<()> {
    let navigator = Hungry::default();
    let pool = rayon::ThreadPoolBuilder::new().num_threads(4).build().unwrap();
    pool.install(|| {
        let mut simulation =
            hall_with_four_routes(&navigator).memory_limit(7 * GIGABYTE).build()?;
        simulation.run_until(2.0)?;
        assert!(simulation.unreachable_exits().is_empty());
        assert!(navigator.finished.load(SeqCst) >= 3);
        Ok(())
    })
}

#[test]
fn a_crowd_over_the_limit_is_refused() {
    let error = hall().group(Group::anywhere(10_000)).memory_limit(1_000_000).build().unwrap_err();
    assert!(error.to_string().contains("its 10000 people take"), "{error}");
}
