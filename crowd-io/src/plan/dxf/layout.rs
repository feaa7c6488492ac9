//! Lays out the entities that have a role, in metres and as they are seen from above.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::rc::Rc;

use crowd_core::check_range;

use super::chains::Chain;
use super::faces::{Section, heights};
use super::figure::{self, Kind};
use super::hatch::Islands;
use super::labels::{self, Label};
use super::layers::{Layers, own_name, role_in_name};
use super::records::{File, Record};
use super::transform::{Transform, Vec3, from_above};
use super::walk::{Context, walk};
use crate::plan::areas::{self, Shape};
use crate::plan::builder::DrawingBuilder;
use crate::plan::corners::{Corner, extent, is_flat};
use crate::text::quoted;
use crate::{Result, Role};

/// How far a flattened curve strays, in metres.
const TOLERANCE_M: f64 = 0.005;
/// A polyline of the walls is a wall of its own width from this many metres on. Less is line weight.
const LEAST_WIDTH_M: f64 = 0.05;
/// Entities that never stand for a wall or an area.
const ANNOTATIONS: [&str; 13] = [
    "TEXT",
    "MTEXT",
    "ATTRIB",
    "ATTDEF",
    "DIMENSION",
    "LEADER",
    "MULTILEADER",
    "MLEADER",
    "POINT",
    "XLINE",
    "RAY",
    "IMAGE",
    "WIPEOUT",
];

/// What is drawn on one layer, with one role and within one clipping boundary.
pub(super) struct Batch {
    pub(super) layer: String,
    pub(super) role: Role,
    pub(super) clip: Option<Rc<Vec<Shape>>>,
    pub(super) lines: Vec<Chain>,
    pub(super) fills: Vec<Shape>,
    pub(super) faces: Vec<Vec<Vec3>>,
}

#[derive(Default)]
pub(super) struct Layout {
    /// The batches, by the layer's name in lower case, the role and the number of the clipping
    /// boundary.
    pub(super) batches: BTreeMap<(String, usize, usize), Batch>,
    pub(super) labels: Vec<Label>,
    /// The layers, in lower case, that have a shape, even if it is hidden.
    pub(super) layers_with_shapes: BTreeSet<String>,
    /// The drawing's builder, which so far holds only the warnings.
    pub(super) builder: DrawingBuilder,
    clip_numbers: HashMap<*const Vec<Shape>, usize>,
}

impl Layout {
    /// Lays out a file, whose unit is `metres` long.
    pub(super) fn new(file: &File<'_>, layers: &Layers, metres: f64) -> Result<Self> {
        let mut layout = Self::default();
        walk(file, metres, &mut |entity, context| layout.visit(entity, context, layers))?;
        Ok(layout)
    }

    /// The box round the ground, or if there is none, round all that is drawn.
    pub(super) fn extent(&self) -> [Corner; 2] {
        let has_ground = self.batches.values().any(|batch| batch.role == Role::Ground);
        let batches =
            self.batches.values().filter(|batch| !has_ground || batch.role == Role::Ground);
        extent(batches.flat_map(|batch| {
            let lines = batch.lines.iter().map(|line| &line.0);
            let flat = lines.chain(batch.fills.iter().flatten()).flatten().copied();
            let [min, max] =
                extent(flat.chain(batch.faces.iter().flatten().copied().map(from_above)));
            let [low, high] = match &batch.clip {
                Some(clip) => extent(clip.iter().flatten().flatten().copied()),
                None => [min, max],
            };
            let shown = [
                [0, 1].map(|axis| min[axis].max(low[axis])),
                [0, 1].map(|axis| max[axis].min(high[axis])),
            ];
            shown.into_iter().filter(move |_| (0..2).all(|axis| shown[0][axis] <= shown[1][axis]))
        }))
    }

    /// Lays out one entity or warns of it, and returns how much work that was.
    fn visit(
        &mut self,
        entity: &Record<'_>,
        context: &Context<'_>,
        layers: &Layers,
    ) -> Result<usize> {
        let line = Some(entity.line);
        let key = context.layer.to_lowercase();
        let kind = &*entity.kind;
        let layer_name = || quoted(own_name(context.layer));
        if entity.is_in_paper_space || kind == "VIEWPORT" {
            self.builder.warn(line, "an entity in paper space is ignored".into());
        } else if key == labels::LAYER && matches!(kind, "TEXT" | "MTEXT") {
            self.add_label(entity, context)?;
            return Ok(entity.size());
        } else if kind == "INSERT" {
            let message = "blocks that are empty or in another file are ignored";
            self.builder.warn_about(line, message, quoted(&entity.groups.text(&[2])));
            return Ok(entity.size());
        } else if let Some(layer) = layers.0.get(&key)
            && let Some(role) = layer.role
        {
            // The ground, exits and starts are helpers that people switch off to see the drawing.
            let is_hidden = match role.is_physical() {
                true => layer.is_hidden || context.is_in_frozen_block,
                false => !layer.is_hidden && context.is_in_frozen_block,
            };
            if is_hidden || context.is_invisible {
                let message = "entities that are frozen, switched off or invisible are ignored, on the layers";
                self.builder.warn_about(line, message, layer_name());
                self.layers_with_shapes.insert(key);
            } else {
                let read = if context.block.is_empty() { 0 } else { entity.size() };
                return Ok(read + self.add(entity, context, key, role)?);
            }
        } else {
            self.builder.warn_about(
                line,
                "entities are ignored on layers with no role",
                layer_name(),
            );
        }
        Ok(0)
    }

