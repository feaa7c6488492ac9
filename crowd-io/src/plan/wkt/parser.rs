//! The grammar of well-known text, and the tables that programs wrap round it.

use super::{Geometries, Ring, arc};
use crate::plan::builder::CORNER_LIMIT;
use crate::plan::corners::Corner;
use crate::text::quoted;
use crate::{Error, Result};

const NESTING_LIMIT: usize = 32;
/// The symbols that stand between geometries in CSV and SQL.
const SEPARATORS: [&str; 4] = [",", ";", "\"", "'"];
const SYMBOLS: &str = "(),;\"'|";

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Surface,
    Surfaces,
    Line,
    Arcs,
    CompoundCurve,
    /// Points and sets of lines.
    Other,
}

const KINDS: [(&str, Kind); 15] = [
    ("POLYGON", Kind::Surface),
    ("CURVEPOLYGON", Kind::Surface),
    ("TRIANGLE", Kind::Surface),
    ("MULTIPOLYGON", Kind::Surfaces),
    ("MULTISURFACE", Kind::Surfaces),
    ("POLYHEDRALSURFACE", Kind::Surfaces),
    ("TIN", Kind::Surfaces),
    ("GEOMETRYCOLLECTION", Kind::Surfaces),
    ("LINESTRING", Kind::Line),
    ("CIRCULARSTRING", Kind::Arcs),
    ("COMPOUNDCURVE", Kind::CompoundCurve),
    ("POINT", Kind::Other),
    ("MULTIPOINT", Kind::Other),
    ("MULTILINESTRING", Kind::Other),
    ("MULTICURVE", Kind::Other),
];

fn is_dimension(word: &str) -> bool {
    ["Z", "M", "ZM"].iter().any(|suffix| suffix.eq_ignore_ascii_case(word))
}

/// The kind of geometry that a word names. PostGIS and QGIS join a `Z` or `M` to the word.
fn kind_of(word: &str) -> Option<Kind> {
    KINDS.iter().find_map(|&(name, kind)| {
        let (stem, rest) = word.split_at_checked(name.len())?;
        (stem.eq_ignore_ascii_case(name) && (rest.is_empty() || is_dimension(rest))).then_some(kind)
    })
}

fn srid_of(word: &str) -> Option<&str> {
    let (key, rest) = word.split_at_checked(5)?;
    key.eq_ignore_ascii_case("SRID=").then_some(rest)
}

/// Symbols, and the words between them. After the last comes the empty word.
#[derive(Clone, Copy)]
struct Tokens<'a> {
    rest: &'a str,
    line: usize,
}

impl<'a> Tokens<'a> {
    fn take(&mut self) -> &'a str {
        let text = self.rest.trim_start();
        self.line += self.rest[..self.rest.len() - text.len()].matches('\n').count();
        let is_break = |symbol: char| symbol.is_whitespace() || SYMBOLS.contains(symbol);
        let (token, rest) = text.split_at(text.find(is_break).map_or(text.len(), |end| end.max(1)));
        self.rest = rest;
        token
    }

    fn peek(mut self) -> &'a str {
        self.take()
    }

    /// Whether a geometry comes next, and not a mere name such as `Polygon (east)`.
    fn starts_geometry(mut self) -> bool {
        if kind_of(self.take()).is_none() {
            return false;
        }
        if is_dimension(self.peek()) {
            self.take();
        }
        match [self.take(), self.take()] {
            ["(", first] => {
                first == "(" || kind_of(first).is_some() || first.parse::<f64>().is_ok()
            }
            [word, _] => word.eq_ignore_ascii_case("EMPTY"),
        }
    }
}

struct Parser<'a> {
    tokens: Tokens<'a>,
    /// The line on which the outermost geometry starts.
    first_line: usize,
    depth: usize,
    corner_count: usize,
    found: Geometries,
}

pub(super) fn parse(text: &str) -> Result<Geometries> {
    let header = text.trim_start().lines().next().unwrap_or_default().to_lowercase();
    let tokens = Tokens { rest: text, line: 1 };
    let is_table = !header.contains('(')
        && kind_of(tokens.peek()).is_none()
        && ["wkt", "geom", "st_as"].iter().any(|name| header.contains(name));
    let columns = header.split([',', ';', '\t', '|']).filter(|name| !name.trim().is_empty());
    let found =
        Geometries { has_other_columns: is_table && columns.count() > 1, ..Geometries::default() };
    let mut parser = Parser { tokens, first_line: 1, depth: 0, corner_count: 0, found };
    loop {
        let mut ahead = parser.tokens;
        let token = ahead.take();
        parser.first_line = ahead.line;
        if token.is_empty() {
            return Ok(parser.found);
        } else if let Some(code) = srid_of(token) {
            parser.tokens = ahead;
            parser.set_srid(code)?;
        } else if is_binary(token) {
            let cause = "the geometry is in hexadecimal WKB; select it with ST_AsEWKT, to get text";
            return Err(Error::new(cause).on_line(ahead.line));
        } else if SEPARATORS.contains(&token) || is_table && !parser.tokens.starts_geometry() {
            parser.tokens = ahead;
        } else {
            parser.surface()?;
        }
    }
}

/// Whether a token is hexadecimal WKB. The shortest polygon has over 100 digits, and no id has as
/// many.
fn is_binary(token: &str) -> bool {
    token.len() > 100 && token.bytes().all(|byte| byte.is_ascii_hexdigit())
}

