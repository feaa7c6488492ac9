//! Sources, and people who are placed one by one.

use crowd_core::{Distribution, Point, Polygon};

use super::spawner::Timetable;
use super::{for_each, id_of, numbers, one_or_more, shape, speed};
use crate::Result;
use crate::plan::Start;
use crate::plan::json::Node;
use crate::plan::warnings::Warnings;

/// The radius of Vadere's agents, and of ours, in metres.
pub(super) const DEFAULT_RADIUS_M: f64 = 0.2;

/// The people of one source, or one placed person.
pub(super) struct Cohort {
    /// The word for the element in messages.
    pub(super) kind: &'static str,
    pub(super) id: String,
    /// The start, as yet with no journey, and for a source with no count or arrivals.
    pub(super) start: Start,
    /// When a source's people come. `None` for a placed person.
    pub(super) timetable: Option<Timetable>,
    /// The ids of the people's targets, in order.
    pub(super) targets: Vec<String>,
}

impl Cohort {
    pub(super) fn radius(&self) -> f64 {
        self.start.radius.unwrap_or(DEFAULT_RADIUS_M)
    }

    pub(super) fn people(&self) -> f64 {
        self.timetable.as_ref().map_or(1.0, Timetable::people)
    }
}

/// The sources, and then the placed people.
pub(super) fn read(topography: Node<'_>, warnings: &mut Warnings) -> Result<Vec<Cohort>> {
    let usual = topography.get("attributesPedestrian");
    let mut cohorts = Vec::new();
    for_each(topography.get("sources"), "source", |node, id| {
        cohorts.push(source(node, id, usual, warnings)?);
        Ok(())
    })?;
    for_each(topography.get("dynamicElements"), "pedestrian", |node, id| {
        cohorts.push(placed(node, id, usual, warnings)?);
        Ok(())
    })?;
    follow_leaders(topography, &mut cohorts, warnings)?;
    Ok(cohorts)
}

fn source(node: Node<'_>, id: &str, usual: Node<'_>, warnings: &mut Warnings) -> Result<Cohort> {
    let own = node.get("spawner").get("eventElement").or(node.get("attributesPedestrian"));
    let mut cohort = Cohort {
        kind: "source",
        id: id.into(),
        start: Start::new(shape::area(node.get("shape"), 0.0)?),
        timetable: Some(Timetable::read(node, id, warnings)?),
        targets: target_ids(node)?,
    };
    set_body(&mut cohort, own.or(usual), None, warnings)?;
    if numbers(node.get("groupSizeDistribution"))?.iter().skip(1).any(|&share| share > 0.0) {
        warnings.add_about_element(cohort.kind, id, "its groups do not keep together");
    }
    warn_of_car(&cohort, node.get("dynamicElementType"), warnings);
    Ok(cohort)
}

fn placed(node: Node<'_>, id: &str, usual: Node<'_>, warnings: &mut Warnings) -> Result<Cohort> {
    let [x, y] = shape::point(node.get("position"))?;
    let half = DEFAULT_RADIUS_M;
    let area = Polygon::rectangle(x - half, y - half, x + half, y + half)?;
    let mut cohort = Cohort {
        kind: "pedestrian",
        id: id.into(),
        start: Start { count: Some(1), position: Some(Point::new(x, y)), ..Start::new(area) },
        timetable: None,
        targets: target_ids(node)?,
    };
    let speed = node.get("freeFlowSpeed").optional_number()?;
    set_body(&mut cohort, node.get("attributes").or(usual), speed, warnings)?;
    warn_of_car(&cohort, node.get("type"), warnings);
    Ok(cohort)
}

/// The targets that are still ahead. An index of -1 is an old way to say the first.
fn target_ids(node: Node<'_>) -> Result<Vec<String>> {
    let passed = node.get("nextTargetListIndex").optional_number()?.unwrap_or(0.0) as usize;
    Ok(one_or_more(node.get("targetIds")).into_iter().skip(passed).map(id_of).collect())
}

fn set_body(
    cohort: &mut Cohort,
    attributes: Node<'_>,
    fixed_speed: Option<f64>,
    warnings: &mut Warnings,
) -> Result<()> {
    let (speed, warning) = match fixed_speed {
        Some(speed) => (Distribution::Fixed(speed), None),
        None => speed::read(attributes)?,
    };
    if let Some(message) = warning {
        warnings.add_about_element(cohort.kind, &cohort.id, &message);
    }
    cohort.start.speed = Some(speed);
    cohort.start.radius = attributes.get("radius").optional_number()?;
    Ok(())
}

fn warn_of_car(cohort: &Cohort, kind: Node<'_>, warnings: &mut Warnings) {
    if kind.word().is_ok_and(|kind| kind == "car") {
        warnings.add_about_element(
            cohort.kind,
            &cohort.id,
            "cars are not simulated, so people walk in their place",
        );
    }
}

/// Gives those whose target is a placed person that person's targets.
fn follow_leaders(
    topography: Node<'_>,
    cohorts: &mut [Cohort],
    warnings: &mut Warnings,
) -> Result<()> {
    let targets =
        Vec::from_iter(topography.get("targets").list()?.map(|target| id_of(target.get("id"))));
    for leader in topography.get("dynamicElements").list()? {
        let id = id_of(leader.get("idAsTarget"));
        if id == "-1" || targets.contains(&id) {
            continue;
        }
        for cohort in &mut *cohorts {
            if let Some(index) = cohort.targets.iter().position(|target| *target == id) {
                cohort.targets.splice(index.., target_ids(leader)?);
                warnings.add_about_element(
                    cohort.kind,
                    &cohort.id,
                    "its target is a person, whose targets it takes",
                );
            }
        }
    }
    Ok(())
}
