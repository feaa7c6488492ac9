//! Makes ground, obstacles, walls, exits and start areas of what is laid out on the layers.

use std::collections::HashSet;

use crowd_core::Polygon;

use super::chains::{self, Chain};
use super::faces::{self, Section};
use super::layout::Batch;
use crate::plan::areas::{self, Shape, encloses};
use crate::plan::builder::DrawingBuilder;
use crate::plan::building::Building;
use crate::plan::corners::{Corner, Extent, extent, named_point};
use crate::text::quoted;
use crate::{Error, Result, Role};

/// Two rings are the same if their boxes agree to about this many metres, and their areas likewise.
const SAME_RING_M: f64 = 0.02;
/// Walls that are farther than this from the ground, in metres, are left out before they are combined.
const MARGIN_M: f64 = 2.0;

/// Adds every batch to `builder`. `bounds` is the box round the ground.
pub(super) fn assemble(
    batches: Vec<Batch>,
    bounds: [Corner; 2],
    builder: &mut DrawingBuilder,
) -> Result<()> {
    let physical = batches.iter().filter(|batch| batch.role.is_physical());
    let floor = faces::floor(physical.flat_map(|batch| &batch.faces));
    if let Some(floor) = floor {
        builder.warn(
            None,
            format!("the 3D faces are cut at a person's height above a floor at z = {floor:.2} m"),
        );
    }
    let mut building = Building::default();
    for mut batch in batches {
        let role = batch.role;
        let Section { lines, fills } =
            Section::new(std::mem::take(&mut batch.faces), floor.filter(|_| role.is_physical()));
        batch.fills.extend(areas::union(fills));
        if role.is_physical() {
            // An upright face blocks by itself, without closing an outline.
            let role = if role == Role::Obstacles { Role::Walls } else { role };
            building.lines.extend(shown_lines(lines, &batch).into_iter().map(|line| (role, line)));
        }
        let chains = chains::join(std::mem::take(&mut batch.lines));
        if role.is_architecture() {
            add_architecture(&batch, chains, &mut building);
        } else {
            add_areas(batch, chains, builder)?;
        }
    }
    warn_of_islands(builder);
    // One stray line far away would cost all the others their precision.
    let near = Extent(bounds).grown(MARGIN_M);
    let is_near = |corners: &[Corner]| near.overlaps(Extent(extent(corners.iter().copied())));
    building.lines.retain(|line| is_near(&line.1));
    building.fills.retain(|fill| is_near(&fill[0]));
    building.add_to(builder)
}

fn shown_lines(lines: Vec<Vec<Corner>>, batch: &Batch) -> Vec<Vec<Corner>> {
    match &batch.clip {
        Some(clip) => {
            lines.into_iter().flat_map(|line| areas::lines_within(vec![line], clip)).collect()
        }
        None => lines,
    }
}

fn shown_fills(batch: &Batch) -> Vec<Shape> {
    let Some(clip) = &batch.clip else { return batch.fills.clone() };
    let shown = |fill| areas::intersection(std::slice::from_ref(fill), clip);
    batch.fills.iter().flat_map(shown).collect()
}

fn add_architecture(batch: &Batch, chains: Vec<Chain>, building: &mut Building) {
    let mut lines = shown_lines(chains.into_iter().map(|chain| chain.0).collect(), batch);
    let fills = shown_fills(batch);
    if matches!(batch.role, Role::Walls | Role::Windows) {
        building.fills.extend(fills);
    } else {
        // A fill among doors may be a leaf, which is recognised by its outline.
        lines.extend(fills.into_iter().flatten().map(|ring| [&ring[..], &ring[..1]].concat()));
    }
    building.lines.extend(lines.into_iter().map(|line| (batch.role, line)));
}

