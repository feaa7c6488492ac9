//! An image to trace over. Its bottom left corner is at (0, 0).

use std::fmt;
use std::path::{Path, PathBuf};
use std::thread::JoinHandle;

use eframe::egui::{
    Color32, ColorImage, Context, DragValue, Painter, Pos2, Rect, TextureHandle, TextureOptions, Ui,
};

use super::bars::RED;
use super::settings::heading;
use crate::document::{Corner, Document, as_number, number};

pub(super) const FILE: &str = "plan.backdrop.file";
pub(super) const WIDTH: &str = "plan.backdrop.width";
/// The longest side that an image is shown with, in pixels. A larger one is scaled down.
const LONGEST_SIDE: u32 = 2048;

pub(super) struct Backdrop {
    path: Option<PathBuf>,
    reading: Option<JoinHandle<Result<ColorImage, String>>>,
    texture: Option<Result<TextureHandle, String>>,
    /// In metres: the image's width, and the length that the scale tool sets.
    width: f64,
    pub(super) known_length: f64,
}

impl Default for Backdrop {
    fn default() -> Self {
        Self { path: None, reading: None, texture: None, width: 0.0, known_length: 10.0 }
    }
}

fn read(path: &Path) -> Result<ColorImage, String> {
    let mut image = image::open(path).map_err(|error| format!("{}: {error}", path.display()))?;
    if image.width().max(image.height()) > LONGEST_SIDE {
        image = image.thumbnail(LONGEST_SIDE, LONGEST_SIDE);
    }
    Ok(ColorImage::from_rgba_unmultiplied(
        [image.width() as usize, image.height() as usize],
        &image.into_rgba8(),
    ))
}

impl Backdrop {
    pub(super) fn is_shown(&self) -> bool {
        matches!(self.texture, Some(Ok(_)))
    }

    pub(super) fn update(&mut self, context: &Context, document: &Document) {
        self.width = document.get(WIDTH).and_then(as_number).unwrap_or(0.0);
        if self.path != document.named_file(FILE) {
            self.path = document.named_file(FILE);
            self.texture = None;
            self.reading = self.path.clone().map(|path| std::thread::spawn(move || read(&path)));
        }
        if let Some(thread) = self.reading.take_if(|thread| thread.is_finished()) {
            let image = thread.join().unwrap_or_else(|_| Err("the image cannot be read".into()));
            self.texture = Some(
                image.map(|image| context.load_texture("backdrop", image, TextureOptions::LINEAR)),
            );
        }
    }

    pub(super) fn scale(&self, document: &mut Document, factor: f64) {
        document.set(WIDTH, Some(number(self.width * factor)));
    }

    pub(super) fn paint(&self, painter: &Painter, screen: impl Fn(Corner) -> Option<Pos2>) {
        let Some(Ok(texture)) = &self.texture else { return };
        if let [Some(min), Some(max)] =
            [[0.0, self.width / f64::from(texture.aspect_ratio())], [self.width, 0.0]].map(screen)
        {
            painter.image(
                texture.id(),
                Rect::from_min_max(min, max),
                Rect::from_min_max(Pos2::ZERO, Pos2::new(1.0, 1.0)),
                Color32::WHITE.gamma_multiply(0.4),
            );
        }
    }

    pub(super) fn settings(&mut self, ui: &mut Ui, document: &mut Document) {
        if self.path.is_none() {
            return;
        }
        heading(ui, "Traced image");
        match &self.texture {
            None => _ = ui.spinner(),
            Some(Err(error)) => _ = ui.colored_label(RED, error),
            Some(Ok(_)) => {}
        }
        if ui
            .add(
                DragValue::new(&mut self.width)
                    .range(0.1..=8000.0)
                    .speed(0.1)
                    .prefix("it is ")
                    .suffix(" m wide"),
            )
            .changed()
        {
            self.scale(document, 1.0);
        }
        ui.add(
            DragValue::new(&mut self.known_length)
                .range(0.1..=8000.0)
                .speed(0.1)
                .prefix("the Scale tool sets ")
                .suffix(" m"),
        );
        if ui.button("Remove the image").clicked() {
            document.set("plan.backdrop", None);
        }
    }
}

impl fmt::Debug for Backdrop {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Backdrop").field("path", &self.path).finish_non_exhaustive()
    }
}
