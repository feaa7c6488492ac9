//! Well-known text.
//!
//! The `wkt` crate parses it. A scan beforehand adds what that lacks: the line of a fault, a limit
//! on nesting, and notice of text after the first geometry.

use std::ops::Range;

use crowd_core::{Point, Polygon};
use wkt::Wkt;
use wkt::types::LineString;

use crate::{Error, Result, Unit};

const NESTING_LIMIT: usize = 32;
const WORDS: [&str; 7] = ["POLYGON", "MULTIPOLYGON", "GEOMETRYCOLLECTION", "EMPTY", "Z", "M", "ZM"];

/// Every polygon in `text`, which holds polygons, multipolygons and collections of them.
///
/// # Errors
/// If the text is malformed, holds another kind of geometry, nests over 32 brackets deep, or has
/// a ring that [`Polygon`] refuses.
pub fn polygons_from_wkt(text: &str) -> Result<Vec<Polygon>> {
    polygons_in(text, Unit::Metres)
}

/// A `POLYGON`, or else a `MULTIPOLYGON`, to a micrometre. Each is given as its outline and then its
/// holes, as by [`Plan::outlines`](crowd_core::Plan::outlines).
/// The points must be finite.
pub fn to_wkt(polygons: &[Vec<Vec<Point>>]) -> String {
    let short = |metres: f64| (metres * 1e6).round() / 1e6 + 0.0;
    let list = |items: Vec<String>| format!("({})", items.join(", "));
    let ring = |ring: &Vec<Point>| {
        list(
            ring.iter()
                .chain(ring.first())
                .map(|at| format!("{} {}", short(at.x), short(at.y)))
                .collect(),
        )
    };
    let polygon = |rings: &Vec<Vec<Point>>| list(rings.iter().map(ring).collect());
    match polygons {
        [] => "POLYGON EMPTY".into(),
        [one] => format!("POLYGON {}", polygon(one)),
        _ => format!("MULTIPOLYGON {}", list(polygons.iter().map(polygon).collect())),
    }
}

pub(super) fn polygons_in(text: &str, unit: Unit) -> Result<Vec<Polygon>> {
    // PostGIS puts `SRID=25832;` first.
    let srid = text.split_once(';').filter(|(head, _)| {
        head.get(..5).is_some_and(|word| word.eq_ignore_ascii_case("SRID=")) && !head.contains('(')
    });
    let text = srid.map_or(text, |(_, rest)| rest);
    let layout = Layout::scan(text)?;
    let (mut polygons, mut ring_lines) = (Vec::new(), layout.ring_lines.into_iter());
    for (span, line) in layout.geometries {
        let geometry = text[span].trim().replace(char::is_whitespace, " ").parse::<Wkt<f64>>();
        let geometry = geometry
            .map_err(|cause| Error::new(format!("malformed WKT: {cause}")).on_line(line))?;
        collect(&geometry, unit, &mut ring_lines, &mut polygons)?;
    }
    Ok(polygons)
}

fn collect(
    geometry: &Wkt<f64>,
    unit: Unit,
    ring_lines: &mut impl Iterator<Item = usize>,
    polygons: &mut Vec<Polygon>,
) -> Result<()> {
    let parts = match geometry {
        Wkt::Polygon(polygon) => std::slice::from_ref(polygon),
        Wkt::MultiPolygon(several) => several.polygons(),
        Wkt::GeometryCollection(collection) => {
            return collection
                .geometries()
                .iter()
                .try_for_each(|part| collect(part, unit, ring_lines, polygons));
        }
        _ => return Err(Error::new("only polygons can be ground")),
    };
    let corners = |ring: &LineString<f64>| {
        ring.coords()
            .iter()
            .map(|at| [at.x, at.y].map(|length| length / unit.per_metre()))
            .collect::<Vec<_>>()
    };
    for part in parts {
        let mut polygon: Option<Polygon> = None;
        for ring in part.rings() {
            let line = ring_lines.next().unwrap_or(1);
            let built = match polygon {
                None => Polygon::new(corners(ring)),
                Some(outline) => outline.with_hole(corners(ring)),
            };
            polygon = Some(built.map_err(|cause| Error::new(cause).on_line(line))?);
        }
        polygons.extend(polygon);
    }
    Ok(())
}

#[derive(Default)]
struct Layout {
    /// Each outermost geometry's bytes and first line.
    geometries: Vec<(Range<usize>, usize)>,
    /// The line on which each ring starts.
    ring_lines: Vec<usize>,
}

impl Layout {
    fn scan(text: &str) -> Result<Self> {
        let (mut layout, mut depth, mut start, mut previous) = (Self::default(), 0, None, "");
        for (offset, line, token) in tokens(text) {
            let fault = |cause: String| Err(Error::new(cause).on_line(line));
            let shown = || token.chars().take(30).collect::<String>();
            let ends_geometry = match token {
                "(" if depth == NESTING_LIMIT => {
                    return fault(format!("brackets nest over {NESTING_LIMIT} deep"));
                }
                "(" => {
                    depth += 1;
                    false
                }
                ")" if depth == 0 => return fault("this `)` closes nothing".into()),
                ")" => {
                    depth -= 1;
                    depth == 0
                }
                "," => false,
                _ if WORDS.iter().any(|word| word.eq_ignore_ascii_case(token)) => {
                    depth == 0 && token.eq_ignore_ascii_case("EMPTY")
                }
                _ if token.parse::<f64>().is_ok_and(f64::is_finite) && depth > 0 => {
                    layout.ring_lines.extend((previous == "(").then_some(line));
                    false
                }
                _ => {
                    return fault(format!(
                        "{:?} is neither a finite number in brackets nor POLYGON, MULTIPOLYGON or GEOMETRYCOLLECTION",
                        shown()
                    ));
                }
            };
            let (first, first_line) = *start.get_or_insert((offset, line));
            if ends_geometry {
                layout.geometries.push((first..offset + token.len(), first_line));
                start = None;
            }
            previous = token;
        }
        match start {
            Some((_, line)) => {
                Err(Error::new("the geometry that starts here is cut short").on_line(line))
            }
            None => Ok(layout),
        }
    }
}

/// Brackets, commas and the words between them, each with its byte offset and line.
fn tokens(text: &str) -> impl Iterator<Item = (usize, usize, &str)> {
    let is_break = |symbol: char| symbol.is_whitespace() || "(),".contains(symbol);
    let (mut offset, mut line) = (0, 1);
    std::iter::from_fn(move || {
        let rest = text[offset..].trim_start();
        let start = text.len() - rest.len();
        line += text[offset..start].matches('\n').count();
        offset = start + rest.find(is_break).unwrap_or(rest.len()).max(1);
        (!rest.is_empty()).then(|| (start, line, &text[start..offset]))
    })
    .fuse()
}