    fn add_label(&mut self, entity: &Record<'_>, context: &Context<'_>) -> Result<()> {
        let mut at = entity.groups.point(10)?;
        if entity.kind == "TEXT" {
            at = Transform::facing(entity.groups.normal()?).apply(at);
        }
        let at = from_above(context.transform.apply(at));
        self.labels.push(Label { text: entity.groups.text(&[3, 1]), at, line: entity.line });
        Ok(())
    }

    /// Adds an entity's figure to its batch, and returns the number of its corners.
    fn add(
        &mut self,
        entity: &Record<'_>,
        context: &Context<'_>,
        key: String,
        role: Role,
    ) -> Result<usize> {
        let line = Some(entity.line);
        let subject = || format!("{} on {}", quoted(&entity.kind), quoted(own_name(context.layer)));
        let scale = context.transform.scale();
        let figure = figure::of(entity, TOLERANCE_M / scale)?;
        let Some(figure) = figure.filter(|figure| figure.paths.iter().any(|path| path.len() > 1))
        else {
            let message = match ANNOTATIONS.contains(&&*entity.kind) {
                true => "texts and other annotations are ignored",
                false => {
                    "entities with no shape that can be read are ignored, and block nothing; explode them into lines"
                }
            };
            self.builder.warn_about(line, message, subject());
            return Ok(0);
        };
        let paths = figure.paths.into_iter().map(|path| super::placed(path, context.transform));
        let paths = paths.collect::<Result<Vec<_>>>()?;
        let corners = paths.iter().map(Vec::len).sum();
        self.layers_with_shapes.insert(key.clone());
        if !matches!(figure.kind, Kind::Path | Kind::Faces) && is_upright(&paths) {
            self.builder.warn_about(line, "shapes in a vertical plane are ignored", subject());
            return Ok(corners);
        }
        let batch = self.batch(key, role, context);
        let flat = |path: &Vec<Vec3>| Vec::from_iter(path.iter().copied().map(from_above));
        match figure.kind {
            Kind::Curve(width) if batch.role == Role::Walls && width * scale >= LEAST_WIDTH_M => {
                let width = check_range("a polyline's width", width * scale, 0.0..=1e6, "m")?;
                batch.fills.extend(areas::widened(flat(&paths[0]), width));
            }
            Kind::Curve(_) | Kind::Path => batch.lines.push((flat(&paths[0]), entity.line)),
            Kind::Fill(islands) => {
                batch.fills.extend(fill(paths.iter().map(flat).collect(), islands))
            }
            Kind::Patches => {
                let Section { lines, fills } = Section::new(paths, None);
                batch.lines.extend(lines.into_iter().map(|line| (line, entity.line)));
                batch.fills.extend(areas::union(fills));
            }
            Kind::Faces => batch.faces.extend(paths),
        }
        Ok(corners)
    }

    fn batch(&mut self, key: String, role: Role, context: &Context<'_>) -> &mut Batch {
        // Among openings, a block's name tells more than its lines do.
        let named = (role == Role::Openings).then(|| role_in_name(&context.block));
        let role = named.flatten().unwrap_or(role);
        let next = self.clip_numbers.len() + 1;
        let clip = context.clip.as_ref().map(Rc::as_ptr);
        let clip = clip.map_or(0, |clip| *self.clip_numbers.entry(clip).or_insert(next));
        self.batches.entry((key, role as usize, clip)).or_insert_with(|| Batch {
            layer: context.layer.to_owned(),
            role,
            clip: context.clip.clone(),
            lines: Vec::new(),
            fills: Vec::new(),
            faces: Vec::new(),
        })
    }
}

/// Whether a shape has height, and from above is only a line.
fn is_upright(paths: &[Vec<Vec3>]) -> bool {
    let [low, high] = heights(paths.iter().flatten());
    high - low > TOLERANCE_M
        && is_flat(&Vec::from_iter(paths.iter().flatten().copied().map(from_above)))
}

/// The area that a hatch fills.
fn fill(boundaries: Vec<Vec<Corner>>, islands: Islands) -> Vec<Shape> {
    let shapes = areas::inside_odd(boundaries);
    match islands {
        Islands::Alternate => shapes,
        Islands::Ignored => areas::filled(&shapes),
        Islands::Outermost => {
            let holes = shapes.iter().flat_map(|shape| &shape[1..]);
            let holes = areas::union(holes.map(|hole| vec![hole.iter().rev().copied().collect()]));
            if holes.is_empty() { shapes } else { areas::difference(&shapes, &holes) }
        }
    }
}
