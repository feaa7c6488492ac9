//! Turns zones and itineraries into a drawing's places and starts.
//!
//! The engine draws a person's exit apart from its journey. So where the exit depends on the journey,
//! that ends with a stop on the exit's area, from which the nearest exit is the right one.

use std::collections::BTreeSet;

use super::cohort::DEFAULT_RADIUS_M;
use super::itinerary::Itinerary;
use super::tracer::Step;
use super::ways::Ways;
use super::zone::{CHANGER, TARGET, Zone};
use crate::plan::corners::{Corner, extent};
use crate::plan::warnings::Warnings;
use crate::plan::{DrawnLeg, DrawnPlace, PlaceKind, Start};

/// The longest wait that the engine takes, in seconds.
pub(super) const LONGEST_WAIT_S: f64 = 1e9;
/// The most places that the engine takes.
const PLACE_LIMIT: usize = 750;
/// Above this many a square metre of a source, people wait for room, as they do in Vadere.
const START_DENSITY: f64 = 3.0;
/// The most people at the start, for a square metre of the ground that their centres can be on.
const PACKED_DENSITY: f64 = 5.0;
/// How many a square metre can stay on a last target.
const STAY_DENSITY: f64 = 4.0;

/// What a place does on a zone's area. A zone may need several.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum PlaceRole {
    Exit,
    Stop,
    /// A stop that people never leave.
    End,
}

struct Layout<'a> {
    zones: &'a [Zone],
    /// For each zone, whether those who end there leave although it does not absorb.
    overflows: Vec<bool>,
    /// The places that journeys name.
    used: BTreeSet<(usize, PlaceRole)>,
}

pub(super) fn lay_out(
    zones: &[Zone],
    ways: &Ways<'_>,
    itineraries: Vec<Itinerary>,
    warnings: &mut Warnings,
) -> (Vec<DrawnPlace>, Vec<Start>) {
    let overflows = find_overflows(zones, &itineraries, warnings);
    let mut layout = Layout { zones, overflows, used: BTreeSet::new() };
    let origins = Vec::from_iter(itineraries.iter().filter_map(|itinerary| itinerary.origin));
    let mut groups = Vec::new();
    let mut starts = Vec::new();
    for itinerary in itineraries {
        let mut start = itinerary.cohort.start.clone();
        set_times(&mut start, &itinerary, &mut groups);
        layout.set_journey(&mut start, &itinerary.steps);
        if itinerary.steps.is_empty() {
            start.stands = start.position.is_some();
            let message = match start.stands {
                true => "it has no target, and stands",
                false => "it has no target, so its people take the nearest exit",
            };
            warnings.add_about_element(itinerary.cohort.kind, &itinerary.cohort.id, message);
        }
        starts.push(start);
    }
    layout.warn_of_lost_routes(warnings);
    let is_reached =
        |zone| origins.is_empty() || origins.iter().any(|&cell| ways.leads_to(zone, cell));
    layout.add_unused(
        |zone| ways.is_on_ground(zone) && (!zones[zone].absorbs || is_reached(zone)),
        warnings,
    );
    (layout.used.iter().map(|&(zone, role)| layout.place(zone, role)).collect(), starts)
}

/// Calls `visit` with each step that ends a journey, and the chance of that.
fn for_each_end<'a>(steps: &'a [Step], chance: f64, visit: &mut impl FnMut(&'a Step, f64)) {
    for step in steps {
        match step {
            Step::Visit(_) => {}
            Step::Branch(branches) => {
                branches
                    .iter()
                    .for_each(|(share, steps)| for_each_end(steps, chance * share, visit));
            }
            Step::Leave(_) | Step::Stay(_) => visit(step, chance),
        }
    }
}

