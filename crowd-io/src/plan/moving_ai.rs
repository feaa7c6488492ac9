//! The `.map` format of Sturtevant's MovingAI benchmarks.

use crowd_core::ndarray::Array2;

use crate::{Error, Result};

/// Whether each cell is open, top row first.
pub(super) fn open_cells(text: &str) -> Result<Array2<bool>> {
    let mut lines = (1..).zip(text.lines().map(str::trim)).filter(|(_, line)| !line.is_empty());
    let mut height = None;
    let mut width = None;
    let mut last_line = loop {
        let (number, line) =
            lines.next().ok_or_else(|| Error::new("the header has no line `map`"))?;
        let size = |word: &str| {
            word.parse::<usize>().map_err(|_| {
                Error::new(format!("{word:?} is not a number of cells")).on_line(number)
            })
        };
        match line.to_lowercase().split_whitespace().take(3).collect::<Vec<_>>()[..] {
            ["type", _] => {}
            ["height", word] => height = Some(size(word)?),
            ["width", word] => width = Some(size(word)?),
            ["map"] => break number,
            _ => {
                return Err(
                    Error::new("expected `type`, `height`, `width` or `map`").on_line(number)
                );
            }
        }
    };
    let (Some(height), Some(width)) = (height, width) else {
        return Err(Error::new("the header needs both `height` and `width`").on_line(last_line));
    };
    let mut cells = Vec::new();
    let mut rows = 0;
    for (number, line) in lines {
        for (column, symbol) in (1..).zip(line.chars()) {
            cells.push(match symbol.to_ascii_uppercase() {
                '.' | 'G' | 'S' => true,
                '@' | 'O' | 'T' | 'W' => false,
                _ => {
                    return Err(Error::new(format!(
                        "{symbol:?} in column {column} is not a kind of cell"
                    ))
                    .on_line(number));
                }
            });
        }
        if line.len() != width {
            return Err(Error::new(format!(
                "the row has {} cells, but the width is {width}",
                line.len()
            ))
            .on_line(number));
        }
        rows += 1;
        last_line = number;
    }
    if rows != height {
        return Err(Error::new(format!("the map has {rows} rows, but the height is {height}"))
            .on_line(last_line));
    }
    Array2::from_shape_vec((height, width), cells).map_err(Error::new)
}