impl Parser<'_> {
    fn fault(&self, cause: String) -> Error {
        Error::new(cause).on_line(self.tokens.line)
    }

    /// The error for the token that was just taken, where `expected` should have been.
    fn unexpected(&self, token: &str, expected: &str) -> Error {
        let is_known = SYMBOLS.contains(token) || token.parse().is_ok_and(f64::is_finite);
        match token {
            "" => Error::new("the geometry that starts here is cut short").on_line(self.first_line),
            ")" if self.depth == 0 => self.fault("this `)` closes nothing".into()),
            _ if is_known && self.depth > 0 => self.malformed(&format!("expected {expected}")),
            _ => self.fault(format!(
                "{} is neither a finite number in brackets nor POLYGON, MULTIPOLYGON or GEOMETRYCOLLECTION",
                quoted(token)
            )),
        }
    }

    fn malformed(&self, cause: &str) -> Error {
        let line = self.tokens.line;
        let place =
            if line == self.first_line { String::new() } else { format!(" on line {line}") };
        Error::new(format!("malformed WKT{place}: {cause}")).on_line(self.first_line)
    }

    fn set_srid(&mut self, code: &str) -> Result<()> {
        let code: i64 =
            code.parse().map_err(|_| self.fault(format!("{} is no SRID", quoted(code))))?;
        // PostGIS writes 0 or -1 where there is no system.
        if code <= 0 {
            return Ok(());
        }
        let name = format!("EPSG:{code}");
        match self.found.system.replace(name.clone()) {
            Some(other) if other != name => Err(self.fault(format!(
                "the geometries are in both {other} and {name}; save them all in one system"
            ))),
            _ => Ok(()),
        }
    }

    /// Takes the word for a geometry's kind. Within another geometry it may be left out, for `usual`.
    fn kind(&mut self, usual: Kind, allowed: &[Kind]) -> Result<Kind> {
        let next = self.tokens.peek();
        if self.depth > 0 && (next == "(" || next.eq_ignore_ascii_case("EMPTY")) {
            return Ok(usual);
        }
        let word = self.tokens.take();
        let kind = kind_of(word).ok_or_else(|| self.unexpected(word, "`(`"))?;
        if !allowed.contains(&kind) {
            return Err(self.fault(format!("only polygons can be ground, not {}", quoted(word))));
        }
        if is_dimension(self.tokens.peek()) {
            self.tokens.take();
        }
        Ok(kind)
    }

    /// Takes `EMPTY`, or items in brackets with commas between.
    fn list(&mut self, mut item: impl FnMut(&mut Self) -> Result<()>) -> Result<()> {
        match self.tokens.take() {
            word if word.eq_ignore_ascii_case("EMPTY") => return Ok(()),
            "(" if self.depth == NESTING_LIMIT => {
                return Err(self.fault(format!("brackets nest over {NESTING_LIMIT} deep")));
            }
            "(" => self.depth += 1,
            other => return Err(self.unexpected(other, "`(`")),
        }
        loop {
            item(self)?;
            match self.tokens.take() {
                "," => {}
                ")" => break,
                other => return Err(self.unexpected(other, "`,` or `)`")),
            }
        }
        self.depth -= 1;
        Ok(())
    }

    fn surface(&mut self) -> Result<()> {
        if self.kind(Kind::Surface, &[Kind::Surface, Kind::Surfaces])? == Kind::Surfaces {
            return self.list(Self::surface);
        }
        let mut rings = Vec::new();
        self.list(|parser| {
            let mut ahead = parser.tokens;
            ahead.take();
            let mut corners = Vec::new();
            parser.curve(&mut corners)?;
            rings.extend((!corners.is_empty()).then_some(Ring { corners, line: ahead.line }));
            Ok(())
        })?;
        self.found.surfaces.push(rings);
        Ok(())
    }

    fn curve(&mut self, corners: &mut Vec<Corner>) -> Result<()> {
        match self.kind(Kind::Line, &[Kind::Line, Kind::Arcs, Kind::CompoundCurve])? {
            Kind::CompoundCurve => self.list(|parser| parser.curve(corners))?,
            Kind::Arcs => {
                let points = self.points()?;
                if points.len() % 2 == 0 {
                    return Err(self.malformed("a CIRCULARSTRING needs an odd number of points"));
                }
                corners.push(points[0]);
                for three in points.windows(3).step_by(2) {
                    let arc = arc::through([three[0], three[1], three[2]]);
                    self.corner_count += arc.len();
                    if self.corner_count > CORNER_LIMIT {
                        return Err(
                            self.fault(format!("the arcs have over {CORNER_LIMIT} corners"))
                        );
                    }
                    corners.extend(arc);
                }
            }
            _ => corners.extend(self.points()?),
        }
        Ok(())
    }

    /// Takes a list of points. Each has two to four numbers, whatever the geometry's word says.
    fn points(&mut self) -> Result<Vec<Corner>> {
        let mut points = Vec::new();
        let mut dimensions = None;
        self.list(|parser| {
            points.push([parser.coordinate()?, parser.coordinate()?]);
            let mut count = 2;
            // A height or measure that is not known is written as NaN.
            while count < 4 && parser.tokens.peek().parse::<f64>().is_ok() {
                parser.tokens.take();
                count += 1;
            }
            match *dimensions.get_or_insert(count) {
                first if first == count => Ok(()),
                first => Err(parser.malformed(&format!(
                    "one point has {count} numbers, and the first has {first}; is a comma missing?"
                ))),
            }
        })?;
        Ok(points)
    }

    fn coordinate(&mut self) -> Result<f64> {
        let token = self.tokens.take();
        let number = token.parse().ok().filter(|number: &f64| number.is_finite());
        number.ok_or_else(|| self.unexpected(token, "a point's x and y"))
    }
}
