//! Sources, and people who are placed one by one.

use crowd_core::{Distribution, Point, Polygon};

use super::spawner::Timetable;
use super::{for_each, id_of, numbers, one_or_more, shape, speed};
use crate::Result;
use crate::plan::Start;
use crate::plan::json::Node;
use crate::plan::warnings::Warnings;

/// The radius of Vadere's agents, and of ours, in metres.
pub(super) const DEFAULT_RADIUS: f64 = 0.2;

/// The people of one source, or one placed person.
pub(super) struct Party {
    /// What messages call it.
    pub(super) kind: &'static str,
    pub(super) id: String,
    /// It has no journey yet, and for a source no count or arrivals.
    pub(super) start: Start,
    /// `None` for a placed person.
    pub(super) timetable: Option<Timetable>,
    /// The ids of its targets, in order.
    pub(super) targets: Vec<String>,
}

impl Party {
    pub(super) fn radius(&self) -> f64 {
        self.start.radius.unwrap_or(DEFAULT_RADIUS)
    }

    pub(super) fn people(&self) -> f64 {
        self.timetable.as_ref().map_or(1.0, Timetable::people)
    }
}

/// The sources, and then the placed people.
pub(super) fn read(topography: Node<'_>, warnings: &mut Warnings) -> Result<Vec<Party>> {
    let usual = topography.get("attributesPedestrian");
    let mut parties = Vec::new();
    for_each(topography.get("sources"), "source", |node, id| {
        parties.push(source(node, id, usual, warnings)?);
        Ok(())
    })?;
    for_each(topography.get("dynamicElements"), "pedestrian", |node, id| {
        parties.push(placed(node, id, usual, warnings)?);
        Ok(())
    })?;
    follow_leaders(topography, &mut parties, warnings)?;
    Ok(parties)
}

fn source(node: Node<'_>, id: &str, usual: Node<'_>, warnings: &mut Warnings) -> Result<Party> {
    let own = node.get("spawner").get("eventElement").or(node.get("attributesPedestrian"));
    let mut party = Party {
        kind: "source",
        id: id.into(),
        start: Start::new(shape::area(node.get("shape"), 0.0)?),
        timetable: Some(Timetable::read(node, id, warnings)?),
        targets: target_ids(node)?,
    };
    set_body(&mut party, own.or(usual), None, warnings)?;
    if numbers(node.get("groupSizeDistribution"))?.iter().skip(1).any(|&share| share > 0.0) {
        warnings.add_about_element(party.kind, id, "its groups do not keep together");
    }
    warn_of_car(&party, node.get("dynamicElementType"), warnings);
    Ok(party)
}

fn placed(node: Node<'_>, id: &str, usual: Node<'_>, warnings: &mut Warnings) -> Result<Party> {
    let [x, y] = shape::point(node.get("position"))?;
    let half = DEFAULT_RADIUS;
    let area = Polygon::rectangle(x - half, y - half, x + half, y + half)?;
    let mut party = Party {
        kind: "pedestrian",
        id: id.into(),
        start: Start { count: Some(1), position: Some(Point::new(x, y)), ..Start::new(area) },
        timetable: None,
        targets: target_ids(node)?,
    };
    let speed = node.get("freeFlowSpeed").optional_number()?;
    set_body(&mut party, node.get("attributes").or(usual), speed, warnings)?;
    warn_of_car(&party, node.get("type"), warnings);
    Ok(party)
}

/// The targets that are still ahead. An index of -1 is an old way to say the first.
fn target_ids(node: Node<'_>) -> Result<Vec<String>> {
    let passed = node.get("nextTargetListIndex").optional_number()?.unwrap_or(0.0) as usize;
    Ok(one_or_more(node.get("targetIds")).into_iter().skip(passed).map(id_of).collect())
}

fn set_body(
    party: &mut Party,
    attributes: Node<'_>,
    fixed_speed: Option<f64>,
    warnings: &mut Warnings,
) -> Result<()> {
    let (speed, warning) = match fixed_speed {
        Some(speed) => (Distribution::Fixed(speed), None),
        None => speed::read(attributes)?,
    };
    if let Some(words) = warning {
        warnings.add_about_element(party.kind, &party.id, &words);
    }
    party.start.speed = Some(speed);
    party.start.radius = attributes.get("radius").optional_number()?;
    Ok(())
}

fn warn_of_car(party: &Party, kind: Node<'_>, warnings: &mut Warnings) {
    if kind.word().is_ok_and(|kind| kind == "car") {
        warnings.add_about_element(
            party.kind,
            &party.id,
            "cars are not simulated, so people walk in their place",
        );
    }
}

/// Gives those whose target is a placed person that person's targets.
fn follow_leaders(
    topography: Node<'_>,
    parties: &mut [Party],
    warnings: &mut Warnings,
) -> Result<()> {
    let targets = Vec::from_iter(topography.get("targets").list()?.map(|own| id_of(own.get("id"))));
    for leader in topography.get("dynamicElements").list()? {
        let id = id_of(leader.get("idAsTarget"));
        if id == "-1" || targets.contains(&id) {
            continue;
        }
        for party in &mut *parties {
            if let Some(index) = party.targets.iter().position(|own| *own == id) {
                party.targets.splice(index.., target_ids(leader)?);
                warnings.add_about_element(
                    party.kind,
                    &party.id,
                    "its target is a person, whose targets it takes",
                );
            }
        }
    }
    Ok(())
}
