//! Loads the movement's layers. A layer that is the same for everybody becomes a table.

use crowd_core::{Bounds, Local, Plan, Raster, Vec2};
use crowd_layers::{Form, Ground};

use super::Loader;
use crate::atlas::Key;
use crate::layout::{GROUND, Layer, OCCUPANCY, PATH_PLAN};
use crate::model::Model;
use crate::table::Table;
use crate::{Error, Result};

/// Refuses the first layer that the device cannot run.
pub(crate) fn check_layers(model: Model<'_>, plan: &Plan) -> Result<()> {
    for (name, form, _) in model.layers.into_iter().flat_map(|layers| layers.forms(plan)) {
        let advice = match form {
            Form::Ground(_) => continue,
            Form::PathPlan { .. } | Form::Occupancy { .. } if model.is_cellular() => continue,
            Form::PathPlan { .. } | Form::Occupancy { .. } => {
                "leave it out, since a steered movement follows its route and keeps people apart"
            }
            _ => "give it a `form`, write it in WGSL, or use the CPU backend",
        };
        return Err(Error::Unsupported { part: format!("the layer {name:?}"), advice });
    }
    Ok(())
}

impl Loader<'_> {
    pub(super) fn add_layers(&mut self) -> Result<()> {
        let plan = self.scene.world().plan();
        let raster = self.plan.raster();
        check_layers(self.model, plan)?;
        let mut records = Vec::new();
        let mut tables = Vec::new();
        for (_, form, revision) in
            self.model.layers.into_iter().flat_map(|layers| layers.forms(plan))
        {
            match form {
                Form::PathPlan { doublings, diagonal_charge: second, .. } => {
                    records.push(Layer { kind: PATH_PLAN, first: doublings.to_bits(), second });
                }
                Form::Occupancy { halvings, .. } => {
                    records.push(Layer { kind: OCCUPANCY, first: halvings.to_bits(), second: 0.0 });
                }
                Form::Ground(Ground { value, traps, within, .. }) => {
                    let bounds = within.unwrap_or(plan.bounds());
                    if let Some(value) = value {
                        let make = || value_table(raster, bounds, value);
                        let first = self.atlas.piece(Key::Layer { revision }, make)?;
                        records.push(Layer { kind: GROUND, first, second: 0.0 });
                    }
                    if let Some(traps) = traps {
                        let make = || trap_table(raster, bounds, self.model.is_cellular(), traps);
                        tables.push(self.atlas.piece(Key::Traps { revision }, make)?);
                        self.out.summary.traps_newcomers |=
                            self.model.is_cellular() && self.has_source_in(bounds);
                    }
                }
                _ => {}
            }
        }
        self.out.summary.may_halt |= !tables.is_empty();
        self.out.setup.layers = self.push_records(&records);
        self.out.setup.traps = self.push_records(&tables);
        Ok(())
    }

    fn has_source_in(&self, bounds: Bounds) -> bool {
        self.scene.stocks().iter().any(|stock| stock.region().bounds().overlaps(bounds))
    }
}

fn value_table(raster: &Raster, bounds: Bounds, value: impl Fn(Local) -> f32 + Sync) -> Vec<u32> {
    // `max` also takes care of a NaN.
    let clamped = |at| 1f32.min(value(at).max(0.0)).to_bits();
    Table::new(raster, 32, 1f32.to_bits()).within(bounds).of_open(clamped)
}

/// Marks the cells in which somebody may be trapped. The engine checks each case, so marking too
/// many does no harm.
fn trap_table(
    raster: &Raster,
    bounds: Bounds,
    is_cellular: bool,
    traps: impl Fn(Local) -> bool + Sync,
) -> Vec<u32> {
    let size = raster.cell_size();
    let middle = bounds.min + bounds.size() * 0.5;
    let beside = if is_cellular { &[][..] } else { &Raster::WAYS };
    Table::new(raster, 1, 0).within(bounds.grown(size)).of(|_, column, row| {
        let centre = raster.centre_of(column, row);
        let mut steps = beside.iter().map(|&(x, y)| Vec2::new(x as f32, y as f32) * size);
        // A trap that is smaller than a cell lies between the centres.
        let is_at_middle = !is_cellular && centre.distance(middle) < 1.5 * size;
        (is_at_middle || traps(centre) || steps.any(|step| traps(centre + step))).into()
    })
}
