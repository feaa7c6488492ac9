//! People who press on each other do on the device what they do on the CPU.

use crowd_core::{Goal, Group, Journey, Plan, Profile, SimulationBuilder, Stop};
use crowd_layers::Hazard;

use crate::support::*;

const CONTINUOUS: [&str; 2] = ["velocity", "social force"];

/// Two rooms, and between them a passage of this width from x = 4 to 8 m.
fn passage(width: f64) -> Plan {
    let between = rectangle(4.0, 2.0 - 0.5 * width, 8.0, 2.0 + 0.5 * width);
    Plan::new([rectangle(0.0, 0.0, 4.0, 4.0), between, rectangle(8.0, 0.0, 12.0, 4.0)]).unwrap()
}

/// A wheelchair that fills a passage, and `count` people who come the other way.
pub(crate) fn wheelchair_against(movement: &str, count: usize) -> SimulationBuilder {
    let wheelchair = Profile::new().radius(0.4).speed(0.7).exit("east");
    let oncoming = Group::within(rectangle(8.0, 0.0, 11.0, 4.0), count);
    plain(movement, passage(0.9))
        .exit("west", rectangle(0.0, 0.0, 1.0, 4.0))
        .exit("east", rectangle(11.0, 0.0, 12.0, 4.0))
        .group(Group::at([[4.0, 2.0]]).profile(wheelchair))
        .group(oncoming.profile(Profile::new().exit("west")))
}

#[test]
fn a_wheelchair_blocks_only_a_passage_that_it_fills() {
    let gpu = gpu!();
    for movement in CONTINUOUS {
        for (width, passing) in [(0.9, 0), (1.4, 6)] {
            let wheelchair = Profile::new().radius(0.4).goal(Goal::Stand);
            let builder = plain(movement, passage(width))
                .exit("east", rectangle(11.0, 0.0, 12.0, 4.0))
                .group(Group::at([[6.0, 2.0]]).profile(wheelchair))
                .group(Group::within(rectangle(0.0, 0.0, 4.0, 4.0), 6));
            let mut simulation = on(&gpu, builder);
            simulation.run_until(40.0).unwrap();
            assert_eq!(simulation.world().counts().exited, passing, "{movement}, {width} m");
        }
    }
}

#[test]
fn the_oncoming_back_out_of_a_passage_that_a_wheelchair_fills() {
    let gpu = gpu!();
    for movement in CONTINUOUS {
        for count in [1, 10] {
            let mut simulation = on(&gpu, wheelchair_against(movement, count));
            while !simulation.is_finished() {
                simulation.run_until(simulation.world().time() + 0.2).unwrap();
                let world = simulation.world();
                assert!(world.time() < 90.0, "{movement}, {count} oncoming");
                for chair in world.people().filter(|agent| agent.radius() > 0.3) {
                    for other in world.people().filter(|other| other.id() != chair.id()) {
                        let distance = chair.position().distance(other.position());
                        let overlap = chair.radius() + other.radius() - distance;
                        assert!(overlap <= 0.1, "{movement}, {count} oncoming: {overlap} m");
                    }
                }
            }
        }
    }
}

#[test]
fn the_oncoming_get_past_each_other_in_a_narrow_passage() {
    let gpu = gpu!();
    for movement in CONTINUOUS {
        let builder = plain(movement, passage(0.7))
            .exit("west", rectangle(0.0, 0.0, 1.0, 4.0))
            .exit("east", rectangle(11.0, 0.0, 12.0, 4.0))
            .group(Group::at([[5.0, 2.0]]).profile(Profile::new().speed(1.0).exit("east")))
            .group(Group::at([[7.0, 2.0]]).profile(Profile::new().speed(1.0).exit("west")));
        let mut simulation = on(&gpu, builder);
        simulation.run_until(40.0).unwrap();
        assert_eq!(simulation.world().counts().exited, 2, "{movement}");
    }
}

#[test]
fn those_who_have_arrived_come_to_rest() {
    let gpu = gpu!();
    for movement in CONTINUOUS {
        let visitors = Profile::new().via(Journey::new().stop("desk"));
        let builder = plain(movement, hall(10.0, 6.0))
            .exit("east", rectangle(9.0, 0.0, 10.0, 6.0))
            .stop("desk", Stop::new(rectangle(5.0, 2.7, 5.6, 3.3)).wait(1000.0))
            .group(Group::within(rectangle(0.0, 0.0, 4.0, 6.0), 8).profile(visitors));
        let mut simulation = on(&gpu, builder);
        simulation.run_until(30.0).unwrap();
        let speeds = simulation.world().people().map(|agent| agent.velocity().length());
        assert!(speeds.fold(0.0, f32::max) < 1e-3, "{movement}");
    }
}

#[test]
fn a_jam_pushes_nobody_into_a_hazard() {
    let gpu = gpu!();
    let plan = Plan::new([rectangle(0.0, 0.0, 14.0, 10.0), rectangle(14.0, 4.0, 22.0, 7.0)]);
    let fire = Hazard::new([15.0, 4.2], 1.0, 2.0, 1.0).unwrap();
    let builder = moving("velocity", plan.unwrap(), |layers| layers.with("fire", fire))
        .exit("east", rectangle(21.0, 4.0, 22.0, 7.0))
        .group(Group::within(rectangle(0.0, 0.0, 10.0, 10.0), 250));
    let mut simulation = on(&gpu, builder);
    simulation.run_until(200.0).unwrap();
    assert_eq!(simulation.world().counts().exited, 250);
}
