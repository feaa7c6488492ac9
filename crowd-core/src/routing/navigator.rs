//! The traits that find the way to a destination.

use std::any::Any;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, OnceLock};

use super::shortest::ShortestRoute;
use super::view::View;
use crate::navmesh::{Body, Mesh, PathMap};
use crate::target::Target;
use crate::{Bounds, Cell, Error, Local, Place, Plan, Polygon, Result, Saved, Vec2, check_range};

/// Finds the way to a destination from everywhere on a plan.
///
/// The engine asks for each destination, size of body and view of the walls when somebody first needs
/// it. It may drop a route that nobody is on and ask again, so equal destinations must get equal routes.
pub trait Navigator: Any + Send + Sync {
    /// The route to `destination`. Where there is no way, the route says so.
    fn route(&self, destination: &Destination) -> Arc<dyn Route>;

    /// An estimate of the bytes that the [`route`](Self::route) to `destination` will hold, or `None`
    /// if that is unknown, as by default. It must be far quicker than building the route.
    ///
    /// The engine takes a route to need three times as much while it is built. It builds fewer
    /// large routes at once, and checks the [memory limit](crate::SimulationBuilder::memory_limit).
    fn route_bytes(&self, destination: &Destination) -> Option<u64> {
        let _ = destination;
        None
    }

    /// Checks the parameters against the plan. It is called once, before any route is asked for.
    ///
    /// # Errors
    /// If a parameter is out of range, or the navigator cannot work on this plan.
    fn prepare(&mut self, plan: &Plan) -> Result<()> {
        let _ = plan;
        Ok(())
    }

    /// Gives the navigator's state for a [checkpoint](crate::Checkpoint), or [`Saved::stateless`].
    ///
    /// # Errors
    /// By default always, so that no state is lost unnoticed.
    fn save(&self) -> Result<Saved> {
        Err(Error::unsaved(
            format!("the navigator `{}`", std::any::type_name::<Self>()),
            "Navigator::save",
        ))
    }

    /// Takes back what [`save`](Self::save) gave. The navigator is prepared afterwards.
    ///
    /// # Errors
    /// If the state is damaged. By default, if there is any.
    fn restore(&mut self, saved: &Saved) -> Result<()> {
        saved.expect_stateless()
    }
}

/// Lets a navigator be chosen at run time.
impl Navigator for Box<dyn Navigator> {
    fn route(&self, destination: &Destination) -> Arc<dyn Route> {
        (**self).route(destination)
    }

    fn route_bytes(&self, destination: &Destination) -> Option<u64> {
        (**self).route_bytes(destination)
    }

    fn prepare(&mut self, plan: &Plan) -> Result<()> {
        (**self).prepare(plan)
    }

    fn save(&self) -> Result<Saved> {
        (**self).save()
    }

    fn restore(&mut self, saved: &Saved) -> Result<()> {
        (**self).restore(saved)
    }
}

/// The way to one destination, from anywhere.
pub trait Route: Any + Send + Sync {
    /// The unit vector to walk along at `at`: zero at the destination, `None` if there is no way.
    fn direction(&self, at: Local) -> Option<Vec2>;

    /// The distance that is left from `at`, in metres weighted by the navigator's costs; `None` if there is no way.
    fn distance(&self, at: Local) -> Option<f32>;

    /// Gives the [`direction`](Self::direction) at many local positions. Override it if that is faster.
    fn directions(&self, x: &[f32], y: &[f32], directions: &mut [Option<Vec2>]) {
        for ((direction, &x), &y) in directions.iter_mut().zip(x).zip(y) {
            *direction = self.direction(Local::new(x, y));
        }
    }

    /// Whether there is a way from `at`. Override it if that is quicker to tell than the direction.
    fn leads_on(&self, at: Local) -> bool {
        self.direction(at).is_some()
    }

    /// The distances as a table, if the route has one on the simulation's own raster: a whole
    /// number for each cell of the bounding box, row by row, and how many of those units make a
    /// cell's side. `u32::MAX` stands for no way.
    ///
    /// Movements that hop between cells, and backends, read a table in place of many distances.
    fn table(&self) -> Option<(&[u32], u32)> {
        None
    }

