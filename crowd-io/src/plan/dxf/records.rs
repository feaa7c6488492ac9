//! A drawing's groups, gathered into entities, blocks, layers and objects.

use std::collections::HashMap;

use super::groups::Group;
use super::transform::Vec3;
use crate::text::quoted;
use crate::{Error, Result};

/// A run of groups: a whole record, or a part of one.
#[derive(Clone, Copy)]
pub(super) struct Groups<'a>(pub(super) &'a [Group<'a>]);

/// What a group with the code 0 starts.
pub(super) struct Record<'a> {
    /// The record's type in capitals, such as `LINE`.
    pub(super) kind: String,
    pub(super) line: usize,
    pub(super) groups: Groups<'a>,
    /// The name of an entity's layer.
    pub(super) layer: String,
    pub(super) is_invisible: bool,
    pub(super) is_in_paper_space: bool,
    /// A polyline's vertices, or a block's entities.
    pub(super) parts: Vec<Record<'a>>,
}

/// Whether a CAD program shows a layer.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum LayerState {
    On,
    /// The layer's own entities are hidden.
    Off,
    /// The layer's entities are hidden, and so is everything in the blocks that are inserted on it.
    Frozen,
}

/// The parts of a drawing. Names and handles are in lower case.
#[derive(Default)]
pub(super) struct File<'a> {
    header: Option<Groups<'a>>,
    layers: HashMap<String, LayerState>,
    pub(super) blocks: HashMap<String, Record<'a>>,
    pub(super) entities: Vec<Record<'a>>,
    /// Dictionaries and clipping boundaries, by their handles.
    pub(super) objects: HashMap<String, Record<'a>>,
}

impl<'a> Groups<'a> {
    pub(super) fn with_code(self, code: i32) -> impl Iterator<Item = &'a Group<'a>> {
        self.0.iter().filter(move |group| group.code == code)
    }

    /// Each run that starts with a group of this code. Groups before the first are left out.
    pub(super) fn runs(self, code: i32) -> impl Iterator<Item = Self> {
        let runs = self.0.chunk_by(move |_, next| next.code != code);
        runs.filter(move |run| run[0].code == code).map(Self)
    }

    /// The groups before the first with one of `codes`.
    pub(super) fn before(self, codes: &[i32]) -> Self {
        Self(self.0.split(|group| codes.contains(&group.code)).next().unwrap_or_default())
    }

    /// The values with these codes, joined, with `\U+00E4` and the like spelled out.
    pub(super) fn text(self, codes: &[i32]) -> String {
        let groups = self.0.iter().filter(|group| codes.contains(&group.code));
        let raw = String::from_iter(groups.map(|group| group.value));
        let mut pieces = raw.split("\\U+");
        let first = pieces.next().unwrap_or_default().to_owned();
        pieces.fold(first, |text, piece| {
            match piece
                .get(..4)
                .and_then(|digits| char::from_u32(u32::from_str_radix(digits, 16).ok()?))
            {
                Some(letter) => text + letter.encode_utf8(&mut [0; 4]) + &piece[4..],
                None => text + "\\U+" + piece,
            }
        })
    }

    pub(super) fn number(self, code: i32, default: f64) -> Result<f64> {
        self.with_code(code).next().map_or(Ok(default), Group::number)
    }

    pub(super) fn numbers(self, code: i32) -> Result<Vec<f64>> {
        self.with_code(code).map(Group::number).collect()
    }

    /// Whether any of the bits of `mask` is set in the group with this code.
    pub(super) fn has_flag(self, code: i32, mask: u32) -> Result<bool> {
        Ok(self.number(code, 0.0)? as u32 & mask != 0)
    }

    /// The x with this code, and its y and z.
    pub(super) fn point(self, code: i32) -> Result<Vec3> {
        Ok([self.number(code, 0.0)?, self.number(code + 10, 0.0)?, self.number(code + 20, 0.0)?])
    }

