//! `situations` in `[model]`, and the keys that name its types and signals.

use std::path::Path;

use crowd_io::Text;
use crowd_situations::{Mind, Model, Situations};
use serde::Deserialize;

use super::Addition;
use crate::document::{Item, Table};

/// What `situations` in `[model]` has given. The fault of an invalid file has been reported.
pub(super) enum SituationsKey {
    Absent,
    Invalid,
    Loaded(Box<Situations>),
}

impl SituationsKey {
    pub(super) fn read(model: Option<&Table<'_>>) -> Self {
        let Some(item) = model.and_then(|model| model.get("situations")) else {
            return Self::Absent;
        };
        let situations = item.path().and_then(|path| item.check(load(item, &path)));
        situations.map_or(Self::Invalid, |situations| Self::Loaded(Box::new(situations)))
    }

    /// The name and the item to which the engine's problems with the situations are traced.
    pub(super) fn origin<'a>(&self, model: Option<&Table<'a>>) -> Option<(String, Item<'a>)> {
        let item = model?.get("situations").filter(|_| matches!(self, Self::Loaded(_)))?;
        Some(("situations".into(), item))
    }

    pub(super) fn addition(self) -> Option<Addition> {
        let Self::Loaded(situations) = self else { return None };
        Some(Box::new(|builder| builder.behaviour(*situations)))
    }

    /// Reads a group's or a source's `type`.
    pub(super) fn mind(&self, item: Item<'_>) -> Option<Mind> {
        let Self::Loaded(situations) = self else { return self.report_absent(item, "type") };
        item.check(situations.mind(item.text()?))
    }

    /// Reads an event's `signal`, and schedules it.
    pub(super) fn signal(&mut self, item: Item<'_>, at: Option<f64>, until: f64) -> Option<()> {
        let Self::Loaded(situations) = self else { return self.report_absent(item, "signal") };
        item.names()?
            .into_iter()
            .try_for_each(|name| item.check(situations.signal_during(name, at?..until)))
    }

    fn report_absent<T>(&self, item: Item<'_>, key: &str) -> Option<T> {
        match self {
            Self::Absent => item.fault(format!("{key} needs `situations` in [model]")),
            _ => None,
        }
    }
}

/// A file's format alone. It is read first, so that a later format is refused before its keys are judged.
#[derive(Deserialize)]
struct Version {
    format: Option<u64>,
}

fn load(item: Item<'_>, path: &Path) -> Result<Situations, String> {
    let Text { contents: text, warning, .. } =
        Text::read(path).map_err(|error| error.to_string())?;
    warning.into_iter().for_each(|warning| item.note(warning));
    let file = path.display();
    if let Some(format) =
        parse::<Version>(&text, path)?.format.filter(|&format| format != Model::FORMAT)
    {
        return Err(format!(
            "{file} has format {format}, but this version of crowd reads format {}",
            Model::FORMAT
        ));
    }
    Situations::new(parse(&text, path)?).map_err(|error| format!("{file}: {error}"))
}

/// Parses TOML, or JSON if the text starts with a brace, which TOML cannot.
fn parse<'a, T: Deserialize<'a>>(text: &'a str, path: &Path) -> Result<T, String> {
    if text.trim_start().starts_with('{') {
        return serde_json::from_str(text).map_err(|error| format!("{}: {error}", path.display()));
    }
    toml::from_str(text).map_err(|error| {
        let offset = error.span().map_or(0, |span| span.start);
        let line = 1 + text.bytes().take(offset).filter(|&byte| byte == b'\n').count();
        format!(
            "{}:{line}: {}",
            path.display(),
            crate::document::syntax::explain(text, offset, error.message())
        )
    })
}
