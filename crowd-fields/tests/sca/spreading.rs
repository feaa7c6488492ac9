//! Fields, against distances that are worked out another way.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use crowd_core::{Plan, Polygon, Purpose, Stream};
use proptest::prelude::*;

use super::herd::Herd;
use super::*;

/// Each edge's ends and length, and whether it leads through a wall.
type Edges = Vec<(Site, Site, f32, bool)>;

/// A space of one of three kinds, and its edges as they should be.
fn random_space(kind: usize, random: &mut Stream) -> (Space, Edges) {
    let mut edges = Edges::new();
    if kind == 0 {
        for _ in 0..300 {
            let one = random.below(150);
            let other = 1 + random.below(149);
            edges.push((
                site(one),
                site((one + other) % 150),
                0.2 + 2.0 * random.uniform() as f32,
                random.below(4) == 0,
            ));
        }
        let listed = edges.iter().map(|&(one, other, length, is_walled)| {
            let edge = Edge::new(one.index(), other.index()).length(length);
            if is_walled { edge.through_wall() } else { edge }
        });
        return (Space::from_edges(150, listed).unwrap(), edges);
    }
    let size = (1 + random.below(30), 1 + random.below(30));
    let walls = [0.0, 0.01, 0.3][random.below(3)];
    let mut open = Array2::from_shape_simple_fn(size, || random.uniform() >= walls);
    open[[0, 0]] = true;
    let adjacency = if kind == 1 { Adjacency::Four } else { Adjacency::Eight };
    let whole = board(Array2::from_elem(size, true), adjacency);
    for ((row, column), _) in open.indexed_iter() {
        for (up, right) in [(0, 1), (1, 0), (1, 1), (1, -1)].into_iter().take(2 * kind) {
            let to = (row + up, column.wrapping_add_signed(right));
            if let Some(other) = whole.cell(to.1, to.0) {
                let is_walled = [(row, column), to, (row, to.1), (to.0, column)]
                    .iter()
                    .any(|&cell| !open[cell]);
                edges.push((
                    whole.cell(column, row).unwrap(),
                    other,
                    f32::hypot(up as f32, right as f32),
                    is_walled,
                ));
            }
        }
    }
    (board(open, adjacency), edges)
}

/// By Bellman and Ford.
fn distances(edges: &Edges, count: usize, source: Site, through_walls: bool) -> Vec<f32> {
    let mut distances = vec![f32::INFINITY; count];
    distances[source.index()] = 0.0;
    loop {
        let before = distances.clone();
        for &(one, other, length, _) in edges.iter().filter(|edge| through_walls || !edge.3) {
            for (from, to) in [(one.index(), other.index()), (other.index(), one.index())] {
                distances[to] = distances[to].min(distances[from] + length);
            }
        }
        if distances == before {
            return distances;
        }
    }
}

/// Wanders, and emits its state into every field.
struct Glow;

impl AgentType<Value> for Glow {
    fn act(&self, me: Situated<'_, Value>) -> Action<Value> {
        let dimmed = Value { intensity: 0.8 * me.state().intensity, ..*me.state() };
        [Action::Hold, Action::Trigger(dimmed), me.wander()]
            [me.random(Purpose::new("glow")).below(3)]
    }

    fn emission(&self, state: &Value, _: FieldId) -> Option<Value> {
        Some(*state).filter(|value| value.intensity > 1.0)
    }
}

proptest! {
    #![proptest_config(seeded(60))]

    #[test]
    fn fields_that_are_kept_up_equal_fields_spread_afresh(seed: u64, kind in 0..3usize) {
        let mut random = Stream::new(seed, Purpose::new("changes"));
        let (space, edges) = random_space(kind, &mut random);
        let all = Vec::from_iter(space.sites());
        let count = space.index_limit();
        let mut fields = Fields::new(space);
        let types = [Linear::summed(), Linear::strongest().through_walls()];
        let ids = [0, 1].map(|index| fields.add(index.to_string(), types[index]).unwrap());
        let mut rules = Rules::new(fields);
        let glow = rules.add_type(Glow);
        let mut automaton = Automaton::new(rules, seed);
        let mut sources = Vec::new();

        for round in 0..60 {
            let at = all[random.below(all.len())];
            let value = Value::new([3.0, 9.0 * random.uniform() as f32][round % 2], round as u32);
            let one = automaton.occupants().nth(random.below(8)).map(|one| one.id);
            let is_free = automaton.occupant(at).is_none();
            match (random.below(10), one, random.below(sources.len())) {
                (0, ..) => sources.push((ids.map(|id| automaton.fields_mut().add_source(id, at, value).unwrap()), at, value)),
                (1, _, index) if !sources.is_empty() => {
                    sources[index] = (sources[index].0, at, value);
                    sources[index].0.iter().try_for_each(|&id| automaton.fields_mut().set_source(id, at, value))?;
                }
                (2, _, index) if !sources.is_empty() => {
                    sources.remove(index).0.iter().try_for_each(|&id| automaton.fields_mut().remove_source(id))?;
                }
                (3, Some(id), _) => automaton.remove(id)?,
                (4, Some(id), _) if is_free => automaton.set_site(id, at)?,
                (5, Some(id), _) => automaton.set_state(id, value)?,
                (..8, ..) if is_free => _ = automaton.add(glow, at, value)?,
                _ => automaton.step()?,
            }
            if round % 12 != 11 {
                continue;
            }
            let lit = automaton.occupants().map(|one| (one.site, *one.state)).filter(|(_, value)| value.intensity > 1.0);
            let emissions = Vec::from_iter(sources.iter().map(|&(_, at, value)| (at, value)).chain(lit));
            for (index, id) in ids.into_iter().enumerate() {
                let spread = Vec::from_iter(emissions.iter().map(|&(at, value)| (distances(&edges, count, at, index == 1), value)));
                for &at in &all {
                    let arrived = spread.iter().map(|(distances, value)| Value::new(value.intensity - distances[at.index()], value.payload));
                    let arrived = Vec::from_iter(arrived.filter(|value| value.intensity > 0.0));
                    prop_assert_eq!(&Vec::from_iter(automaton.fields().values(id, at)?), &arrived);
                    prop_assert_eq!(automaton.fields().value(id, at)?, arrived.into_iter().reduce(|a, b| types[index].compose(a, b)));
                }
            }
        }
    }
}

