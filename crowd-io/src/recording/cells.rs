//! Splits a table's text into records and cells.

/// What stands between cells.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Separator {
    /// Any run of spaces and tabs.
    Blanks,
    Mark(char),
}

impl Separator {
    /// Every separator. Where several fit a table equally well, the first is the likeliest.
    pub(super) const ALL: [Self; 5] =
        [Self::Mark(';'), Self::Mark('\t'), Self::Mark('|'), Self::Mark(','), Self::Blanks];

    fn is(self, letter: char) -> bool {
        match self {
            Self::Blanks => letter.is_whitespace(),
            Self::Mark(mark) => letter == mark,
        }
    }

    /// The cells of one line.
    pub(super) fn split(self, line: &str) -> Vec<&str> {
        let mut cells = Vec::new();
        self.split_record(line, &mut cells);
        cells
    }

    /// Adds the first record's cells to `cells`, without their quotes and padding, and returns the
    /// record's length. A record ends at the first line end outside quotes.
    fn split_record<'a>(self, text: &'a str, cells: &mut Vec<&'a str>) -> usize {
        let is_padding =
            |letter: char| letter != '\n' && letter.is_whitespace() && self != Self::Mark(letter);
        let ends_cell = |letter: char| letter == '\n' || self.is(letter);
        let mut rest = text;
        loop {
            rest = rest.trim_start_matches(is_padding);
            let quoted = quoted_cell(rest).filter(|(_, after)| {
                let next = after.chars().find(|&letter| ends_cell(letter) || !is_padding(letter));
                next.is_none_or(ends_cell)
            });
            let (inside, after) = quoted.map_or((None, rest), |(cell, after)| (Some(cell), after));
            let (bare, after) = after.split_at(after.find(ends_cell).unwrap_or(after.len()));
            if self != Self::Blanks || inside.is_some() || !bare.is_empty() {
                cells.push(inside.unwrap_or(bare).trim());
            }
            match after.chars().next() {
                None | Some('\n') => return text.len() - after.len(),
                Some(separator) => rest = &after[separator.len_utf8()..],
            }
        }
    }
}

/// What lies within the quotes that start `text`, and what follows. A doubled quote closes nothing.
fn quoted_cell(text: &str) -> Option<(&str, &str)> {
    let inside = text.strip_prefix('"')?;
    let mut end = inside.find('"')?;
    while inside[end + 1..].starts_with('"') {
        end += 2 + inside[end + 2..].find('"')?;
    }
    Some((&inside[..end], &inside[end + 1..]))
}

/// The words of a comment line. A spreadsheet may have put it in quotes, and Viswalk's start with `*`.
pub(super) fn comment(line: &str) -> Option<&str> {
    let line = line.trim().trim_start_matches('"');
    line.strip_prefix(['#', '%', '*']).or_else(|| line.strip_prefix("//"))
}

/// A row or a comment.
#[derive(Clone, Default)]
pub(super) struct Record<'a> {
    /// The line that the record starts on, counted from 1.
    pub(super) line: usize,
    pub(super) text: &'a str,
    /// The record's cells. A comment has none.
    pub(super) cells: Vec<&'a str>,
}

impl Record<'_> {
    pub(super) fn is_comment(&self) -> bool {
        self.cells.is_empty()
    }

    /// The number of cells, without empty ones at the record's end.
    pub(super) fn width(&self) -> usize {
        self.cells.iter().rposition(|cell| !cell.is_empty()).map_or(0, |last| last + 1)
    }
}

/// The records of a text, less the empty ones.
pub(super) struct Records<'a> {
    rest: &'a str,
    line: usize,
    separator: Separator,
}

impl<'a> Records<'a> {
    pub(super) fn new(text: &'a str, separator: Separator) -> Self {
        Self { rest: text, line: 1, separator }
    }

    /// Reads the next record into `record`, which spares an allocation for each row. Returns false
    /// at the end.
    pub(super) fn read(&mut self, record: &mut Record<'a>) -> bool {
        while !self.rest.is_empty() {
            record.cells.clear();
            let first_line = self.rest.split('\n').next().unwrap_or_default();
            let is_comment = comment(first_line).is_some();
            let length = if is_comment {
                first_line.len()
            } else {
                self.separator.split_record(self.rest, &mut record.cells)
            };
            record.line = self.line;
            record.text = &self.rest[..length];
            self.line += 1 + record.text[first_line.len()..].matches('\n').count();
            self.rest = self.rest.get(length + 1..).unwrap_or_default();
            if is_comment || record.width() > 0 {
                return true;
            }
        }
        false
    }
}

impl<'a> Iterator for Records<'a> {
    type Item = Record<'a>;

    fn next(&mut self) -> Option<Record<'a>> {
        let mut record = Record::default();
        self.read(&mut record).then_some(record)
    }
}
