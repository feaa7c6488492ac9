//! The boundary to which a block's reference is clipped, as by AutoCAD's XCLIP.

use super::records::{File, Record};
use super::transform::Vec3;
use crate::{Error, Result};

/// The boundary in the block's own coordinates, if the reference has one that is switched on.
pub(super) fn boundary(file: &File<'_>, insert: &Record<'_>) -> Result<Option<Vec<Vec3>>> {
    let Some(filter) = filter(file, insert).map(|filter| filter.groups) else { return Ok(None) };
    if filter.number(71, 1.0)? == 0.0 {
        return Ok(None);
    }
    let corners = match filter.points(10)?[..] {
        [a, b] => vec![a, [b[0], a[1], 0.0], b, [a[0], b[1], 0.0]],
        ref corners => corners.to_vec(),
    };
    // The filter ends with two matrices of 3 by 4. The first undoes the insertion as it then was.
    let numbers = filter.numbers(40)?;
    let matrices = numbers.last_chunk::<24>();
    let matrix =
        matrices.ok_or_else(|| Error::new("the block's clipping boundary is incomplete"))?;
    let in_block = |[x, y, _]: Vec3| {
        [0, 4, 8].map(|row| matrix[row] * x + matrix[row + 1] * y + matrix[row + 3])
    };
    Ok(Some(corners.into_iter().map(in_block).collect()))
}

/// Finds a reference's spatial filter. The reference's own dictionary leads to it by way of a
/// second.
fn filter<'a>(file: &'a File<'a>, insert: &Record<'_>) -> Option<&'a Record<'a>> {
    let object = |handle: &str| file.objects.get(&handle.to_lowercase());
    let entry = |dictionary: &Record<'_>, name: &str| {
        let mut pairs = dictionary.groups.0.windows(2);
        let pair =
            pairs.find(|pair| pair[0].code == 3 && pair[0].value.eq_ignore_ascii_case(name))?;
        object(pair[1].value)
    };
    let own = insert.groups.with_code(360).find_map(|group| object(group.value))?;
    entry(entry(own, "ACAD_FILTER")?, "SPATIAL")
}
