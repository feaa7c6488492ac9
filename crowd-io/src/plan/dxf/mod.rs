//! DXF, as text or binary.
//!
//! It is parsed here, so that whatever is ignored can be named, with its line.

mod assemble;
mod binary;
mod chains;
mod clip;
mod curves;
mod faces;
mod figure;
mod groups;
mod hatch;
mod labels;
mod layers;
mod layout;
mod mesh;
mod multiline;
mod records;
mod scale;
mod spline;
mod transform;
mod walk;

use std::path::Path;

use crowd_core::Point;
pub use layers::DrawnLayer;
use layers::Layers;
use layout::Layout;
use records::File;
use scale::Scale;
use transform::{Transform, Vec3};

use super::builder::CORNER_LIMIT;
use super::corners::across;
use super::{Drawing, PlanReader};
use crate::file::read_bytes;
use crate::text::quoted;
use crate::{Error, Result};

impl PlanReader {
    /// Lists the layers of a DXF file that hold something, by name, with the roles that this reader gives them.
    ///
    /// ```no_run
    /// for layer in crowd_io::PlanReader::new().read_layers("house.dxf")? {
    ///     println!("{layer}");
    /// }
    /// # Ok::<(), crowd_io::Error>(())
    /// ```
    ///
    /// # Errors
    /// If the file cannot be read or is not DXF.
    pub fn read_layers(&self, path: impl AsRef<Path>) -> Result<Vec<DrawnLayer>> {
        let path = path.as_ref();
        let list = |bytes: &[u8]| {
            let (text, _) = groups::text_of(bytes)?;
            Layers::survey(&File::new(&groups::split(&text)?)?, &self.layers)
        };
        let layers = list(&read_bytes(path)?).map_err(|error| error.in_file(path))?;
        Ok(layers.0.into_values().collect())
    }
}

pub(super) fn read(bytes: &[u8], reader: &PlanReader, cell_size: f64) -> Result<Drawing> {
    let is_binary = bytes.starts_with(binary::SIGNATURE);
    let located = |error: Error| if is_binary { error.without_line() } else { error };
    let (text, guess) = groups::text_of(bytes).map_err(located)?;
    let mut drawing = read_text(&text, reader, cell_size).map_err(located)?;
    drawing.remarks = drawing.remarks.into_iter().chain(guess).map(located).collect();
    Ok(drawing)
}

fn read_text(text: &str, reader: &PlanReader, cell_size: f64) -> Result<Drawing> {
    let groups = groups::split(text)?;
    let file = File::new(&groups)?;
    let layers = Layers::survey(&file, &reader.layers)?;
    if file.entities.is_empty() {
        return Err(Error::new("the drawing has no entities"));
    }
    let scale = Scale::new(&file, reader.unit)?;
    let mut layout = Layout::new(&file, &layers, scale.metres)?;
    for (_, name) in &reader.layers {
        if !layers.keys_for(name).iter().any(|key| layout.layers_with_shapes.contains(key)) {
            return Err(Error::new(format!(
                "there are no lines on a layer {}; the layers are {}",
                quoted(name),
                layers.names()
            )));
        }
    }
    let review = scale.review(&file, &layers, across(layout.extent()))?;
    if let Some(metres) = review.correction {
        layout = Layout::new(&file, &layers, metres)?;
    }
    let bounds = layout.extent();
    let Layout { batches, labels, mut builder, .. } = layout;
    builder.warn_first(review.warning);
    for layer in layers.forgotten_windows() {
        let message = "people may walk through windows, since these layers are not given as `windows` or `openings`";
        builder.warn_about(None, message, quoted(layers::own_name(&layer.name)));
    }
    builder.unit_hint = Some(scale.hint());
    builder.check_size(bounds)?;
    assemble::assemble(batches.into_values().collect(), bounds, &mut builder)?;
    if builder.ground.is_empty() && builder.obstacles.is_empty() {
        return Err(nothing_drawn(&layers));
    }
    labels::apply(&labels, &mut builder)?;
    builder.finish(cell_size)
}

fn nothing_drawn(layers: &Layers) -> Error {
    let used = layers.0.values().filter(|layer| {
        layer.role.is_some_and(|role| role == super::Role::Ground || role.is_physical())
    });
    let used = Vec::from_iter(used.map(ToString::to_string)).join("; ");
    let cause = match &*used {
        "" => "no layer is named \"walkablearea\"".into(),
        _ => format!("no closed outline, fill or wall is shown on {used}"),
    };
    Error::new(format!(
        "{cause}; say in `layers` which has the ground or the walls, among: {}",
        layers.names()
    ))
}

fn check_corners(count: usize) -> Result<()> {
    if count <= CORNER_LIMIT {
        return Ok(());
    }
    Err(Error::new(format!("its curves and blocks come to over {CORNER_LIMIT} corners")))
}

/// The corners where `transform` puts them, if that is within the range of coordinates.
fn placed(mut corners: Vec<Vec3>, transform: Transform) -> Result<Vec<Vec3>> {
    for at in &mut corners {
        *at = transform.apply(*at);
        Point::new(at[0], at[1]).checked()?;
        crowd_core::check_range("z", at[2], -1e30..=1e30, "")?;
    }
    Ok(corners)
}
