use super::*;
use crate::agents::DataRegistry;
use crate::saved::{decode, encode};
use crate::systems::fixture::{Hall, rectangle};

fn sources(hall: &Hall, source: Source) -> Sources {
    Sources { list: vec![source.validate(&hall.world, 0).unwrap()], entering: Vec::new() }
}

#[test]
fn people_fall_due_as_the_integral_of_the_rate_passes_each_whole_number() -> Result<()> {
    // One a second from 10 s, and two a second from 13 s until 15 s: seven people in all.
    let area = rectangle([2.0, 2.0, 8.0, 8.0]);
    let source = Source::new(area, 60.0).start(10.0).rate_from(13.0, 120.0).stop(15.0);
    let mut sources = sources(&Hall::new(), source);
    assert_eq!(
        [9.9, 10.0, 12.9, 13.0, 13.5, 99.0].map(|time| sources.queued(time)),
        [0, 1, 3, 4, 5, 7]
    );

    sources.set_rate(0, 12.0, 0.0)?;
    assert_eq!(sources.queued(99.0), 3);
    assert!(sources.set_rate(1, 12.0, 0.0).is_err());
    Ok(())
}

#[test]
fn those_who_find_no_room_stay_in_the_queue() {
    let mut hall = Hall::new();
    // No two centres in this square are a body's width apart.
    let mut sources = sources(&hall, Source::new(rectangle([5.0, 5.0, 5.2, 5.2]), 60.0).stop(3.0));
    sources.release_due(Router::new(&mut hall.world), 10.0, 0.1);
    assert_eq!((sources.entering.len(), sources.queued(10.0)), (1, 2));
    assert!(!sources.are_exhausted());
}

#[test]
fn a_restored_source_lets_in_the_same_people_at_the_same_spots() -> Result<()> {
    let mut hall = Hall::new();
    let mut first = sources(&hall, Source::new(rectangle([2.0, 2.0, 8.0, 8.0]), 60.0).stop(6.0));
    first.release_due(Router::new(&mut hall.world), 1.0, 0.1);
    first.entering.clear();
    let data = DataRegistry::new(std::iter::empty())?;
    let second = Sources::restore(decode(&encode(&first.store(&data)?)?)?, &hall.world, &data)?;

    let [expected, found] = [first, second].map(|mut sources| {
        sources.release_due(Router::new(&mut hall.world), 9.0, 0.1);
        assert!(sources.are_exhausted());
        Vec::from_iter(sources.entering.iter().map(|(at, person)| (*at, person.speed)))
    });
    assert_eq!((found.len(), found), (4, expected));
    Ok(())
}
