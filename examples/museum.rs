//! Bandini, Manzoni and Vizzari's museum. A guide leads a tour, waits for a visitor who lags, changes
//! the tour on request, and can be called back, but not through a wall. The host moves the visitor.
//!
//! Give a folder to save the picture.

use std::path::{Path, PathBuf};

use crowd_core::{Plan, Point, Polygon};
use crowd_examples::{Result, Sketch};
use crowd_fields::sca::{
    Action, AgentType, Automaton, FieldId, Fields, Linear, OccupantId, Perception, Rules, Situated,
    Space, Value, Waypoints,
};

/// Each exhibit's name and position. Its index is the payload of its field. The last is in the
/// garden.
const EXHIBITS: [(&str, [f64; 2]); 5] = [
    ("vase", [3.0, 10.0]),
    ("clock", [12.0, 10.0]),
    ("chair", [14.0, 2.0]),
    ("tapestry", [21.0, 3.0]),
    ("fountain", [26.5, 3.0]),
];
const CLOCK: u32 = 1;
/// The intensity that an exhibit emits. A field falls by 1 a metre, so this one covers the museum.
const EXHIBIT_INTENSITY: f32 = 100.0;
/// The guide has reached an exhibit when she is this near it.
const ARRIVAL_DISTANCE_M: f32 = 1.0;
/// The guide notices the visitor within this distance.
const COMPANY_RANGE_M: f32 = 4.0;
/// The guide hears a call within this distance.
const EARSHOT_M: f32 = 12.0;

#[derive(Clone, Debug, PartialEq)]
enum State {
    Touring(Waypoints),
    Waiting(Waypoints),
    Resting,
    Answering,
    Looking,
    /// The visitor wants this exhibit left out.
    Asking(u32),
    Calling,
}

use State::*;

#[derive(Clone, Copy)]
struct FieldIds {
    exhibits: FieldId,
    company: FieldId,
    voice: FieldId,
}

struct Guide(FieldIds);

impl AgentType<State> for Guide {
    fn act(&self, me: Situated<'_, State>) -> Action<State> {
        let [has_company, is_called] =
            [self.0.company, self.0.voice].map(|field| me.senses(field).here().is_some());
        match me.state() {
            Touring(tour) if tour.remaining().is_empty() => Action::Trigger(Resting),
            Touring(tour) if !has_company => Action::Trigger(Waiting(tour.clone())),
            Touring(tour) => tour
                .follow(me.senses(self.0.exhibits), EXHIBIT_INTENSITY - ARRIVAL_DISTANCE_M)
                .map(Touring),
            Waiting(tour) if has_company => Action::Trigger(Touring(tour.clone())),
            Resting if is_called => Action::Trigger(Answering),
            Answering if !is_called => Action::Trigger(Resting),
            Answering => me.senses(self.0.voice).keep_within(EARSHOT_M - 1.0..=EARSHOT_M),
            _ => Action::Hold,
        }
    }

    /// Once the guide waits, the visitor must come 2 m nearer before she goes on.
    fn perception(&self, state: &State, field: FieldId) -> Option<Perception<'_>> {
        let is_waiting = field == self.0.company && matches!(state, Waiting(_));
        Some(Perception::new(1.0, if is_waiting { 2.0 } else { 0.0 }))
    }

    fn is_interruptible(&self, _: &State) -> bool {
        true
    }

    fn agree(&self, me: Situated<'_, State>, visitor: Situated<'_, State>) -> Option<State> {
        let (Touring(tour), &Asking(unwanted)) = (me.state(), visitor.state()) else { return None };
        Some(Touring(
            tour.remaining().iter().copied().filter(|&exhibit| exhibit != unwanted).collect(),
        ))
    }
}

struct Visitor(FieldIds);

impl AgentType<State> for Visitor {
    fn act(&self, me: Situated<'_, State>) -> Action<State> {
        if let Asking(_) = me.state() { Action::React { at_most: 1 } } else { Action::Hold }
    }

    fn emission(&self, state: &State, field: FieldId) -> Option<Value> {
        let calls = field == self.0.voice && *state == Calling;
        (field == self.0.company || calls)
            .then_some(Value::new(if calls { EARSHOT_M } else { COMPANY_RANGE_M }, 0))
    }

    fn react(&self, _: Situated<'_, State>, _: &[Situated<'_, State>]) -> Option<State> {
        Some(Looking)
    }
}

/// Three rooms and a garden, whose door is at the far end from the tapestry.
fn plan() -> Result<Plan> {
    let walls = [
        [8.0, 4.0, 8.3, 13.0],
        [16.0, -1.0, 16.3, 8.0],
        [24.0, -1.0, 24.3, 10.0],
        [11.0, 5.0, 13.0, 7.0],
    ];
    let cut = |ground: Polygon, [left, bottom, right, top]: [f64; 4]| {
        ground.with_hole([[left, bottom], [right, bottom], [right, top], [left, top]])
    };
    Ok(Plan::new([walls.into_iter().try_fold(Polygon::rectangle(0.0, 0.0, 32.0, 12.0)?, cut)?])?)
}

struct Museum {
    automaton: Automaton<State>,
    guide: OccupantId,
    visitor: OccupantId,
    /// The places where the guide has been.
    track: Vec<Point>,
    /// How many places of the track the visitor has walked through.
    followed: usize,
}

