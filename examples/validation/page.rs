//! Collects the validation page's verdicts, sections and plots.

use crowd_examples::Plot;
use std::path::Path;

use crate::Result;

#[derive(Default)]
pub(crate) struct Page {
    /// The rows of the table of verdicts.
    verdicts: Vec<Vec<String>>,
    body: String,
    /// The tables that are in `body`.
    tables: String,
    /// Each plot's file name and SVG text.
    plots: Vec<(String, String)>,
}

fn table(header: &[&str], rows: &[Vec<String>]) -> String {
    let line = |cells: Vec<&str>| format!("| {} |\n", cells.join(" | "));
    let rows = rows.iter().map(|row| line(row.iter().map(String::as_str).collect()));
    line(header.to_vec()) + &line(vec!["---"; header.len()]) + &rows.collect::<String>()
}

impl Page {
    /// Adds a row to the table of verdicts. `passes` is `None` if the check could not be made.
    pub(crate) fn check(
        &mut self,
        name: &str,
        criterion: &str,
        result: String,
        passes: impl Into<Option<bool>>,
    ) {
        let verdict =
            passes.into().map_or("not run", |passes| if passes { "pass" } else { "**FAIL**" });
        self.verdicts.push(vec![name.into(), criterion.into(), result, verdict.into()]);
    }

    /// Adds a row for something that the models aim at, and were not fitted to. A miss fails no test.
    pub(crate) fn aim(&mut self, name: &str, criterion: &str, result: String, is_met: bool) {
        let verdict = if is_met { "pass" } else { "**miss**" };
        self.verdicts.push(vec![name.into(), criterion.into(), result, verdict.into()]);
    }

    pub(crate) fn text(&mut self, text: &str) {
        self.body += &format!("\n{text}\n");
    }

    pub(crate) fn table(&mut self, header: &[&str], rows: &[Vec<String>]) {
        let table = format!("\n{}", table(header, rows));
        self.body += &table;
        self.tables += &table;
    }

    pub(crate) fn plot(&mut self, name: &str, description: &str, plot: &Plot) -> Result {
        self.picture(name, description, plot.to_svg()?);
        Ok(())
    }

    pub(crate) fn picture(&mut self, name: &str, description: &str, svg: String) {
        self.plots.push((format!("{name}.svg"), svg));
        self.text(&format!("![{description}](validation/{name}.svg)"));
    }

    /// The sections' tables, without their text.
    pub(crate) fn tables(&self) -> &str {
        &self.tables
    }

    pub(crate) fn verdicts(&self) -> String {
        table(&["check", "passes when", "result", "verdict"], &self.verdicts)
    }

    pub(crate) fn save(&self, folder: &Path, introduction: &str) -> Result {
        std::fs::create_dir_all(folder.join("validation"))?;
        for (name, svg) in &self.plots {
            crowd_io::write_whole(folder.join("validation").join(name), svg)?;
        }
        let text = format!(
            "# Validation\n\n{introduction}\n\n## Verdicts\n\n{}{}",
            self.verdicts(),
            self.body
        );
        Ok(crowd_io::write_whole(folder.join("validation.md"), text)?)
    }
}
