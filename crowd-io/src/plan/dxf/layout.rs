//! Lays out a drawing's entities and blocks in metres, layer by layer.

use std::collections::{BTreeMap, BTreeSet};

use super::chains::Chain;
use super::curves::flatten;
use super::records::{File, Record};
use crate::plan::sheet::{Corner, Sheet, distance};
use crate::text::quoted;
use crate::{Error, Result};

/// How far a flattened curve strays, in metres.
const TOLERANCE: f64 = 0.005;
const NESTING_LIMIT: usize = 32;

/// The images of the x axis, of the y axis and of the origin.
#[derive(Clone, Copy)]
pub(super) struct Placement([Corner; 3]);

impl Placement {
    pub(super) fn scaled(x: f64, y: f64) -> Self {
        Self([[x, 0.0], [0.0, y], [0.0; 2]])
    }

    fn turned(degrees: f64) -> Self {
        let (sine, cosine) = libm::sincos(degrees.to_radians());
        Self([[cosine, sine], [-sine, cosine], [0.0; 2]])
    }

    fn apply(self, [x, y]: Corner) -> Corner {
        [0, 1].map(|axis| self.0[0][axis] * x + self.0[1][axis] * y + self.0[2][axis])
    }

    fn moved(self, by: Corner) -> Self {
        Self([self.0[0], self.0[1], self.apply(by)])
    }

    /// `inner` is applied first.
    fn around(self, Self([x, y, origin]): Self) -> Self {
        let linear = Self([self.0[0], self.0[1], [0.0; 2]]);
        Self([linear.apply(x), linear.apply(y), self.apply(origin)])
    }
}

pub(super) struct Layout<'a> {
    pub(super) file: &'a File<'a>,
    pub(super) sheet: &'a mut Sheet,
    /// Given a layer's name in lower case.
    pub(super) is_wanted: &'a dyn Fn(&str) -> bool,
    pub(super) found: Found,
}

#[derive(Default)]
pub(super) struct Found {
    /// By the names of the wanted layers, in lower case.
    pub(super) lines: BTreeMap<String, Vec<Chain>>,
    /// The texts on the layer of parameters, each with its position and line.
    pub(super) labels: Vec<(String, Corner, usize)>,
    /// The names of all that have an entity.
    pub(super) layers: BTreeSet<String>,
    work: usize,
}

impl Layout<'_> {
    /// In a block, layer 0 stands for `inherited`.
    pub(super) fn add(
        &mut self,
        entities: &[Record<'_>],
        placement: Placement,
        inherited: &str,
        depth: usize,
    ) -> Result<()> {
        entities.iter().try_for_each(|entity| {
            self.add_entity(entity, placement, inherited, depth).map_err(|error| {
                let line = error.line().unwrap_or(entity.line);
                error.on_line(line)
            })
        })
    }

    fn spend(&mut self, corners: usize) -> Result<()> {
        self.found.work = self.found.work.saturating_add(corners);
        super::check_corners(self.found.work)
    }

    fn add_entity(
        &mut self,
        entity: &Record<'_>,
        mut placement: Placement,
        inherited: &str,
        depth: usize,
    ) -> Result<()> {
        self.spend(if depth == 0 { 0 } else { entity.size() })?;
        let own = entity.text(&[8]);
        let (layer, line) =
            (if own.is_empty() || own == "0" { inherited } else { &own }, Some(entity.line));
        let (key, kind) = (layer.to_lowercase(), &*entity.kind);
        if entity.number(67, 0.0)? == 1.0 || kind == "VIEWPORT" {
            self.sheet.warn(line, "an entity in paper space is ignored".into());
            return Ok(());
        }
        self.found.layers.insert(layer.to_owned());
        let is_label = key == super::PARAMETERS && matches!(kind, "TEXT" | "MTEXT");
        if !is_label && kind != "INSERT" && !(self.is_wanted)(&key) {
            self.sheet.warn(line, format!("an entity on the layer {} is ignored", quoted(layer)));
            return Ok(());
        }
        // The others are in the coordinates of their own plane, which a mirror turns upside down.
        if !matches!(kind, "LINE" | "ELLIPSE" | "SPLINE" | "MTEXT") {
            if distance([0.0; 2], entity.point(210)?) > 1e-6 {
                self.sheet.warn(line, "an entity that does not lie flat is ignored".into());
                return Ok(());
            }
            placement = placement.around(Placement::scaled(entity.number(230, 1.0)?.signum(), 1.0));
        }
        let scale = distance([0.0; 2], placement.0[0]).max(distance([0.0; 2], placement.0[1]));
        if kind == "INSERT" {
            self.insert(entity, placement, layer, depth)?;
        } else if is_label {
            self.found.labels.push((
                entity.text(&[3, 1]),
                placement.apply(entity.point(10)?),
                entity.line,
            ));
        } else if let Some(corners) =
            flatten(entity, TOLERANCE / scale)?.filter(|corners| corners.len() > 1)
        {
            self.spend(corners.len())?;
            let corners = corners.into_iter().map(|at| placement.apply(at)).collect();
            self.found.lines.entry(key).or_default().push((corners, entity.line));
        } else {
            self.sheet.warn(
                line,
                format!("the entity {} on the layer {} is ignored", quoted(kind), quoted(layer)),
            );
        }
        Ok(())
    }

    fn insert(
        &mut self,
        entity: &Record<'_>,
        placement: Placement,
        layer: &str,
        depth: usize,
    ) -> Result<()> {
        let name = entity.text(&[2]);
        let Some(block) =
            self.file.blocks.get(&name.to_lowercase()).filter(|block| !block.parts.is_empty())
        else {
            self.sheet.warn(
                Some(entity.line),
                format!("the block {} is empty or in another file, and is ignored", quoted(&name)),
            );
            return Ok(());
        };
        if depth == NESTING_LIMIT {
            return Err(Error::new(format!("blocks nest over {NESTING_LIMIT} deep")));
        }
        let placement =
            placement.moved(entity.point(10)?).around(Placement::turned(entity.number(50, 0.0)?));
        let scaled = Placement::scaled(entity.number(41, 1.0)?, entity.number(42, 1.0)?)
            .moved(block.point(10)?.map(|base| -base));
        let (columns, rows) =
            (entity.number(70, 1.0)?.max(1.0) as usize, entity.number(71, 1.0)?.max(1.0) as usize);
        self.spend(columns.saturating_mul(rows))?;
        for copy in 0..columns * rows {
            let offset = [
                (copy % columns) as f64 * entity.number(44, 0.0)?,
                (copy / columns) as f64 * entity.number(45, 0.0)?,
            ];
            self.add(&block.parts, placement.moved(offset).around(scaled), layer, depth + 1)?;
        }
        Ok(())
    }
}