#[test]
fn a_crowds_field_is_that_of_the_plain_floods() {
    let herd = Herd::new(120, 0.02);
    let (automaton, presence) = herd.automaton().unwrap();
    let plain = herd.flood();
    let fields = automaton.fields();
    let space = automaton.fields().space();
    for (row, column) in (0..120).flat_map(|row| (0..120).map(move |column| (row, column))) {
        let ours = space.cell(column, row).and_then(|site| fields.value(presence, site).unwrap());
        assert_eq!(ours.map(|value| value.intensity), plain.get(&(row, column)).copied());
    }
}

/// Counts the sites that it is spread to.
struct Counted(Arc<AtomicUsize>);

impl FieldType for Counted {
    fn reach(&self, emitted: Value) -> f32 {
        emitted.intensity
    }

    fn diffuse(&self, emitted: Value, _: Path) -> Value {
        self.0.fetch_add(1, Ordering::Relaxed);
        emitted
    }
}

struct Lamp;

impl AgentType<bool> for Lamp {
    fn act(&self, me: Situated<'_, bool>) -> Action<bool> {
        if *me.state() { me.wander() } else { Action::Trigger(false) }
    }

    fn emission(&self, _: &bool, _: FieldId) -> Option<Value> {
        Some(Value::new(2.5, 0))
    }
}

#[test]
fn only_what_has_changed_is_spread_and_only_within_its_reach() {
    let count = Arc::new(AtomicUsize::new(0));
    let mut fields = Fields::new(line(100_000));
    fields.add("light", Counted(count.clone())).unwrap();
    let mut automaton =
        automaton(fields, Lamp, 1, (1..1000).map(|number| (site(10 * number), false)));
    assert_eq!(count.swap(0, Ordering::Relaxed), 999 * 5);
    automaton.step().unwrap();
    assert_eq!(count.swap(0, Ordering::Relaxed), 0);
    let id = automaton.occupants().nth(7).unwrap().id;
    automaton.set_state(id, true).and_then(|()| automaton.step()).unwrap();
    assert_eq!(count.swap(0, Ordering::Relaxed), 5);
}

#[test]
fn a_thin_wall_is_opaque_to_one_field_and_clear_to_another() -> Result<()> {
    let wall =
        [[5.0, -1.0], [5.02, -1.0], [5.02, 8.0], [5.0, 8.0]].map(|[x, y]| [x + 4e5, y + 5e6]);
    let plan = Plan::new([Polygon::rectangle(4e5, 5e6, 4e5 + 10.0, 5e6 + 10.0)?.with_hole(wall)?])?;
    let mut fields = Fields::new(Space::from_plan(&plan, 0.5, 0.0)?);
    let [west, east] = [4.99, 5.03].map(|x| fields.space().site_at([4e5 + x, 5e6 + 1.25]).unwrap());
    let heard = [Linear::summed(), Linear::summed().through_walls()].map(|kind| {
        let field = fields.add(format!("{kind:?}"), kind).unwrap();
        let reader = fields.reader(field).unwrap();
        fields.add_source(field, west, Value::new(20.0, 0)).unwrap();
        assert_eq!(
            Some(reader.intensity([4e5 + 5.2, 5e6 + 1.2])),
            fields.value(field, east).unwrap().map(|value| value.intensity)
        );
        20.0 - reader.intensity([4e5 + 5.2, 5e6 + 1.2])
    });
    assert!((13.9..14.6).contains(&heard[0]) && heard[1] == 0.5, "{heard:?}");
    assert!(fields.space().adjacent(west).all(|site| site != east));
    Ok(())
}
