//! Refuses a simulation that would not fit in memory, before anything large is allocated.

use std::collections::HashSet;

use crate::error::readable_size;
use crate::journey::Leg;
use crate::population::{NewAgent, ValidGroup};
use crate::routing::memory::peak_bytes;
use crate::routing::size_of_body;
use crate::systems::sources::SourceState;
use crate::{Error, Goal, Movement, Result, World};

/// The most memory that one person takes while the groups are placed, in bytes.
const PERSON_BYTES: u64 = 170;
/// How many people of each group and source are drawn to find the routes that they need. A route
/// that none of so many takes is rare, so few are missed.
const SAMPLE_SIZE: u64 = 1000;

/// Checks that the people of `groups`, and the routes that they and the `sources` need, fit in
/// `limit` bytes.
pub(super) fn check_limit(
    world: &World,
    groups: &[ValidGroup],
    sources: &[SourceState],
    movement: &dyn Movement,
    limit: u64,
) -> Result<()> {
    let of_groups = groups.iter().flat_map(|group| {
        (0..SAMPLE_SIZE.min(group.count as u64)).map(|person| group.person(world, person))
    });
    let of_sources = sources.iter().flat_map(|source| {
        let coming =
            (0..SAMPLE_SIZE).take_while(|&ahead| !source.is_exhausted_after(ahead as usize));
        coming.map(|ahead| source.next_person(world, ahead))
    });
    let routes = route_sizes(world, of_groups.chain(of_sources), movement.may_set_costs());
    let people: u64 = groups.iter().map(|group| group.count as u64).sum();
    let for_routes = peak_bytes(&routes);
    let for_people = people * PERSON_BYTES;
    let needed = for_routes.saturating_add(for_people);
    if needed <= limit {
        return Ok(());
    }
    let remedy = if for_people > for_routes {
        format!("its {people} people take {}, so use fewer", readable_size(for_people))
    } else {
        let each = readable_size(routes.iter().copied().max().unwrap_or(0));
        format!(
            "it has a route of {each} for each goal and size of body, {} in all, so choose a larger \
             cell_size, assign fewer exits, stops or radii, or use the default navigator on level \
             ground with no hazard and a movement that needs no cells",
            routes.len()
        )
    };
    Err(Error::MemoryLimit { needed, limit, remedy })
}

/// The bytes of each route that any of `people` needs, for its goal or for a stop on its journey.
fn route_sizes(
    world: &World,
    people: impl Iterator<Item = NewAgent>,
    expects_costs: bool,
) -> Vec<u64> {
    let mut seen_journeys = HashSet::new();
    let mut seen_routes = HashSet::new();
    let mut sizes = Vec::new();
    for person in people {
        let size = size_of_body(world.routes.rounded_radius(person.radius));
        // A journey may have many legs, and a whole group shares it.
        let legs =
            person.legs.as_deref().filter(|legs| seen_journeys.insert((legs.as_ptr(), size)));
        let stops = legs.into_iter().flatten().flat_map(Leg::stops).map(|&stop| Some(stop));
        let goal = match person.goal {
            Goal::To(place) => Some(Some(place)),
            Goal::NearestExit => Some(None),
            _ => None,
        };
        for place in stops.chain(goal).filter(|&place| seen_routes.insert((place, size))) {
            let key = world.routes.true_key(place, person.radius);
            sizes.push(world.routes.estimated_bytes(world.places(), key, expects_costs));
        }
    }
    sizes
}
