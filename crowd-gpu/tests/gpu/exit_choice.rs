//! A user's exit choice is asked on the GPU whenever it is on the CPU.

use crowd_core::{Distribution, Evacuee, ExitChoice, Group, PlaceId, Profile, Source};

use crate::support::*;

/// Sends everybody east for the first 4 s, and west after that.
struct Steward;

impl ExitChoice for Steward {
    fn choose(&mut self, person: &mut Evacuee<'_>) -> Option<PlaceId> {
        let name = if person.world().has_reached(4.0) { "west" } else { "east" };
        person.world().place(name).map(|exit| exit.id())
    }

    fn interval(&self) -> Option<f64> {
        Some(5.0)
    }
}

#[test]
fn newcomers_the_delayed_and_those_under_review_choose_as_on_the_cpu() -> crowd_core::Result<()> {
    let Some(gpu) = shared_gpu() else { return Ok(()) };
    let late = Profile::new().delay(Distribution::Uniform { min: 0.0, max: 7.0 });
    let [mut on_cpu, mut on_gpu] = both(&gpu, || {
        plain("layered", hall(30.0, 6.0))
            .exit_choice(Steward)
            .exit("west", rectangle(0.0, 0.0, 1.0, 6.0))
            .exit("east", rectangle(29.0, 0.0, 30.0, 6.0))
            .group(Group::within(rectangle(3.0, 0.0, 8.0, 6.0), 12).profile(late.clone()))
            .source(Source::new(rectangle(17.0, 2.0, 19.0, 4.0), 40.0).stop(9.0))
    });
    for time in [3.0, 8.0, 60.0] {
        on_cpu.run_until(time)?;
        on_gpu.run_until(time)?;
        assert_eq!(on_gpu.world().state_hash(), on_cpu.world().state_hash(), "at {time} s");
    }
    // The source is nearer to the east exit, and nobody gets there before the first review.
    assert_eq!(on_gpu.world().place("west").unwrap().exited(), 18);
    Ok(())
}
