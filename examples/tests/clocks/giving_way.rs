//! People give way to a wheelchair that leaves them no room to pass, and nobody locks.

use super::*;

const RADIUS: f64 = 0.4;
/// The deepest overlap that counts as a touch of soft bodies, in metres.
const TOUCH: f32 = 0.1;

fn continuous() -> impl Iterator<Item = &'static str> {
    MOVEMENTS.into_iter().filter(|name| !name.starts_with("layered"))
}

/// Two rooms with an exit each, and between them a passage of this width from x = 5 to 11 m.
fn passage(movement: &str, width: f64) -> SimulationBuilder {
    let between = rectangle(5.0, 3.0 - 0.5 * width, 11.0, 3.0 + 0.5 * width);
    let parts = [rectangle(0.0, 0.0, 5.0, 6.0), between, rectangle(11.0, 0.0, 17.0, 6.0)];
    builder(movement, Plan::new(parts).unwrap())
        .exit("west", rectangle(0.0, 0.0, 0.6, 6.0))
        .exit("east", rectangle(16.4, 0.0, 17.0, 6.0))
}

fn wheelchair(exit: &str) -> Profile {
    Profile::new().radius(RADIUS).speed(0.7).exit(exit)
}

fn westbound(area: Polygon, count: usize) -> Group {
    Group::within(area, count).profile(Profile::new().exit("west"))
}

/// What befell the first person, who is eastbound in a wheelchair.
#[derive(Debug)]
struct Passage {
    /// The deepest overlap with anybody, in metres.
    overlap: f32,
    /// How many were behind it as it came to the passage's end.
    passed_by: usize,
}

/// Runs until everybody has left.
#[track_caller]
fn run(movement: &str, builder: SimulationBuilder) -> Passage {
    let mut simulation = builder.build().unwrap();
    let mut passage = Passage { overlap: 0.0, passed_by: 0 };
    while !simulation.is_finished() {
        simulation.step().unwrap();
        let world = simulation.world();
        assert!(world.time() < 200.0, "{movement}: {:?}", Vec::from_iter(world.people()));
        let Some(chair) = world.people().find(|agent| agent.id().number() == 1) else { continue };
        let at = chair.live_position();
        let others = || world.people().filter(|other| other.id() != chair.id());
        for other in others() {
            let overlap = chair.radius() + other.radius() - at.distance(other.live_position());
            passage.overlap = passage.overlap.max(overlap);
        }
        if chair.point().x < 11.0 {
            let behind = others().filter(|other| other.live_position().x < at.x);
            passage.passed_by = behind.count() + world.counts().exited as usize;
        }
    }
    passage
}

#[test]
fn the_oncoming_back_out_of_a_passage_that_a_wheelchair_fills() {
    let mut faults = Vec::new();
    for movement in continuous() {
        for count in [1, 10] {
            let builder = passage(movement, 0.9)
                .group(Group::at([[5.5, 3.0]]).profile(wheelchair("east")))
                .group(westbound(rectangle(11.0, 1.0, 14.0, 5.0), count));
            let passage = run(movement, builder);
            if passage.overlap > TOUCH || passage.passed_by > 0 {
                faults.push(format!("{movement}, {count} oncoming: {passage:?}"));
            }
        }
    }
    assert!(faults.is_empty(), "{faults:#?}");
}

#[test]
fn a_queue_that_presses_on_a_wheelchair_backs_out_when_it_sets_off() {
    for movement in continuous() {
        let builder = passage(movement, 0.9)
            .group(Group::at([[8.0, 3.0]]).profile(wheelchair("east").delay(20.0)))
            .group(westbound(rectangle(11.0, 1.0, 14.0, 5.0), 6));
        assert_eq!(run(movement, builder).passed_by, 0, "{movement}");
    }
}

#[test]
fn the_oncoming_pass_a_wheelchair_where_there_is_room() {
    for movement in continuous() {
        let builder = passage(movement, 1.5)
            .group(Group::at([[5.5, 3.0]]).profile(wheelchair("east")))
            .group(westbound(rectangle(9.0, 2.5, 11.0, 3.5), 2));
        assert_eq!(run(movement, builder).passed_by, 2, "{movement}");
    }
}

#[test]
fn of_two_wheelchairs_the_later_backs_out() {
    for movement in continuous() {
        let builder = passage(movement, 0.9)
            .group(Group::at([[5.5, 3.0]]).profile(wheelchair("east")))
            .group(Group::at([[10.5, 3.0]]).profile(wheelchair("west")));
        let passage = run(movement, builder);
        assert!(passage.overlap <= TOUCH && passage.passed_by == 0, "{movement}: {passage:?}");
    }
}

#[test]
fn wheelchairs_that_meet_amid_two_crowds_get_out() {
    for movement in continuous() {
        let eastbound = Group::within(rectangle(5.0, 2.6, 7.5, 3.4), 3);
        let builder = passage(movement, 0.9)
            .group(Group::at([[4.0, 3.0]]).profile(wheelchair("east")))
            .group(Group::at([[12.0, 3.0]]).profile(wheelchair("west")))
            .group(eastbound.profile(Profile::new().exit("east")))
            .group(westbound(rectangle(8.5, 2.6, 11.0, 3.4), 3));
        run(movement, builder);
    }
}

#[test]
fn somebody_who_is_backed_into_a_dead_end_squeezes_past() {
    let oncoming = [
        westbound(rectangle(7.0, 2.6, 9.4, 3.4), 3),
        Group::at([[8.0, 3.0]]).profile(wheelchair("west")),
    ];
    for (movement, oncoming) in
        continuous().flat_map(|name| oncoming.clone().map(|group| (name, group)))
    {
        let parts = [rectangle(0.0, 0.0, 5.0, 6.0), rectangle(5.0, 2.55, 10.0, 3.45)];
        let builder = builder(movement, Plan::new(parts).unwrap())
            .exit("west", rectangle(0.0, 0.0, 0.6, 6.0))
            .exit("east", rectangle(9.5, 2.55, 10.0, 3.45))
            .group(Group::at([[5.5, 3.0]]).profile(wheelchair("east")))
            .group(oncoming);
        run(movement, builder);
    }
}
