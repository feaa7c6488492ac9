//! Agents who all emit, and step away from each other: by the crate, and plainly.

use std::collections::{HashMap, HashSet, VecDeque};

use crowd_core::ndarray::Array2;
use crowd_core::{Grid, Purpose, Stream};
use crowd_fields::sca::*;

const STRENGTH: f32 = 3.5;

type Cell = (usize, usize);

/// A square of cells, and one agent for every ten that are open.
pub(crate) struct Herd {
    open: Array2<bool>,
    cells: Vec<Cell>,
}

struct Restless(FieldId);

impl AgentType<()> for Restless {
    fn act(&self, me: Situated<'_, ()>) -> Action<()> {
        match me.senses(self.0).descend() {
            Action::Transport(site) => Action::Transport(site),
            _ => me.wander(),
        }
    }

    fn emission(&self, (): &(), _: FieldId) -> Option<Value> {
        Some(Value::new(STRENGTH, 0))
    }
}

impl Herd {
    /// `walls` is the share of the cells that are blocked, at random.
    pub(crate) fn new(side: usize, walls: f64) -> Self {
        let mut random = Stream::new(1, Purpose::new("herd"));
        let open = Array2::from_shape_simple_fn((side, side), || random.uniform() >= walls);
        let mut cells = Vec::new();
        let mut taken = HashSet::new();
        while cells.len() < side * side / 10 {
            let cell = (random.below(side), random.below(side));
            cells.extend((open[cell] && taken.insert(cell)).then_some(cell));
        }
        Self { open, cells }
    }

    pub(crate) fn automaton(&self) -> Result<(Automaton<()>, FieldId)> {
        let grid = Grid::new(self.open.clone(), [0.0, 0.0], 1.0)?;
        let mut fields = Fields::new(Space::from_grid(&grid, Adjacency::Eight)?);
        let presence = fields.add("presence", Linear::summed())?;
        let mut rules = Rules::new(fields);
        let restless = rules.add_type(Restless(presence));
        let mut automaton = Automaton::new(rules, 1);
        for &(row, column) in &self.cells {
            automaton.add(
                restless,
                automaton.fields().space().site_at(grid.centre([row, column]))?,
                (),
            )?;
        }
        Ok((automaton, presence))
    }

    fn adjacent(&self, (row, column): Cell) -> impl Iterator<Item = (Cell, f32)> {
        let ways = [(0, 1), (1, 0), (0, -1), (-1, 0), (1, 1), (1, -1), (-1, 1), (-1, -1)];
        ways.into_iter().filter_map(move |(up, right)| {
            let to = (row.wrapping_add_signed(up), column.wrapping_add_signed(right));
            let is_open = [to, (to.0, column), (row, to.1)]
                .iter()
                .all(|&cell| self.open.get(cell) == Some(&true));
            is_open.then_some((to, if up * right == 0 { 1.0 } else { std::f32::consts::SQRT_2 }))
        })
    }

    /// Floods from every agent into a map of its own, and sums those in another.
    pub(crate) fn flood(&self) -> HashMap<Cell, f32> {
        let mut field = HashMap::new();
        for &source in &self.cells {
            let mut distances = HashMap::from([(source, 0.0)]);
            let mut queue = VecDeque::from([source]);
            while let Some(cell) = queue.pop_front() {
                let distance: f32 = distances[&cell];
                for (next, length) in self.adjacent(cell) {
                    if distance + length < STRENGTH
                        && distances.get(&next).is_none_or(|&known| distance + length < known)
                    {
                        distances.insert(next, distance + length);
                        queue.push_back(next);
                    }
                }
            }
            for (cell, distance) in distances {
                *field.entry(cell).or_insert(0.0) += STRENGTH - distance;
            }
        }
        field
    }

    /// Each in turn takes the free adjacent cell where the field is weakest.
    #[allow(dead_code, reason = "only the benchmark steps it")]
    pub(crate) fn step(&mut self) {
        let field = self.flood();
        let mut taken = HashSet::<Cell>::from_iter(self.cells.iter().copied());
        for index in 0..self.cells.len() {
            let free = self
                .adjacent(self.cells[index])
                .map(|(cell, _)| cell)
                .filter(|cell| !taken.contains(cell));
            if let Some(to) = free.min_by_key(|cell| field[cell].to_bits()) {
                taken.remove(&std::mem::replace(&mut self.cells[index], to));
                taken.insert(to);
            }
        }
    }
}
