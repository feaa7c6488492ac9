//! Visits every entity of the model, through the blocks that hold it.

use std::rc::Rc;

use super::clip;
use super::records::{File, LayerState, Record};
use super::transform::{Transform, from_above};
use crate::plan::areas::{self, Shape};
use crate::{Error, Result};

const NESTING_LIMIT: usize = 32;

/// Where an entity is, and what it has from the blocks round it.
#[derive(Clone)]
pub(super) struct Context<'a> {
    pub(super) transform: Transform,
    /// The entity's layer. In a block, layer 0 stands for the layer of the block's reference.
    pub(super) layer: &'a str,
    /// Whether the entity, or a block round it, is marked as invisible.
    pub(super) is_invisible: bool,
    /// Whether a block round the entity is inserted on a frozen layer.
    pub(super) is_in_frozen_block: bool,
    /// The name of the innermost block round the entity.
    pub(super) block: Rc<str>,
    /// The area outside which the entity is not shown.
    pub(super) clip: Option<Rc<Vec<Shape>>>,
    depth: usize,
}

/// A function that is given each entity, and returns how many corners it has made of it.
///
/// The function gets an INSERT only if the block is missing, and an entity of paper space as it is.
pub(super) type Visitor<'a, 'v> = &'v mut dyn FnMut(&'a Record<'a>, &Context<'a>) -> Result<usize>;

/// Visits every entity of a file, whose unit is `metres` long.
pub(super) fn walk<'a>(file: &'a File<'a>, metres: f64, visit: Visitor<'a, '_>) -> Result<()> {
    let context = Context {
        transform: Transform::scaled([metres; 3]),
        layer: "0",
        is_invisible: false,
        is_in_frozen_block: false,
        block: "".into(),
        clip: None,
        depth: 0,
    };
    Walk { file, visit, work: 0 }.all(&file.entities, &context)
}

struct Walk<'a, 'v> {
    file: &'a File<'a>,
    visit: Visitor<'a, 'v>,
    work: usize,
}

impl<'a> Walk<'a, '_> {
    /// Counts work against a limit, since nested blocks can multiply a small file without end.
    fn spend(&mut self, corners: usize) -> Result<()> {
        self.work = self.work.saturating_add(corners);
        super::check_corners(self.work)
    }

    fn all(&mut self, entities: &'a [Record<'a>], outer: &Context<'a>) -> Result<()> {
        entities.iter().try_for_each(|entity| {
            self.one(entity, outer).map_err(|error| {
                let line = error.line().unwrap_or(entity.line);
                error.on_line(line)
            })
        })
    }

    fn one(&mut self, entity: &'a Record<'a>, outer: &Context<'a>) -> Result<()> {
        let has_own_layer = !matches!(&*entity.layer, "" | "0");
        let context = Context {
            layer: if has_own_layer { &entity.layer } else { outer.layer },
            is_invisible: outer.is_invisible || entity.is_invisible,
            ..outer.clone()
        };
        if entity.kind == "INSERT" && !entity.is_in_paper_space {
            let name = entity.groups.text(&[2]);
            let block = self.file.blocks.get(&name.to_lowercase());
            if let Some(block) = block.filter(|block| !block.parts.is_empty()) {
                self.spend(entity.size() + block.groups.0.len())?;
                return self.insert(entity, block, Context { block: name.into(), ..context });
            }
        }
        let corners = (self.visit)(entity, &context)?;
        self.spend(corners.max(1))
    }

    fn insert(
        &mut self,
        insert: &Record<'_>,
        block: &'a Record<'a>,
        mut context: Context<'a>,
    ) -> Result<()> {
        if context.depth == NESTING_LIMIT {
            return Err(Error::new(format!("blocks nest over {NESTING_LIMIT} deep")));
        }
        context.depth += 1;
        context.is_in_frozen_block |= self.file.layer_state(context.layer) == LayerState::Frozen;
        let groups = insert.groups;
        let at = (context.transform.around(Transform::facing(groups.normal()?)))
            .moved(groups.point(10)?)
            .around(Transform::turned(groups.number(50, 0.0)?));
        let scales = [groups.number(41, 1.0)?, groups.number(42, 1.0)?, groups.number(43, 1.0)?];
        let scaled = Transform::scaled(scales).moved(block.groups.point(10)?.map(|base| -base));
        if let Some(boundary) = clip::boundary(self.file, insert)? {
            self.spend(boundary.len())?;
            let placed = super::placed(boundary, at.around(scaled))?;
            let own = areas::inside_odd(vec![placed.into_iter().map(from_above).collect()]);
            let shown = match &context.clip {
                Some(outer) => areas::intersection(&own, outer),
                None => own,
            };
            context.clip = Some(Rc::new(shown));
        }
        let columns = groups.number(70, 1.0)?.max(1.0) as usize;
        let rows = groups.number(71, 1.0)?.max(1.0) as usize;
        let spacing = [groups.number(44, 0.0)?, groups.number(45, 0.0)?];
        self.spend(columns.saturating_mul(rows))?;
        for copy in 0..columns * rows {
            let offset =
                [(copy % columns) as f64 * spacing[0], (copy / columns) as f64 * spacing[1], 0.0];
            context.transform = at.moved(offset).around(scaled);
            self.all(&block.parts, &context)?;
        }
        Ok(())
    }
}