    /// Repairs the route after only the destination's [costs](Destination::costs) have changed.
    /// If it returns false, as by default, the navigator is asked for a new route.
    fn repair(&mut self, destination: &Destination) -> bool {
        let _ = destination;
        false
    }
}

/// Areas of a plan, any one of which a body of some size wants to reach.
#[derive(Clone, Debug)]
pub struct Destination {
    /// Its plan is the one that the view's obstructions are cut from.
    pub(crate) ground: RoutingGround,
    view: Arc<View>,
    /// The view's plan or its refinement, once it has been asked for.
    plan: OnceLock<Plan>,
    /// The size of the mesh, once this destination or a clone of it has been asked for that. It tells
    /// the store that the route is cheap to keep, and what it costs to build.
    triangles_read: Arc<AtomicU64>,
    pub(crate) targets: Vec<Arc<Target>>,
    pub(crate) radius: f32,
}

/// The ground that routes lead over, which all of a simulation's destinations share.
#[derive(Clone, Debug)]
pub(crate) struct RoutingGround {
    pub(crate) plan: Plan,
    /// The costs above 1, in the order of the cells.
    pub(crate) costs: Arc<[(Cell, f32)]>,
    pub(crate) is_cellular: bool,
}

impl RoutingGround {
    pub(crate) fn cost(&self, cell: Cell) -> f32 {
        self.costs
            .binary_search_by_key(&cell, |entry| entry.0)
            .map_or(1.0, |index| self.costs[index].1)
    }
}

