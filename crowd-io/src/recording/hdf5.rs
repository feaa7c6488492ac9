//! Trajectories in the HDF5 format of Forschungszentrum Jülich's pedestrian data archive.
//!
//! The dataset `trajectory` has a record for each row, and the attribute `fps`.

use hdf5_pure::{AttrValue, CompoundMember, Datatype, DatatypeByteOrder, File};

use super::Columns;
use super::header::Header;
use super::rows::{Id, Rows};
use super::values::{ColumnUnit, words};
use crate::file::SIZE_LIMIT;
use crate::{Error, Result, Unit};

const DATASET: &str = "trajectory";

pub(super) fn read(bytes: Vec<u8>, header: &mut Header) -> Result<Rows> {
    let file = File::from_bytes(bytes).map_err(unreadable)?;
    if !file.root().datasets().map_err(unreadable)?.iter().any(|name| name == DATASET) {
        return Err(not_the_archives_form("it has no dataset `trajectory`"));
    }
    let dataset = file.dataset(DATASET).map_err(unreadable)?;
    let Datatype::Compound { size: size @ 1.., members } =
        dataset.datatype().map_err(unreadable)?
    else {
        return Err(not_the_archives_form("the dataset `trajectory` has no named columns"));
    };
    let names = Vec::from_iter(members.iter().map(|member| &*member.name));
    let columns = header.given.columns.map_or_else(|| Columns::named(&names), Ok);
    let columns = columns
        .map_err(|lacking| not_the_archives_form(&format!("no column is named {lacking}")))?;
    if columns.width() > members.len() {
        return Err(Error::new(format!("it has only the columns {}", names.join(","))));
    }
    header.names_columns = header.given.columns.is_none();

    let mut attributes = file.root().attrs().unwrap_or_default();
    attributes.extend(dataset.attrs().map_err(unreadable)?);
    attributes.get("fps").and_then(number).into_iter().try_for_each(|fps| header.state_fps(fps))?;
    // The archive describes each column, as in "pedestrian x-coordinate (meter [m])".
    let description = attributes.get(names[columns.x]).and_then(AttrValue::as_str);
    let described = words(description.unwrap_or_default());
    header.state_coordinates(described.iter().rev().find_map(|word| ColumnUnit::named(word)))?;
    header.usual_unit = Some(Unit::Metres);

    let shape = dataset.shape().map_err(unreadable)?;
    if shape.into_iter().fold(u64::from(size), u64::saturating_mul) > SIZE_LIMIT {
        return Err(Error::new(format!(
            "the HDF5 dataset is over the limit of {} MB",
            SIZE_LIMIT >> 20
        )));
    }
    let mut rows = Rows::new(columns.is_timed);
    for record in dataset.read_raw().map_err(unreadable)?.chunks_exact(size as usize) {
        let field = |index: usize| {
            field(record, &members[index]).ok_or_else(|| {
                not_the_archives_form(&format!("the column `{}` holds no numbers", names[index]))
            })
        };
        let id = match field(columns.id)? {
            Number::Whole(id) => {
                u64::try_from(id).map_or_else(|_| Id::Name(id.to_string()), Id::Number)
            }
            Number::Float(id) if id.is_nan() => {
                rows.incomplete += 1;
                continue;
            }
            Number::Float(id) if id as u64 as f64 == id => Id::Number(id as u64),
            Number::Float(id) => Id::Name(id.to_string()),
        };
        let float = |index| field(index).map(Number::into_f64);
        rows.add_numbers(id, [float(columns.clock)?, float(columns.x)?, float(columns.y)?])?;
    }
    Ok(rows)
}

/// An attribute's one number, however it is stored.
fn number(value: &AttrValue) -> Option<f64> {
    let whole = || value.as_i64().map(|whole| whole as f64);
    value.as_f64().or_else(whole).or_else(|| value.as_str()?.trim().parse().ok())
}

/// A value in a dataset. Integers are kept apart, since ids may be too large for a float to tell
/// apart.
enum Number {
    Whole(i128),
    Float(f64),
}

impl Number {
    fn into_f64(self) -> f64 {
        match self {
            Self::Whole(whole) => whole as f64,
            Self::Float(float) => float,
        }
    }
}

/// One member of a record, if it is an integer or a float of a usual size.
fn field(record: &[u8], member: &CompoundMember) -> Option<Number> {
    let bits = |size: u32, order: DatatypeByteOrder| {
        let start = usize::try_from(member.byte_offset).ok()?;
        let bytes = record.get(start..)?.get(..size as usize)?.iter();
        let push = |bits: u64, byte: &u8| bits << 8 | u64::from(*byte);
        match order {
            DatatypeByteOrder::BigEndian => Some(bytes.fold(0, push)),
            DatatypeByteOrder::LittleEndian => Some(bytes.rfold(0, push)),
            DatatypeByteOrder::Vax => None,
        }
    };
    Some(match member.datatype {
        Datatype::FixedPoint { size: size @ 1..=8, byte_order, layout } => {
            let value = i128::from(bits(size, byte_order)?);
            let is_negative = layout.signed && value >> (8 * size - 1) == 1;
            Number::Whole(if is_negative { value - (1 << (8 * size)) } else { value })
        }
        Datatype::FloatingPoint { size: 4, byte_order, .. } => {
            Number::Float(f32::from_bits(bits(4, byte_order)? as u32).into())
        }
        Datatype::FloatingPoint { size: 8, byte_order, .. } => {
            Number::Float(f64::from_bits(bits(8, byte_order)?))
        }
        _ => return None,
    })
}

fn not_the_archives_form(why: &str) -> Error {
    Error::new(format!(
        "it is an HDF5 file, but not in the form of the Jülich archive: {why}; save its table as CSV with the columns id, frame, x and y"
    ))
}

fn unreadable(cause: hdf5_pure::Error) -> Error {
    Error::new(format!(
        "it is an HDF5 file, but cannot be read: {cause}; if h5py opens it, save its table as CSV"
    ))
}