impl Museum {
    fn open(plan: &Plan) -> Result<Self> {
        let mut fields = Fields::new(Space::from_plan(plan, 0.5, 0.2)?);
        let [exhibits, company, voice] =
            ["exhibits", "company", "voice"].map(|name| fields.add(name, Linear::strongest()));
        let field_ids = FieldIds { exhibits: exhibits?, company: company?, voice: voice? };
        for (number, (_, at)) in (0..).zip(EXHIBITS) {
            fields.add_source(
                field_ids.exhibits,
                fields.space().site_at(at)?,
                Value::new(EXHIBIT_INTENSITY, number),
            )?;
        }
        let [guides_site, visitors_site] =
            [[2.0, 2.5], [2.0, 2.0]].map(|at| fields.space().site_at(at));
        let mut rules = Rules::new(fields);
        let guide = rules.add_type(Guide(field_ids));
        let visitor = rules.add_type(Visitor(field_ids));
        let mut automaton = Automaton::new(rules, 1);
        let guide =
            automaton.add(guide, guides_site?, Touring((0..EXHIBITS.len() as u32).collect()))?;
        let visitor = automaton.add(visitor, visitors_site?, Looking)?;
        let mut museum = Self { automaton, guide, visitor, track: Vec::new(), followed: 0 };
        museum.track.push(museum.point(guide)?);
        Ok(museum)
    }

    fn point(&self, id: OccupantId) -> Result<Point> {
        Ok(self
            .automaton
            .fields()
            .space()
            .centre(self.automaton.site(id)?)
            .ok_or("it has no cells")?)
    }

    fn put_visitor(&mut self, at: impl Into<Point>, state: State) -> Result {
        self.automaton.set_site(self.visitor, self.automaton.fields().space().site_at(at)?)?;
        Ok(self.automaton.set_state(self.visitor, state)?)
    }

    /// Makes `steps` steps. After each, the visitor takes `pace` steps along the guide's track.
    fn run(&mut self, steps: usize, pace: usize) -> Result {
        for _ in 0..steps {
            self.automaton.step()?;
            self.track.push(self.point(self.guide)?);
            self.track.dedup();
            let followed = (self.followed + pace).min(self.track.len() - 1);
            if std::mem::replace(&mut self.followed, followed) != followed {
                self.put_visitor(
                    self.track[followed - 1],
                    self.automaton.state(self.visitor)?.clone(),
                )?;
            }
        }
        Ok(())
    }

    fn guides_state(&self) -> Result<&State> {
        Ok(self.automaton.state(self.guide)?)
    }
}

fn visit(folder: Option<&Path>) -> Result {
    let plan = plan()?;
    let mut museum = Museum::open(&plan)?;
    let mut sketch = Sketch::new(&plan);
    museum.run(20, 1)?;

    println!("The visitor lags, and the guide waits.");
    museum.run(15, 0)?;
    let waited_at = museum.point(museum.guide)?;
    let lagged_at = museum.point(museum.visitor)?;
    museum.run(50, 0)?;
    assert!(
        matches!(museum.guides_state()?, Waiting(_)) && museum.point(museum.guide)? == waited_at
    );
    assert!(waited_at.distance(lagged_at) < f64::from(COMPANY_RANGE_M) + 1.0);

    println!("The visitor catches up, and asks her to leave out the clock.");
    museum.automaton.set_state(museum.visitor, Asking(CLOCK))?;
    museum.run(200, 2)?;
    assert_eq!(
        (museum.automaton.state(museum.visitor)?, museum.guides_state()?),
        (&Looking, &Resting)
    );
    let arrival =
        |at: [f64; 2]| museum.track.iter().position(|step| step.distance(at.into()) < 1.5);
    let arrivals = EXHIBITS.map(|(_, at)| arrival(at));
    assert!(
        arrivals[1].is_none()
            && [0, 2, 3, 4].map(|index| arrivals[index]).is_sorted()
            && arrivals[0].is_some()
    );

    println!("She is in the garden, and does not hear a call from behind the wall.");
    let tour = museum.track.len();
    let garden = museum.point(museum.guide)?;
    let behind_the_wall = Point::new(23.2, 3.2);
    museum.put_visitor(behind_the_wall, Calling)?;
    museum.run(50, 0)?;
    assert!(garden.distance(behind_the_wall) < 5.0 && museum.point(museum.guide)? == garden);

    println!("She hears one from the door, which is farther, and comes.");
    let door = Point::new(22.7, 11.2);
    museum.put_visitor(door, Calling)?;
    museum.run(50, 0)?;
    assert!(garden.distance(door) > 7.0 && museum.point(museum.guide)?.distance(door) < 1.5);

    for (name, [x, y]) in EXHIBITS {
        sketch.area(
            Sketch::GREY,
            name,
            Polygon::rectangle(x - 1.1, y - 0.9, x + 1.1, y + 0.9)?.outline(),
        );
    }
    sketch.path(Sketch::BLUE, museum.track[..tour].iter().copied());
    sketch.path(
        Sketch::GREEN,
        museum.track[tour - 1..].iter().map(|at| Point::new(at.x + 0.15, at.y + 0.15)),
    );
    let marks = [
        (Sketch::BLUE, "the guide waits", waited_at),
        (Sketch::ORANGE, "the visitor lags", lagged_at),
        (Sketch::RED, "a call unheard", behind_the_wall),
        (Sketch::GREEN, "a call answered", door),
    ];
    marks.into_iter().for_each(|(colour, name, at)| sketch.dots(colour, name, [0.25, 1.0], [at]));
    sketch.save_in(folder, "museum.svg")
}

fn main() -> Result {
    visit(std::env::args_os().nth(1).map(PathBuf::from).as_deref())
}

#[test]
fn runs() -> Result {
    visit(None)
}