impl Destination {
    /// Makes a destination with which to ask a navigator directly. `radius` is from 0 to 1 m.
    ///
    /// # Errors
    /// If an area is off the plan, or `radius` is out of range.
    pub fn new<'a>(
        plan: &Plan,
        areas: impl IntoIterator<Item = &'a Polygon>,
        radius: f32,
    ) -> Result<Self> {
        let targets = areas.into_iter().map(|area| Target::new(plan, area).map(Arc::new));
        let ground =
            RoutingGround { plan: plan.clone(), costs: Arc::default(), is_cellular: false };
        let targets = targets.collect::<Result<_>>()?;
        let radius = check_range("radius", radius, 0.0..=1.0, "m")?;
        Ok(Self::in_view(ground, View::of_plan(plan.clone()), targets, radius))
    }

    pub(crate) fn of<'a>(
        ground: RoutingGround,
        places: impl Iterator<Item = &'a Place>,
        radius: f32,
    ) -> Self {
        let view = View::of_plan(ground.plan.clone());
        Self::in_view(ground, view, places.map(|place| place.target.clone()).collect(), radius)
    }

    pub(super) fn in_view(
        ground: RoutingGround,
        view: Arc<View>,
        targets: Vec<Arc<Target>>,
        radius: f32,
    ) -> Self {
        Self {
            ground,
            view,
            plan: OnceLock::new(),
            triangles_read: Arc::default(),
            targets,
            radius,
        }
    }

    /// The same destination on the [refined](Plan::refined) plan, unless its people hop between
    /// cells' centres.
    #[must_use]
    pub fn refined(&self) -> Self {
        if self.ground.is_cellular || std::ptr::eq(self.plan().refined(), self.plan()) {
            return self.clone();
        }
        let coarse = self.plan().raster();
        let plan = self.plan().refined().clone();
        let parts = |&(cell, cost): &(Cell, f32)| {
            let inside = Bounds::around([coarse.centre(cell)])
                .grown(0.5 * (coarse.cell_size() - plan.raster().cell_size()));
            plan.raster().open_cells_in(inside).map(move |part| (part, cost))
        };
        let mut costs: Vec<_> = self.costs().iter().flat_map(parts).collect();
        costs.sort_unstable_by_key(|&(cell, _)| cell);
        Self {
            ground: RoutingGround { costs: costs.into(), ..self.ground.clone() },
            plan: plan.into(),
            ..self.clone()
        }
    }

    /// The cells where a metre costs more than 1, in order: up to 1,000, or infinity where nobody is
    /// to be led. They come from slopes and from [commands](crate::Commands::set_costs).
    pub fn costs(&self) -> &[(Cell, f32)] {
        &self.ground.costs
    }

    /// The cost of a metre in one cell.
    pub fn cost(&self, cell: Cell) -> f32 {
        self.ground.cost(cell)
    }

    /// The plan, as it seems to those who will take the route. Doors and obstacles change it.
    /// It is built on first use.
    #[inline]
    pub fn plan(&self) -> &Plan {
        self.plan.get().unwrap_or_else(|| self.take_plan_from_view())
    }

    #[cold]
    fn take_plan_from_view(&self) -> &Plan {
        let plan = self.view.plan();
        self.plan.get_or_init(|| plan.clone())
    }

    /// The triangles of the [plan](Self::plan), which need not be built for them.
    pub(crate) fn mesh(&self) -> Arc<Mesh> {
        let mesh = self.view.mesh();
        self.triangles_read.store(mesh.triangles_in_use() as u64, Relaxed);
        mesh.clone()
    }

    /// The number of triangles of the [mesh](Self::mesh), or 0 if nobody has asked for it.
    pub(super) fn triangles_read(&self) -> u64 {
        self.triangles_read.load(Relaxed)
    }

    /// Finds a shortest route on the [navigation mesh](crate::NavMesh), in a time that follows the
    /// number of walls and not the area. Of two ways of nearly one length, it takes the one that turns less.
    ///
    /// It is `None` unless the destination [suits the mesh](Self::suits_mesh).
    pub fn shortest_route(&self) -> Option<Arc<dyn Route>> {
        if !self.suits_mesh() {
            return None;
        }
        // Only what all views share is read, so that no view's plan is built.
        let plan = &self.ground.plan;
        let body = Body { radius: self.radius, clearance: plan.clearance_for(self.radius) };
        let map = PathMap::new(self.mesh(), self.targets.clone(), body);
        Some(Arc::new(ShortestRoute::new(map, plan.bounds())))
    }

    /// Whether there is a [`shortest_route`](Self::shortest_route). There is none if any ground has a
    /// [cost](Self::costs) or people hop between cells. Nor is there on a large plan with so many walls,
    /// such as a noisy image, that a field is cheaper than the mesh.
    pub fn suits_mesh(&self) -> bool {
        /// A mesh of up to this many walls is quick enough to build on any plan.
        const FEW_WALLS: usize = 100_000;
        /// A wall takes about as much time and memory in the mesh as this many cells in a field.
        const CELLS_PER_WALL: usize = 40;

        let bare = &self.ground.plan;
        let walls = bare.walls().len();
        !self.ground.is_cellular
            && self.costs().is_empty()
            && (walls <= FEW_WALLS || walls * CELLS_PER_WALL <= bare.refined().raster().len())
    }

    /// Whether those who will take the route hop between cells' centres.
    pub fn is_cellular(&self) -> bool {
        self.ground.is_cellular
    }

    /// The body's radius, in metres.
    pub fn radius(&self) -> f32 {
        self.radius
    }

    /// The open cells where a route can end, each with the distance from its centre to the area.
    /// From these, following [`offset_from`](Self::offset_from) arrives. Cells may repeat.
    pub fn cells(&self) -> impl Iterator<Item = (Cell, f32)> {
        self.targets.iter().flat_map(|target| target.last_cells(self.plan(), self.radius))
    }

    /// The open cells whose centres see an area within `distance` metres, each with that distance.
    pub fn cells_within(&self, distance: f32) -> impl Iterator<Item = (Cell, f32)> {
        self.targets.iter().flat_map(move |target| target.cells_within(self.plan(), distance))
    }

    /// The straight vector from `at` to the nearest area: zero inside one.
    pub fn offset_from(&self, at: Local) -> Vec2 {
        let offsets = self.targets.iter().map(|target| target.region.offset_from(at));
        offsets
            .min_by(|a, b| a.length_squared().total_cmp(&b.length_squared()))
            .unwrap_or(Vec2::ZERO)
    }

    /// Whether a body that steps from `from` to `to` has arrived.
    pub fn is_reached(&self, from: Local, to: Local) -> bool {
        let step = crate::Segment::new(from, to);
        self.targets.iter().any(|target| {
            target.is_reached(self.plan(), step, self.radius, self.ground.is_cellular)
        })
    }
}