fn add_areas(mut batch: Batch, mut chains: Vec<Chain>, builder: &mut DrawingBuilder) -> Result<()> {
    drop_duplicates(&mut chains, &mut batch.fills);
    let layer = quoted(&batch.layer);
    let on_layer = |cause| Error::new(format!("on the layer {layer}: {cause}"));
    for (corners, line) in chains {
        if batch.clip.is_some() && chains::is_closed(&corners) {
            batch.fills.extend(areas::inside(corners));
            continue;
        }
        for corners in shown_lines(vec![corners], &batch) {
            if let Some(message) = add_chain(builder, batch.role, corners)
                .map_err(|cause| on_layer(cause).on_line(line))?
            {
                builder.warn_about(Some(line), message, layer.clone());
            }
        }
    }
    for area in areas::polygons(shown_fills(&batch)).map_err(on_layer)? {
        builder.add_area(batch.role, None, area);
    }
    Ok(())
}

/// Adds a chain as an outline or a line. Returns a warning if it means nothing in its role.
fn add_chain(
    builder: &mut DrawingBuilder,
    role: Role,
    mut corners: Vec<Corner>,
) -> crowd_core::Result<Option<&'static str>> {
    if chains::is_closed(&corners) {
        corners.pop();
        let is_added = builder.add_rings(role, None, vec![corners])?;
        return Ok((!is_added).then_some("an outline with no area is ignored, on the layers"));
    }
    let is_added = builder.add_line(role, None, &corners)?;
    Ok((!is_added).then_some("a line that does not close is ignored, on the layers"))
}

/// Drops a hatch or the outlines that repeat it, so that the area counts once. The hatch is kept if
/// it has holes, since the outlines would fill them.
fn drop_duplicates(chains: &mut Vec<Chain>, fills: &mut Vec<Shape>) {
    let sizes = |ring: &[Corner]| {
        let [min, max] = extent(ring.iter().copied());
        [min[0], min[1], max[0], max[1], areas::signed_area(ring).abs().sqrt()]
    };
    let same = |a: &[f64], b: &[f64]| a.iter().zip(b).all(|(a, b)| (a - b).abs() <= SAME_RING_M);
    let closed = chains.iter().enumerate().filter(|(_, chain)| chains::is_closed(&chain.0));
    let mut outlines: Vec<_> = closed.map(|(index, chain)| (sizes(&chain.0), index)).collect();
    outlines.sort_by(|a, b| a.0[0].total_cmp(&b.0[0]));
    let duplicates_of = |ring: &Vec<Corner>| {
        let own = sizes(ring);
        let first = outlines.partition_point(|other| other.0[0] < own[0] - SAME_RING_M);
        let near = outlines[first..].iter().take_while(|other| other.0[0] <= own[0] + SAME_RING_M);
        Vec::from_iter(near.filter(|other| same(&other.0, &own)).map(|other| other.1))
    };
    fills.retain(|fill| fill.len() > 1 || duplicates_of(&fill[0]).is_empty());
    let dropped: HashSet<_> = fills.iter().flatten().flat_map(duplicates_of).collect();
    let mut indices = 0..;
    chains.retain(|_| indices.next().is_some_and(|index| !dropped.contains(&index)));
}

/// Warns of ground that is drawn within the ground, since a hole may have been meant.
fn warn_of_islands(builder: &mut DrawingBuilder) {
    let Some(largest) = builder.ground.iter().max_by(|a, b| a.area().total_cmp(&b.area())) else {
        return;
    };
    let is_within = |other: &&Polygon| {
        !std::ptr::eq(*other, largest)
            && other.outline().iter().take(64).all(|&at| encloses(largest, at))
            && areas::contains(&[areas::shape_of(largest)], other.interior_point().into())
    };
    let islands = builder.ground.iter().take(100).filter(is_within);
    for at in Vec::from_iter(islands.map(|island| island.outline()[0])) {
        let message = "an outline within the ground is ignored, since a hole belongs on the layer of obstacles";
        builder.warn_about(None, message, named_point(at));
    }
}
