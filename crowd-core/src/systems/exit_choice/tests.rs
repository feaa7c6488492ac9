use super::*;
use crate::knowledge::{Fact, Knowledge};
use crate::place::Role;
use crate::systems::fixture::{EAST, Hall, WEST};
use crate::{Evacuee, Status};

/// Gives the same answer to everybody.
struct Always(Option<PlaceId>);

impl ExitChoice for Always {
    fn choose(&mut self, _: &mut Evacuee<'_>) -> Option<PlaceId> {
        self.0
    }
}

fn hall_with(rule: impl ExitChoice) -> Hall {
    Hall { exits: ExitChooser::new(Box::new(rule)), ..Hall::new() }
}

fn ask(hall: &mut Hall, row: usize) -> Outcome {
    hall.exits.choose(Router::new(&mut hall.world), row)
}

/// Closes the west exit unannounced, and has one person know of that.
fn find_west_closed(hall: &mut Hall, row: usize) {
    hall.world.places[WEST.index()].is_open = false;
    hall.world.places[WEST.index()].unannounced = Some(Fact(0));
    hall.world.knowledge.set(hall.person(row).id().slot, Knowledge::from_iter([Fact(0)]));
}

#[test]
fn a_rule_is_asked_only_about_those_with_no_exit_of_their_own_that_serves() {
    let mut hall = hall_with(Always(Some(EAST)));
    let row = hall.add_person([3.0, 5.0]);
    assert_eq!(hall.person(row).chosen_exit(), Some(EAST));

    hall.control().set_goal(row, Goal::To(WEST));
    assert_eq!(ask(&mut hall, row), Outcome::Shortest(Goal::To(WEST)));
    hall.world.places[WEST.index()].is_open = false;
    assert_eq!(ask(&mut hall, row), Outcome::Chosen { exit: EAST, choices: 1 });
}

#[test]
fn the_nearest_exit_is_never_one_that_the_person_has_found_closed() {
    let mut hall = hall_with(Always(None));
    let [knowing, unaware] = [3.0, 4.0].map(|x| hall.add_person([x, 5.0]));
    find_west_closed(&mut hall, knowing);
    assert_eq!(ask(&mut hall, knowing), Outcome::Chosen { exit: EAST, choices: 1 });
    assert_eq!(ask(&mut hall, unaware), Outcome::Shortest(Goal::NearestExit));
}

#[test]
fn a_person_waits_if_the_rule_names_no_exit_that_it_can_take() {
    for place in [WEST, PlaceId(2), PlaceId(99)] {
        let mut hall = hall_with(Always(Some(place)));
        hall.add_place("desk", Role::Stop, [9.0, 4.0, 11.0, 6.0]);
        hall.world.places[WEST.index()].is_open = false;
        let row = hall.add_person([3.0, 5.0]);
        assert_eq!(hall.person(row).status(), Status::NoRoute, "{place:?}");
    }
}

#[test]
fn with_loyalty_people_switch_only_for_a_clear_gain_and_each_switch_counts() {
    let mut hall = Hall::new();
    hall.world.loyalty = 0.1;
    let row = hall.add_person([9.0, 5.0]);
    let mut choice_at = |x: f64| {
        hall.world.agents.put(row, hall.world.plan().to_local([x, 5.0]));
        ask(&mut hall, row)
    };
    assert_eq!(choice_at(10.001), Outcome::Chosen { exit: WEST, choices: 1 });
    // Margins reach twice the loyalty. Here east is 7.9 m away and west 10.1 m, which is 22% less.
    assert_eq!(choice_at(11.1), Outcome::Chosen { exit: EAST, choices: 2 });
}

#[test]
fn a_random_second_choice_is_even_and_the_nearest_is_not() {
    let to_east = |second_choice| {
        let mut hall = hall_with(StockExitChoice::new(second_choice));
        hall.add_place("north", Role::Exit, [2.0, 9.0, 4.0, 10.0]);
        let takes_east = |_: &u32| {
            let row = hall.add_person([3.0, 5.0]);
            find_west_closed(&mut hall, row);
            ask(&mut hall, row) == Outcome::Chosen { exit: EAST, choices: 1 }
        };
        (0..400).filter(takes_east).count()
    };
    // The standard deviation of 400 fair draws is 10.
    assert!((170..=230).contains(&to_east(SecondChoice::Random)));
    assert_eq!(to_east(SecondChoice::Nearest), 0);
}
