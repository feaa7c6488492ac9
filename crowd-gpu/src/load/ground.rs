//! Loads the tables that follow from the plan alone: its cells, its slopes and the collision field.

use crowd_core::{Bounds, Vec2};

use super::Loader;
use crate::Result;
use crate::atlas::Key;
use crate::layout::{CUT, Incline, NONE, OPEN, STEEPEST};
use crate::model::Kind;
use crate::table::Table;

impl Loader<'_> {
    pub(super) fn add_ground(&mut self) -> Result<()> {
        let setup = &mut self.out.setup;
        let plan = self.plan;
        let raster = self.plan.raster();
        setup.corner = raster.corner().into();
        setup.far_corner = plan.bounds().max.into();
        setup.plan_origin = [plan.origin().x as f32, plan.origin().y as f32];
        setup.cells = <[usize; 2]>::from(raster.dimensions()).map(|cells| cells as u32);
        setup.cell_size = raster.cell_size();
        setup.cells_per_metre = 1.0 / raster.cell_size();
        setup.cellular_radius = plan.cellular_radius();
        setup.cells_at = self.atlas.piece(Key::Cells, || {
            Table::new(raster, 2, CUT).of(|cell, _, _| {
                (OPEN * u32::from(raster.is_open(cell))) | (CUT * u32::from(raster.is_cut(cell)))
            })
        })?;

        setup.reach_at = NONE;
        setup.collision_at = NONE;
        match self.model.kind {
            Kind::Layered(layered) => {
                setup.reach_at = self.atlas.piece(Key::Reach, || {
                    Table::new(raster, 16, 0)
                        .of(|_, column, row| layered.spots_in_reach(column, row))
                })?;
            }
            Kind::SocialForce(model) if model.parameters().collision_weight > 0.0 => {
                let collision = model.parameters().collision;
                let (last_wave, decay) = collision.waves(raster.cell_size());
                let field = || self.gpu.collision(raster, last_wave);
                setup.collision_at =
                    self.atlas.piece_with_tail(Key::Collision { last_wave }, field)?;
                setup.greatest_force = collision.greatest_force();
                setup.decay = decay;
            }
            _ => {}
        }
        self.add_slopes()
    }

    fn add_slopes(&mut self) -> Result<()> {
        let raster = self.plan.raster();
        let inclines = self.scene.inclines();
        let records = inclines.iter().map(|incline| Incline {
            uphill: incline.uphill.into(),
            up: incline.up,
            down: incline.down,
            across: incline.across,
        });
        self.out.setup.incline_records_at = self.push_records(&Vec::from_iter(records))[0];
        let setup = &mut self.out.setup;
        setup.hills_at = NONE;
        setup.inclines_at = NONE;
        if !inclines.is_empty() {
            let boxes = inclines.iter().map(|incline| incline.region.bounds());
            let table = Table::new(raster, 32, 0)
                .within(Bounds::around(boxes.flat_map(|bounds| [bounds.min, bounds.max])));
            let number = |at| {
                let index = inclines.iter().rposition(|incline| incline.region.contains(at));
                index.map_or(0, |index| index as u32 + 1)
            };
            setup.inclines_at = self.atlas.piece(Key::Inclines, || table.of_open(number))?;
        }
        if let Some(gradient) = self.scene.gradients() {
            let packed = |at| {
                let Vec2 { x, y } =
                    gradient(at).capped(STEEPEST) * (f32::from(i16::MAX) / STEEPEST);
                bytemuck::cast([x.round() as i16, y.round() as i16])
            };
            setup.hills_at =
                self.atlas.piece(Key::Hills, || Table::new(raster, 32, 0).of_open(packed))?;
        }
        Ok(())
    }
}
