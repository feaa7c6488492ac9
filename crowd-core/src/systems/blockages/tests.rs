use super::discovery::Discovery;
use super::*;
use crate::knowledge::{Fact, Knowledge};
use crate::saved::{decode, encode};
use crate::systems::fixture::{EAST, Hall, WEST, rectangle};
use crate::{EventKind, Status};

#[test]
fn only_what_takes_ground_asks_for_new_walls() {
    let region = Hall::new().region([5.0, 0.0, 6.0, 4.0]);
    let mut blockages = Blockages::default();
    assert!(blockages.block(BlockageId::Exit(WEST), &region, Notice::OnArrival));
    assert_eq!(blockages.take_update(), Update::default());
    assert_eq!(Vec::from_iter(blockages.closed_places()), [(WEST, Some(Fact(0)))]);

    let obstacle = BlockageId::Obstacle(blockages.new_obstacle());
    assert!(blockages.block(obstacle, &region, Notice::OnArrival));
    assert!(!blockages.block(obstacle, &region, Notice::OnArrival));
    assert_eq!(
        blockages.take_update(),
        Update { has_new_walls: true, lapsed: Knowledge::default() }
    );

    assert!(blockages.unblock(BlockageId::Exit(WEST)));
    assert!(!blockages.unblock(BlockageId::Exit(EAST)));
    assert_eq!(
        blockages.take_update(),
        Update { has_new_walls: false, lapsed: Knowledge::from_bits(1) }
    );
}

#[test]
fn a_new_unannounced_blockage_takes_the_least_free_fact_after_a_restore_too() -> Result<()> {
    let hall = Hall::new();
    let region = hall.region([5.0, 0.0, 6.0, 4.0]);
    let block = |blockages: &mut Blockages| {
        let id = BlockageId::Obstacle(blockages.new_obstacle());
        blockages.block(id, &region, Notice::OnArrival);
        id
    };
    let mut blockages = Blockages::default();
    let ids = Vec::from_iter((0..200).map(|_| block(&mut blockages)));
    assert!(blockages.facts().eq((0..200).map(Fact)));
    blockages.unblock(ids[130]);
    assert_eq!(blockages.take_update().lapsed, Knowledge::from_iter([Fact(130)]));

    let mut blockages = Blockages::restore(decode(&encode(&blockages.store())?)?, &hall.world)?;
    block(&mut blockages);
    assert!(blockages.facts().eq((0..130).chain(131..200).chain([130]).map(Fact)));
    Ok(())
}

#[test]
fn at_one_time_an_ending_comes_before_a_new_closure_after_a_restore_too() -> Result<()> {
    let mut hall = Hall::new();
    let mut blockages = Blockages::default();
    blockages.schedule(&hall.world, 5.0, &Change::close("west", Notice::OnArrival))?;
    blockages.schedule(&hall.world, 2.0, &Change::close("west", Notice::AtOnce).until(5.0))?;
    assert!(!blockages.make_due_changes(&hall.world));
    hall.world.time = 2.0;
    assert!(blockages.make_due_changes(&hall.world));

    let mut blockages = Blockages::restore(decode(&encode(&blockages.store())?)?, &hall.world)?;
    assert_eq!(Vec::from_iter(blockages.closed_places()), [(WEST, None)]);
    hall.world.time = 5.0;
    assert!(blockages.make_due_changes(&hall.world));
    assert_eq!(Vec::from_iter(blockages.closed_places()), [(WEST, Some(Fact(0)))]);
    assert_eq!(blockages.next_change(), None);
    Ok(())
}

#[test]
fn a_body_within_a_metre_sees_an_obstacle_and_somebody_stuck_tells_its_neighbour() {
    let mut hall = Hall::new();
    let mut blockages = Blockages::default();
    let obstacle = blockages.new_obstacle();
    let region = hall.region([10.0, 0.0, 11.0, 10.0]);
    blockages.block(BlockageId::Obstacle(obstacle), &region, Notice::OnArrival);
    hall.world.set_obstructions(blockages.obstructions());
    // The gaps between these bodies and the obstacle are 0.9 m, 1.6 m and 3.8 m.
    let [near, behind, _] = [8.9, 8.2, 6.0].map(|x| hall.add_person([x, 5.0]));

    let mut events = Vec::new();
    assert_eq!(
        blockages.discoveries(&hall.world, &mut events),
        [Discovery { row: near, facts: Knowledge::from_bits(1) }]
    );
    assert_eq!(events, [hall.person(near).event(EventKind::FoundObstacle(obstacle))]);

    hall.world.knowledge.set(hall.person(near).id().slot, Knowledge::from_bits(1));
    blockages.note_discovery();
    hall.control().set_status(near, Status::NoRoute);
    let told = blockages.discoveries(&hall.world, &mut events);
    assert_eq!(told, [Discovery { row: behind, facts: Knowledge::from_bits(1) }]);
    assert_eq!(blockages.next_telling(), Some(0.5));
}

#[test]
fn somebody_near_the_edge_of_a_new_obstacle_steps_out_and_one_deep_in_it_cannot() {
    let mut hall = Hall::new();
    let [_, at_edge, deep] = [3.0, 5.5, 10.0].map(|x| hall.add_person([x, 5.0]));
    let before = hall.world.plan().clone();
    let region = before.region(&rectangle([5.0, -1.0, 15.0, 11.0]));
    let change = hall.world.set_obstructions(vec![Obstruction { region, unannounced: None }]);

    let Displacement { built_over, moves } =
        Displacement::new(&hall.world, &before, &change.blocked);
    assert_eq!(built_over, [deep]);
    let [(row, to)] = moves[..] else { panic!("{moves:?}") };
    // The nearest cells with room for a radius of 0.2 m have their centres at x = 4.75.
    assert!(row == at_edge && before.to_point(to).distance([4.75, 5.0].into()) < 0.1, "{to:?}");
}