/// Finds the last targets on which people would heap up, in a file that means people to leave.
fn find_overflows(zones: &[Zone], itineraries: &[Itinerary], warnings: &mut Warnings) -> Vec<bool> {
    let mut staying = vec![0.0; zones.len()];
    for Itinerary { cohort, steps, .. } in itineraries {
        for_each_end(steps, cohort.people(), &mut |end, people| {
            if let Step::Stay(namesakes) = end {
                namesakes.iter().for_each(|&zone| staying[zone] += people / namesakes.len() as f64);
            }
        });
    }
    let has_exits = zones.iter().any(|zone| zone.absorbs);
    let judge = |(zone, people): (&Zone, f64)| {
        const LAST: &str =
            "it does not absorb, and no further target or target changer leads on from it";
        let room = (STAY_DENSITY * zone.area.area()).ceil();
        let overflows = has_exits && people > room;
        if overflows {
            let at = zone.area.interior_point();
            let label = format!("{} at ({:.2}, {:.2})", zone.id, at.x, at.y);
            let message = format!(
                "{LAST}; {people:.0} people end there with room for {room:.0}, so they leave the run there and do not heap up"
            );
            warnings.add_about_element(TARGET, &label, &message);
        } else if people > 0.0 {
            warnings.add_about_element(
                TARGET,
                &zone.id,
                &format!("{LAST}, so people stay there until the run ends"),
            );
        }
        overflows
    };
    zones.iter().zip(staying).map(judge).collect()
}

/// Makes a source a group if its people fit at once. `groups` has the box and fullness of each so far.
fn set_times(start: &mut Start, itinerary: &Itinerary, groups: &mut Vec<([Corner; 2], f64)>) {
    let Some(timetable) = &itinerary.cohort.timetable else { return };
    let size = (itinerary.cohort.radius() / DEFAULT_RADIUS_M).powi(2).max(1.0);
    let room = (START_DENSITY * start.area.area()).min(PACKED_DENSITY * itinerary.room);
    let fullness = timetable.people() * size / room;
    let bounds @ [min, max] = extent(start.area.outline().iter().map(|&at| at.into()));
    let overlaps = |[low, high]: [Corner; 2]| {
        (0..2).all(|axis| low[axis] < max[axis] && min[axis] < high[axis])
    };
    let others: f64 = groups.iter().filter(|other| overlaps(other.0)).map(|other| other.1).sum();
    match timetable.arrivals() {
        Some((arrivals, rates)) if !timetable.is_at_start() || fullness + others > 1.0 => {
            start.arrivals = Some(arrivals);
            start.rates = rates;
        }
        _ => {
            start.count = Some(timetable.people() as usize);
            groups.push((bounds, fullness.min(1.0)));
        }
    }
}

