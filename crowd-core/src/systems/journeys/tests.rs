use super::*;
use crate::place::Role;
use crate::saved::{decode, encode};
use crate::systems::fixture::{Hall, rectangle};
use crate::{EventKind, Journey, Result, Stop};

/// A hall with two desks, each of which serves one person at a time for 2 s.
fn with_desks() -> Result<(Hall, Journeys, [PlaceId; 2])> {
    let mut hall = Hall::new();
    let desks = [("near", 6.0), ("far", 12.0)]
        .map(|(name, x)| hall.add_place(name, Role::Stop, [x, 4.0, x + 1.0, 6.0]));
    let stop = Stop::new(rectangle([0.0, 0.0, 1.0, 1.0])).capacity(1).wait(2.0);
    let mut journeys = Journeys::default();
    for place in hall.world.places() {
        journeys.add_stop(place.id(), StopQueue::new(&stop)?);
    }
    Ok((hall, journeys, desks))
}

fn set_off(hall: &mut Hall, journeys: &mut Journeys, journey: &Journey) -> Result<usize> {
    let row = hall.add_person([3.0, 5.0]);
    let legs = journey.validate(&hall.world)?.unwrap();
    journeys.start(&mut hall.control(), row, legs);
    Ok(row)
}

#[test]
fn those_on_their_way_count_towards_the_shortest_queue_and_ties_go_to_the_nearest() -> Result<()> {
    let (mut hall, mut journeys, [near, far]) = with_desks()?;
    let journey = Journey::new().shortest_queue(["far", "near"]);
    for expected in [near, far, near, far] {
        let row = set_off(&mut hall, &mut journeys, &journey)?;
        assert_eq!(hall.person(row).goal(), Goal::To(expected));
    }
    Ok(())
}

#[test]
fn a_desk_serves_in_turn_and_a_restored_one_keeps_the_turns() -> Result<()> {
    let (mut hall, mut journeys, [desk, _]) = with_desks()?;
    let mut rows = Vec::new();
    for is_first in [true, false, false] {
        let row = set_off(&mut hall, &mut journeys, &Journey::new().stop("near"))?;
        let from = hall.person(row).position();
        assert_eq!(journeys.check_in(&mut hall.control(), row, from), is_first);
        rows.push(row);
    }
    assert_eq!(hall.world.places()[desk.index()].queued(), 2);

    let hash = hall.world.state_hash();
    hall.world.journey_progress = Default::default();
    let stored = decode(&encode(&journeys.store())?)?;
    let mut journeys = Journeys::restore(stored, &mut hall.control())?;
    assert_eq!(hall.world.state_hash(), hash);

    let mut events = Vec::new();
    hall.world.time = 2.0;
    journeys.run(&mut hall.control(), &mut events);
    assert_eq!(events, [hall.person(rows[0]).event(EventKind::Departed(desk))]);
    assert_eq!(hall.person(rows[0]).goal(), Goal::NearestExit);
    let stages = Vec::from_iter(rows.iter().map(|&row| journeys.stage_at(desk, hall.person(row))));
    assert_eq!(stages, [None, Some(Stage::Called), Some(Stage::Queued(3))]);
    let place = &hall.world.places()[desk.index()];
    assert_eq!((place.queued(), place.served()), (1, 1));
    Ok(())
}

#[test]
fn a_journey_that_is_ended_leaves_nothing_behind() -> Result<()> {
    let (mut hall, mut journeys, _) = with_desks()?;
    let row = set_off(&mut hall, &mut journeys, &Journey::new().stop("near").stop("far"))?;
    assert!(journeys.is_in_use(&hall.world));
    journeys.end(&mut hall.control(), row);
    assert!(!journeys.is_in_use(&hall.world));
    assert_eq!(journeys.next_stop(hall.person(row)), None);
    assert_eq!(hall.world.journey_progress.get(hall.person(row).id().slot), 0);
    Ok(())
}