    /// The direction that is up for an entity.
    pub(super) fn normal(self) -> Result<Vec3> {
        Ok([self.number(210, 0.0)?, self.number(220, 0.0)?, self.number(230, 1.0)?])
    }

    /// Every point with this code.
    pub(super) fn points(self, code: i32) -> Result<Vec<Vec3>> {
        let point = |run: Self| match run.with_code(code + 10).next() {
            Some(_) => run.point(code),
            None => Err(Error::new("a vertex has no y").on_line(run.0[0].line)),
        };
        self.runs(code).map(point).collect()
    }
}

impl<'a> Record<'a> {
    fn new(run: Groups<'a>) -> Self {
        let is_set = |code| run.number(code, 0.0).is_ok_and(|value| value == 1.0);
        Self {
            kind: run.0[0].value.to_uppercase(),
            line: run.0[0].line,
            groups: run,
            layer: run.text(&[8]),
            is_invisible: is_set(60),
            is_in_paper_space: is_set(67),
            parts: Vec::new(),
        }
    }

    /// How much work the record is to read.
    pub(super) fn size(&self) -> usize {
        self.groups.0.len() + self.parts.len()
    }
}

impl<'a> File<'a> {
    pub(super) fn new(groups: &'a [Group<'a>]) -> Result<Self> {
        let mut file = Self::default();
        let mut section = String::new();
        let mut block: Option<Record<'a>> = None;
        for record in Groups(groups).runs(0).map(Record::new) {
            let name = |code| record.groups.text(&[code]).to_lowercase();
            match (&*section, &*record.kind) {
                (_, "SECTION") => {
                    let name = record.groups.with_code(2).next();
                    section = name.map_or("", |group| group.value).to_uppercase();
                    file.header = file.header.or((section == "HEADER").then_some(record.groups));
                }
                (_, "ENDSEC") => section.clear(),
                ("TABLES", "LAYER") => _ = file.layers.insert(name(2), layer_state(record.groups)?),
                ("BLOCKS", "BLOCK") => block = Some(record),
                ("BLOCKS", "ENDBLK") => file.blocks.extend(
                    block.take().map(|block| (block.groups.text(&[2]).to_lowercase(), block)),
                ),
                ("BLOCKS", _) => {
                    if let Some(block) = &mut block {
                        push(&mut block.parts, record);
                    }
                }
                ("ENTITIES", _) => push(&mut file.entities, record),
                ("OBJECTS", "DICTIONARY" | "SPATIAL_FILTER") => {
                    _ = file.objects.insert(name(5), record)
                }
                _ => {}
            }
        }
        if !section.is_empty() {
            let cause = format!("the file is cut short, in its section {}", quoted(&section));
            return Err(Error::new(cause).on_line(groups.last().map_or(1, |group| group.line)));
        }
        Ok(file)
    }

    /// The whole number that the header gives a variable such as `$INSUNITS`, or else 0.
    pub(super) fn variable(&self, name: &str) -> Result<f64> {
        let mut variables = self.header.into_iter().flat_map(|header| header.runs(9));
        let found = variables.find(|run| run.0[0].value.eq_ignore_ascii_case(name));
        found.map_or(Ok(0.0), |run| run.number(70, 0.0))
    }

    pub(super) fn layer_state(&self, name: &str) -> LayerState {
        self.layers.get(&name.to_lowercase()).copied().unwrap_or(LayerState::On)
    }
}

fn layer_state(layer: Groups<'_>) -> Result<LayerState> {
    Ok(if layer.has_flag(70, 1)? {
        LayerState::Frozen
    } else if layer.number(62, 0.0)? < 0.0 {
        // A negative colour is how a file says that the layer is off.
        LayerState::Off
    } else {
        LayerState::On
    })
}

fn push<'a>(entities: &mut Vec<Record<'a>>, record: Record<'a>) {
    match (entities.last_mut(), &*record.kind) {
        (Some(last), "VERTEX") if last.kind == "POLYLINE" => last.parts.push(record),
        (_, "SEQEND") => {}
        _ => entities.push(record),
    }
}
