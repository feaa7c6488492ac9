//! Lends the crowd to a backend.

use crate::agents::AGENT_LIMIT;
use crate::backend::{Backend, Course, Newcomer, Scene, Stock};
use crate::engine::cursor::StepCursor;
use crate::ids::RouteId;
use crate::population::NewAgent;
use crate::routing::RouteRequest;
use crate::world::Router;
use crate::{AgentId, Engine, Goal, Result};

/// The most steps for which the sources' people are drawn in advance.
const STOCKED_STEP_LIMIT: u32 = 1024;
/// The most people who are drawn in advance.
const STOCKED_PEOPLE_LIMIT: usize = 1 << 16;

/// What the engine keeps while a backend has the crowd.
pub(super) struct BackendSession {
    pub(super) first: StepCursor,
    /// How many steps the backend has made.
    pub(super) made: u32,
    /// How many of those the world shows.
    pub(super) fetched: u32,
    /// How many steps the backend may make before it is loaded anew.
    pub(super) limit: u32,
    /// Whether nobody comes after the session's newcomers.
    pub(super) is_last: bool,
    /// By ticket. A newcomer is nobody until it is known to have entered.
    pub(super) ids: Vec<AgentId>,
    /// The last tickets' sources and bodies.
    pub(super) newcomers: Vec<(usize, NewAgent)>,
}

impl BackendSession {
    /// Loads the crowd into `backend`. If the first step `is_begun`, its newcomers have been dealt with.
    pub(super) fn new(
        engine: &mut Engine,
        backend: &mut dyn Backend,
        first: StepCursor,
        is_begun: bool,
    ) -> Result<Self> {
        let (dues, limit) = plan_stocks(engine, backend, first, is_begun);
        let mut newcomers = Vec::new();
        let mut lists = Vec::new();
        for (source, dues) in dues.iter().enumerate() {
            let mut list = Vec::new();
            let mut served = Vec::new();
            for (ahead, &due) in (0..).zip(dues) {
                let body = engine.systems.sources.list[source].next_person(&engine.world, ahead);
                list.push(engine.newcomer(source, &body, due, first, &mut served));
                newcomers.push((source, body));
            }
            lists.push(list);
        }
        let world = &engine.world;
        let stocks = engine.systems.sources.list.iter().zip(lists);
        let stocks = stocks.map(|(source, newcomers)| Stock { world, source, newcomers }).collect();
        backend.load(&Scene { world, movement: &*engine.movement, stocks, dt: first.dt() })?;

        let ids = world.people().map(|agent| agent.id());
        let is_last = engine.systems.sources.entering.is_empty()
            && engine
                .systems
                .sources
                .list
                .iter()
                .zip(&dues)
                .all(|(source, dues)| source.is_exhausted_after(dues.len()));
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
    first: StepCursor,
    is_begun: bool,
) -> (Vec<Vec<u32>>, u32) {
    let mut dues = vec![Vec::new(); engine.systems.sources.list.len()];
    let limit = if !engine.systems.sources.entering.is_empty() {
        1
    } else if engine.parts_in(first.span(), engine.world.fastest) != first.parts {
        (first.parts - first.part % first.parts).min(1 << 30) as u32
    } else {
        1 << 30
    };
    let mut total = 0;
    let room = AGENT_LIMIT.saturating_sub(engine.world.agents.len());
    for step in u32::from(is_begun)..limit {
        let cursor = first.after(step);
        if engine
            .systems
            .sources
            .list
            .iter()
            .zip(&dues)
            .all(|(source, dues)| source.is_exhausted_after(dues.len()))
        {
            break;
        }
        if step > 0
            && (step >= STOCKED_STEP_LIMIT
                || total >= STOCKED_PEOPLE_LIMIT
                || engine.must_begin(backend, cursor))
        {
            return (dues, step);
        }
        let time = cursor.entry_time(engine.world.is_cellular());
        for (source, dues) in engine.systems.sources.list.iter().zip(&mut dues) {
            let more = source.queued(time).saturating_sub(dues.len() as u64);
            let more = more.min(Stock::PER_STEP.min(room - total) as u64) as usize;
            dues.resize(dues.len() + more, step);
            total += more;
        }
    }
    (dues, limit)
}

impl Engine {
    /// Describes a source's person for a backend.
    ///
    /// `served` keeps, for the routes seen so far, whether they lead on from anywhere in the source.
    fn newcomer(
        &mut self,
        source: usize,
        body: &NewAgent,
        due: u32,
        first: StepCursor,
        served: &mut Vec<(RouteId, bool)>,
    ) -> Newcomer {
        let mut world = Router::new(&mut self.world);
        let mut route = world.route(RouteRequest::of_newcomer(body.goal, body.radius));
        let known = served.iter().find(|known| known.0 == route).map(|known| known.1);
        let needs_way = known.unwrap_or_else(|| {
            served
                .push((route, self.systems.sources.list[source].area.is_served_by(&world, route)));
            served[served.len() - 1].1
        });
        let has_own_exit = matches!(body.goal, Goal::To(id) if world.places[id.index()].is_exit());
        if !needs_way && has_own_exit && world.routes.is_partly_blocked() {
            route = world.route(RouteRequest::of_newcomer(Goal::NearestExit, body.radius));
        }
        // The reach and the length of a step follow the largest and the fastest.
        let halts = body.radius > world.largest_radius()
            || body.speed > world.fastest && self.parts_in(first.span(), body.speed) != first.parts;
        let course = Course::new(body.goal, route, body.delay, first.dt());
        Newcomer { due, radius: body.radius, speed: body.speed, course, needs_way, halts }
    }
}
