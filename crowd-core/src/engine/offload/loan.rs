//! Lends the crowd to a backend.

use super::cursor::Cursor;
use super::duties::Duties;
use crate::backend::{Backend, Course, Newcomer, Scene, Stock};
use crate::population::{AGENT_LIMIT, Body};
use crate::routes::RouteId;
use crate::{AgentId, Engine, Goal, Result};

/// For how many steps the sources are stocked at most, and with how many people.
const STOCK_LIMITS: (u32, usize) = (1024, 1 << 16);

/// What the engine keeps while a backend has the crowd.
pub(super) struct Loan {
    pub(super) first: Cursor,
    /// How many steps the backend has made, how many the world shows, and how many it may make.
    pub(super) made: u32,
    pub(super) fetched: u32,
    pub(super) limit: u32,
    /// Whether nobody comes after its newcomers.
    pub(super) is_last: bool,
    /// By ticket. A newcomer is nobody until it is known to have entered.
    pub(super) ids: Vec<AgentId>,
    /// The last tickets' sources and bodies.
    pub(super) newcomers: Vec<(usize, Body)>,
}

impl Loan {
    /// If the first step `is_begun`, its newcomers have been dealt with.
    pub(super) fn new(
        engine: &mut Engine,
        backend: &mut dyn Backend,
        first: Cursor,
        is_begun: bool,
    ) -> Result<Self> {
        let (dues, limit) = plan_stocks(engine, backend, first, is_begun);
        let (mut newcomers, mut lists) = (Vec::new(), Vec::new());
        for (source, dues) in dues.iter().enumerate() {
            let (mut list, mut served) = (Vec::new(), Vec::new());
            for (ahead, &due) in (0..).zip(dues) {
                let body = engine.springs[source].body(&engine.world, ahead);
                list.push(engine.newcomer(source, &body, due, first, &mut served));
                newcomers.push((source, body));
            }
            lists.push(list);
        }
        let world = &engine.world;
        let stocks = engine.springs.iter().zip(lists);
        let stocks = stocks.map(|(spring, newcomers)| Stock { world, spring, newcomers }).collect();
        backend.load(&Scene { world, movement: &*engine.movement, stocks, dt: first.dt() })?;

        let ids = world.people().map(|agent| agent.id());
        let is_last = engine.entering.is_empty()
            && engine.springs.iter().zip(&dues).all(|(spring, dues)| spring.is_dry_in(dues.len()));
        Ok(Self {
            first,
            made: 0,
            fetched: 0,
            limit,
            is_last,
            ids: ids.chain(newcomers.iter().map(|_| AgentId::NOBODY)).collect(),
            newcomers,
        })
    }
}

/// The step in which each of each source's next people falls due, and for how many steps they last.
fn plan_stocks(
    engine: &Engine,
    backend: &dyn Backend,
    first: Cursor,
    is_begun: bool,
) -> (Vec<Vec<u32>>, u32) {
    let mut dues = vec![Vec::new(); engine.springs.len()];
    let limit = if !engine.entering.is_empty() {
        1
    } else if engine.parts_in(first.span(), engine.world.fastest) != first.parts {
        (first.parts - first.part % first.parts).min(1 << 30) as u32
    } else {
        1 << 30
    };
    let (duties, mut total) = (Duties::new(engine, backend), 0);
    let room = AGENT_LIMIT.saturating_sub(engine.world.agents.len());
    for step in u32::from(is_begun)..limit {
        let cursor = first.after(step);
        if engine.springs.iter().zip(&dues).all(|(spring, dues)| spring.is_dry_in(dues.len())) {
            break;
        }
        if step > 0 && (step >= STOCK_LIMITS.0 || total >= STOCK_LIMITS.1 || duties.include(cursor))
        {
            return (dues, step);
        }
        let time = cursor.entry_time(engine.world.is_cellular());
        for (spring, dues) in engine.springs.iter().zip(&mut dues) {
            let more = spring.queued(time).saturating_sub(dues.len() as u64);
            let more = more.min(Stock::PER_STEP.min(room - total) as u64) as usize;
            dues.resize(dues.len() + more, step);
            total += more;
        }
    }
    (dues, limit)
}

impl Engine {
    /// `served` keeps, for the routes seen so far, whether they lead on from anywhere in the source.
    fn newcomer(
        &mut self,
        source: usize,
        body: &Body,
        due: u32,
        first: Cursor,
        served: &mut Vec<(RouteId, bool)>,
    ) -> Newcomer {
        let world = &mut self.world;
        let mut route = world.route_for(body.goal, body.radius, 0);
        let known = served.iter().find(|known| known.0 == route).map(|known| known.1);
        let needs_way = known.unwrap_or_else(|| {
            served.push((route, self.springs[source].ground.is_served_by(world, route)));
            served[served.len() - 1].1
        });
        let has_own_exit = matches!(body.goal, Goal::To(id) if world.places[id.index()].is_exit());
        if !needs_way && has_own_exit && world.is_partly_shut() {
            route = world.route_for(Goal::NearestExit, body.radius, 0);
        }
        // The reach and the length of a step follow the largest and the fastest.
        let halts = body.radius > world.largest_radius()
            || body.speed > world.fastest && self.parts_in(first.span(), body.speed) != first.parts;
        let course = Course::new(body.goal, route, body.delay, first.dt());
        Newcomer { due, radius: body.radius, speed: body.speed, course, needs_way, halts }
    }
}
