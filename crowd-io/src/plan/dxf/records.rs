//! The group codes of ASCII DXF, gathered into records.

use std::collections::HashMap;

use crate::text::quoted;
use crate::{Error, Result};

/// What a group with the code 0 starts, or in the header one with the code 9.
#[derive(Clone)]
pub(super) struct Record<'a> {
    /// In capitals.
    pub(super) kind: String,
    pub(super) line: usize,
    /// Each one's code, value and line.
    groups: Vec<(i32, &'a str, usize)>,
    /// A polyline's vertices, or a block's entities.
    pub(super) parts: Vec<Record<'a>>,
}

#[derive(Default)]
pub(super) struct File<'a> {
    pub(super) header: Vec<Record<'a>>,
    /// By name, in lower case.
    pub(super) blocks: HashMap<String, Record<'a>>,
    pub(super) entities: Vec<Record<'a>>,
}

fn number(&(code, value, line): &(i32, &str, usize)) -> Result<f64> {
    let number = value.parse().ok().filter(|number: &f64| number.is_finite());
    number.ok_or_else(|| {
        Error::new(format!(
            "group {code} must be a number with a decimal point, not {}",
            quoted(value)
        ))
        .on_line(line)
    })
}

impl Record<'_> {
    /// With `\U+00E4` and the like spelled out.
    pub(super) fn text(&self, codes: &[i32]) -> String {
        let raw = String::from_iter(
            self.groups.iter().filter(|group| codes.contains(&group.0)).map(|group| group.1),
        );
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

    pub(super) fn number(&self, code: i32, default: f64) -> Result<f64> {
        self.groups.iter().find(|group| group.0 == code).map_or(Ok(default), number)
    }

    pub(super) fn numbers(&self, code: i32) -> Result<Vec<f64>> {
        self.groups.iter().filter(|group| group.0 == code).map(number).collect()
    }

    pub(super) fn flags(&self) -> Result<u32> {
        Ok(self.number(70, 0.0)? as u32)
    }

    /// The x with this code, and its y.
    pub(super) fn point(&self, code: i32) -> Result<[f64; 2]> {
        Ok([self.number(code, 0.0)?, self.number(code + 10, 0.0)?])
    }

    /// Every point with this code, and the bulge that follows each.
    pub(super) fn vertices(&self, code: i32) -> Result<Vec<([f64; 2], f64)>> {
        let mut vertices: Vec<([f64; 2], f64)> = Vec::new();
        for group in &self.groups {
            match vertices.last_mut() {
                _ if group.0 == code => vertices.push(([number(group)?, f64::NAN], 0.0)),
                Some((at, _)) if group.0 == code + 10 => at[1] = number(group)?,
                Some((_, bulge)) if group.0 == 42 => *bulge = number(group)?,
                _ => {}
            }
        }
        if vertices.iter().any(|(at, _)| at[1].is_nan()) {
            return Err(Error::new("a vertex has no y").on_line(self.line));
        }
        Ok(vertices)
    }

    pub(super) fn size(&self) -> usize {
        1 + self.groups.len() + self.parts.len()
    }
}

impl<'a> File<'a> {
    pub(super) fn parse(text: &'a str) -> Result<Self> {
        let (mut file, mut section, mut block) =
            (Self::default(), String::new(), None::<Record<'a>>);
        for record in records(text)? {
            match (&*section, &*record.kind) {
                (_, "SECTION") => section = record.text(&[2]).to_uppercase(),
                (_, "ENDSEC") => section.clear(),
                ("HEADER", _) => file.header.push(record),
                ("BLOCKS", "BLOCK") => block = Some(record),
                ("BLOCKS", "ENDBLK") => file
                    .blocks
                    .extend(block.take().map(|block| (block.text(&[2]).to_lowercase(), block))),
                ("BLOCKS", _) => {
                    if let Some(block) = &mut block {
                        push(&mut block.parts, record)
                    }
                }
                ("ENTITIES", _) => push(&mut file.entities, record),
                _ => {}
            }
        }
        if !section.is_empty() {
            return Err(Error::new(format!(
                "the file is cut short, in its section {}",
                quoted(&section)
            ))
            .on_line(text.lines().count()));
        }
        Ok(file)
    }
}

fn push<'a>(entities: &mut Vec<Record<'a>>, record: Record<'a>) {
    match (entities.last_mut(), &*record.kind) {
        (Some(last), "VERTEX") if last.kind == "POLYLINE" => last.parts.push(record),
        (_, "SEQEND") => {}
        _ => entities.push(record),
    }
}

fn records(text: &str) -> Result<Vec<Record<'_>>> {
    // A value may be blank, so blank lines are dropped only before a code, or if every other line is one.
    let is_double_spaced =
        text.trim_start().lines().skip(1).step_by(2).all(|line| line.trim().is_empty());
    let mut lines = (1..).zip(text.lines().map(str::trim));
    let mut records: Vec<Record<'_>> = Vec::new();
    while let Some((line, code)) = lines.find(|(_, code)| !code.is_empty()) {
        let code: i32 = code.parse().map_err(|_| {
            Error::new(format!("{} is not a DXF group code", quoted(code))).on_line(line)
        })?;
        let may_be_blank = !matches!(code, 0 | 9..=99 | 210..=239);
        let value = if may_be_blank {
            lines.nth(is_double_spaced.into())
        } else {
            lines.find(|(_, value)| !value.is_empty())
        };
        let (line, value) = value
            .ok_or_else(|| Error::new("the file is cut short, after a group code").on_line(line))?;
        match (code, records.last_mut()) {
            (0, _) if value.eq_ignore_ascii_case("EOF") => break,
            (0 | 9, _) => records.push(Record {
                kind: value.to_uppercase(),
                line,
                groups: Vec::new(),
                parts: Vec::new(),
            }),
            (_, Some(record)) => record.groups.push((code, value, line)),
            (_, None) => {}
        }
    }
    Ok(records)
}