impl Layout<'_> {
    fn set_journey(&mut self, start: &mut Start, mut steps: &[Step]) {
        let mut ends = BTreeSet::new();
        for_each_end(steps, 1.0, &mut |end, _| {
            if let Step::Leave(zones) | Step::Stay(zones) = end {
                ends.extend(zones);
            }
        });
        let leaves = |zone: usize| self.zones[zone].absorbs || self.overflows[zone];
        let mut exits = (0..self.zones.len()).filter(|&zone| leaves(zone));
        let takes_nearest_exit = matches!(steps.last(), Some(Step::Leave(_)))
            && exits.all(|zone| ends.contains(&zone) && self.zones[zone].wait.is_none());
        let is_goal_enough = ends.len() == 1 || takes_nearest_exit;
        start.stands =
            !is_goal_enough && !ends.is_empty() && !ends.iter().any(|&zone| leaves(zone));
        if let (Some(&zone), 1) = (ends.first(), ends.len()) {
            let role = if leaves(zone) { PlaceRole::Exit } else { PlaceRole::Stop };
            start.exit = Some(self.name_used(zone, role));
            if let (PlaceRole::Stop, [before @ .., Step::Visit(_), Step::Stay(_)]) = (role, steps) {
                steps = before;
            }
        }
        for leg in self.legs(steps, is_goal_enough) {
            match leg {
                DrawnLeg::OneOf(mut names) if names.len() == 1 && start.legs.is_empty() => {
                    start.via.append(&mut names);
                }
                leg => start.legs.push(leg),
            }
        }
    }

    /// If `is_goal_enough`, the start's own goal takes people to the right end.
    fn legs(&mut self, steps: &[Step], is_goal_enough: bool) -> Vec<DrawnLeg> {
        let mut legs = Vec::new();
        for step in steps {
            match step {
                Step::Visit(zones) => legs.push(self.visit(zones, PlaceRole::Stop)),
                Step::Branch(branches) => {
                    let branch = |(chance, steps): &(f64, Vec<Step>)| {
                        (*chance, self.legs(steps, is_goal_enough))
                    };
                    legs.push(DrawnLeg::Branch(branches.iter().map(branch).collect()));
                }
                Step::Leave(zones) => {
                    self.used.extend(zones.iter().map(|&zone| (zone, PlaceRole::Exit)));
                    if !is_goal_enough || zones.iter().any(|&zone| self.zones[zone].wait.is_some())
                    {
                        legs.push(self.visit(zones, PlaceRole::Stop));
                    }
                }
                Step::Stay(zones) if zones.iter().any(|&zone| self.overflows[zone]) => {
                    self.used.extend(zones.iter().map(|&zone| (zone, PlaceRole::Exit)));
                }
                Step::Stay(_) if is_goal_enough => {}
                Step::Stay(zones) => legs.push(self.visit(zones, PlaceRole::End)),
            }
        }
        legs
    }

    fn visit(&mut self, zones: &[usize], role: PlaceRole) -> DrawnLeg {
        DrawnLeg::OneOf(zones.iter().map(|&zone| self.name_used(zone, role)).collect())
    }

    fn name_used(&mut self, zone: usize, role: PlaceRole) -> String {
        self.used.insert((zone, role));
        self.name(zone, role)
    }

    /// The function that a zone has by its nature.
    fn main_role(&self, zone: usize) -> PlaceRole {
        if self.zones[zone].absorbs { PlaceRole::Exit } else { PlaceRole::Stop }
    }

    fn name(&self, zone: usize, role: PlaceRole) -> String {
        let name = &self.zones[zone].name;
        match role {
            _ if role == self.main_role(zone) => name.clone(),
            PlaceRole::Exit => format!("{name} (exit)"),
            PlaceRole::Stop => format!("{name} (stop)"),
            PlaceRole::End => format!("{name} (end)"),
        }
    }

    fn place(&self, index: usize, role: PlaceRole) -> DrawnPlace {
        let zone = &self.zones[index];
        let wait = zone.wait.unwrap_or(0.0.into());
        let kind = match (role, zone.capacity) {
            (PlaceRole::Exit, _) => PlaceKind::Exit,
            (PlaceRole::Stop, None) => PlaceKind::Stop { wait },
            (PlaceRole::Stop, Some(capacity)) => PlaceKind::Queue { wait, capacity },
            (PlaceRole::End, _) => PlaceKind::Stop { wait: LONGEST_WAIT_S.into() },
        };
        DrawnPlace { name: self.name(index, role), area: zone.area.clone(), kind }
    }

    /// Says so if people end at a dead end while most targets lie unused, as when changers were lost.
    fn warn_of_lost_routes(&self, warnings: &mut Warnings) {
        let Some(last) = self.overflows.iter().position(|&overflows| overflows) else { return };
        let used = self.used_zones();
        let targets = self.zones.iter().filter(|zone| zone.kind == TARGET).count();
        let unused = targets.saturating_sub(used.len());
        if 2 * unused > targets && self.zones.iter().all(|zone| zone.kind != CHANGER) {
            let message = format!(
                "the file has no target changer to send people on from it, and {unused} of its {targets} targets lie unused, so this is probably not the run that its author meant; add the changers or `targetIds` in Vadere"
            );
            warnings.add_about_element(TARGET, &self.zones[last].id, &message);
        }
    }

    fn used_zones(&self) -> BTreeSet<usize> {
        self.used.iter().map(|&(zone, _)| zone).collect()
    }

    /// Keeps each unused zone that is `harmless`, since a scenario's own people may name it.
    fn add_unused(&mut self, harmless: impl Fn(usize) -> bool, warnings: &mut Warnings) {
        let used = self.used_zones();
        for (index, zone) in self.zones.iter().enumerate() {
            if zone.kind == CHANGER || used.contains(&index) {
                continue;
            }
            let message = if !harmless(index) {
                "nobody is sent there or could get there, so it is left out"
            } else if self.used.len() >= PLACE_LIMIT {
                "nobody is sent there and there are too many places, so it is left out"
            } else {
                self.used.insert((index, self.main_role(index)));
                "no journey of the file's people leads there"
            };
            warnings.add_about_element(zone.kind, &zone.id, message);
        }
    }
}
