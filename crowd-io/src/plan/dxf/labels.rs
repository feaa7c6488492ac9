//! JuPedSim's parameters, which are texts within the start areas.

use crowd_core::Distribution;

use crate::plan::areas::encloses;
use crate::plan::builder::DrawingBuilder;
use crate::plan::corners::Corner;
use crate::text::quoted;
use crate::{Error, Result};

/// The layer that the parameters are on.
pub(super) const LAYER: &str = "jps-parameters";
/// Labels are matched with start areas only up to this many pairs of a label and a corner.
const PAIR_LIMIT: usize = 200_000_000;

pub(super) struct Label {
    pub(super) text: String,
    pub(super) at: Corner,
    pub(super) line: usize,
}

pub(super) fn apply(labels: &[Label], builder: &mut DrawingBuilder) -> Result<()> {
    let corners: usize = builder.starts.iter().map(|start| start.area.outline().len()).sum();
    if labels.len() * corners > PAIR_LIMIT {
        return Err(Error::new("it has too many labels and start areas"));
    }
    labels.iter().try_for_each(|label| label.apply(builder))
}

impl Label {
    /// Takes `number=20`, `radius=0.2` and `v0=1.2` for the start area that holds the label.
    fn apply(&self, builder: &mut DrawingBuilder) -> Result<()> {
        let line = Some(self.line);
        let holder = builder.starts.iter().position(|start| encloses(&start.area, self.at.into()));
        let Some(index) = holder else {
            builder.warn(line, "parameters that are in no start area are ignored".into());
            return Ok(());
        };
        let text = self.text.replace("\\P", ";");
        let settings = text.split([';', '{', '}']).map(str::trim);
        for setting in settings.filter(|part| !part.is_empty() && !part.starts_with('\\')) {
            let (key, value) = setting.split_once('=').unwrap_or((setting, ""));
            let wrong = |what| {
                Error::new(format!("{} must give {what}", quoted(setting))).on_line(self.line)
            };
            let number = || value.trim().parse::<f64>().map_err(|_| wrong("a number"));
            let start = &mut builder.starts[index];
            match &*key.trim().to_lowercase() {
                "number" => {
                    start.count = Some(value.trim().parse().map_err(|_| wrong("a whole number"))?)
                }
                "radius" => start.radius = Some(number()?),
                "v0" | "speed" => start.speed = Some(Distribution::Fixed(number()?)),
                other => builder.warn_about(line, "unknown parameters are ignored", quoted(other)),
            }
        }
        Ok(())
    }
}
