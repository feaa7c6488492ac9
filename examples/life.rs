//! The Game of Life by a field, as in Bandini, Manzoni and Vizzari's section 4.1. Uniform agents play
//! Conway's game exactly. Agents of mixed strengths and thresholds give a curve like their Figure 1.
//!
//! Give a folder to save the plot and the last mixed board.

use std::path::{Path as FilePath, PathBuf};

use crowd_core::ndarray::Array2;
use crowd_core::{Grid, Plan, Purpose, Stream};
use crowd_examples::{Plot, Result, Sketch};
use crowd_fields::sca::*;

/// The board's rows and columns.
const BOARD_SHAPE: (usize, usize) = (40, 80);
const TURNS: usize = 100;
/// The share of the cells that are alive at the start.
const ALIVE_SHARE: f64 = 0.35;

/// A field that falls by 1 with each whole cell, so that a diagonal neighbour counts as much as a
/// straight one.
struct Vitality;

impl FieldType for Vitality {
    fn reach(&self, emitted: Value) -> f32 {
        emitted.intensity.ceil() - 0.5
    }

    fn diffuse(&self, emitted: Value, path: Path) -> Value {
        Value { intensity: emitted.intensity - path.distance.round(), ..emitted }
    }
}

#[derive(Clone, Copy)]
struct Creature {
    is_alive: bool,
    /// The intensity that the creature emits while alive.
    strength: f32,
    /// The creature dies if it senses less than this.
    loneliness: f32,
    /// The creature dies if it senses this much or more.
    overcrowding: f32,
}

/// The creature that follows Conway's rules. A strength of 2 gives each neighbour 1.
const CONWAY: Creature =
    Creature { is_alive: false, strength: 2.0, loneliness: 1.5, overcrowding: 3.5 };

struct Life(FieldId);

impl AgentType<Creature> for Life {
    fn act(&self, me: Situated<'_, Creature>) -> Action<Creature> {
        let is_alive =
            me.senses(self.0).here().is_some_and(|value| value.intensity < me.state().overcrowding);
        Action::Trigger(Creature { is_alive, ..*me.state() })
    }

    fn emission(&self, creature: &Creature, _: FieldId) -> Option<Value> {
        creature.is_alive.then_some(Value::new(creature.strength, 0))
    }

    /// A creature needs one more neighbour to be born than to live on.
    fn perception(&self, creature: &Creature, _: FieldId) -> Option<Perception<'_>> {
        Some(
            Perception::new(1.0, creature.loneliness + f32::from(!creature.is_alive)).without_own(),
        )
    }
}

fn whole_board() -> Result<Grid<bool>> {
    Ok(Grid::new(Array2::from_elem(BOARD_SHAPE, true), [0.0, 0.0], 1.0)?)
}

/// Plays the game, and returns the board at the start and after each turn.
fn play(creatures: &Array2<Creature>) -> Result<Vec<Array2<bool>>> {
    let mut fields = Fields::new(Space::from_grid(&whole_board()?, Adjacency::Eight)?);
    let board = whole_board()?;
    let vitality = fields.add("vitality", Vitality)?;
    let mut rules = Rules::new(fields);
    let life = rules.add_type(Life(vitality));
    let mut automaton = Automaton::new(rules, 0);
    for ((row, column), &creature) in creatures.indexed_iter() {
        automaton.add(
            life,
            automaton.fields().space().site_at(board.centre([row, column]))?,
            creature,
        )?;
    }
    let turn = |_| {
        let alive = Array2::from_shape_vec(
            BOARD_SHAPE,
            automaton.occupants().map(|one| one.state.is_alive).collect(),
        )?;
        automaton.step()?;
        Ok(alive)
    };
    (0..=TURNS).map(turn).collect()
}

/// The next board by Conway's rules, worked out by counting neighbours.
fn conway(board: &Array2<bool>) -> Array2<bool> {
    Array2::from_shape_fn(BOARD_SHAPE, |(row, column)| {
        let block = (0..9)
            .map(|index| ((row + index / 3).wrapping_sub(1), (column + index % 3).wrapping_sub(1)));
        let alive = block.filter(|&cell| board.get(cell) == Some(&true)).count();
        alive == 3 || alive == 4 && board[(row, column)]
    })
}

/// A random board. The spreads are how far strengths and thresholds may differ from Conway's.
fn populate(seed: u64, [strength_spread, threshold_spread]: [f32; 2]) -> Array2<Creature> {
    let mut random = Stream::new(seed, Purpose::new("life"));
    Array2::from_shape_simple_fn(BOARD_SHAPE, || {
        let mut vary =
            |usual: f32, spread: f32| usual + spread * (2.0 * random.uniform() as f32 - 1.0);
        Creature {
            strength: vary(CONWAY.strength, strength_spread),
            loneliness: vary(CONWAY.loneliness, threshold_spread),
            overcrowding: vary(CONWAY.overcrowding, threshold_spread),
            is_alive: random.uniform() < ALIVE_SHARE,
        }
    })
}

fn experiment(folder: Option<&FilePath>) -> Result {
    for seed in 0..5 {
        let boards = play(&populate(seed, [0.0; 2]))?;
        assert!(
            boards.windows(2).all(|pair| pair[1] == conway(&pair[0]))
                && boards[TURNS].iter().any(|&alive| alive)
        );
    }
    println!("Uniform agents equal Conway's game on 5 random boards, for {TURNS} turns each.");

    let mut plot = Plot::new(("turn", TURNS as f64), ("agents alive", 1400.0));
    let crowds = [
        ("uniform", [0.0; 2]),
        ("mixed strengths", [0.4, 0.0]),
        ("mixed thresholds", [0.0, 0.9]),
        ("both mixed", [0.4, 0.9]),
    ];
    for (name, spreads) in crowds {
        let boards = play(&populate(0, spreads))?;
        let alive = Vec::from_iter(
            boards.iter().map(|board| board.iter().filter(|&&alive| alive).count() as f64),
        );
        println!(
            "{name:>17}: {} alive at first, {} after 10 turns and {} after {TURNS}",
            alive[0], alive[10], alive[TURNS]
        );
        plot = plot.line(name, alive.iter().enumerate().map(|(turn, &count)| (turn as f64, count)));
        if name == "both mixed" {
            assert!(
                alive[TURNS] > 0.0 && boards[1] != conway(&boards[0]),
                "life goes on, by other rules"
            );
            let board = whole_board()?;
            let plan = Plan::from_cells(&whole_board()?)?;
            let mut sketch = Sketch::new(&plan);
            let living = boards[TURNS].indexed_iter().filter(|(_, alive)| **alive);
            sketch.dots(
                Sketch::BLUE,
                "alive",
                [0.4, 1.0],
                living.map(|((row, column), _)| board.centre([row, column])),
            );
            sketch.save_in(folder, "life-board.svg")?;
        }
    }
    plot.save_in(folder, "life.svg")
}

fn main() -> Result {
    experiment(std::env::args_os().nth(1).map(PathBuf::from).as_deref())
}

#[test]
fn runs() -> Result {
    experiment(None)
}
