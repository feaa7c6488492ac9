//! A page of HTML that needs no other file. `crowd-cli` shares it. It is not part of the stable API.

mod chart;

use std::path::Path;

use base64::Engine;
use base64::prelude::BASE64_STANDARD;
pub use chart::Line;

use crate::{Result, write_whole};

/// The content security policy, under which the page can fetch nothing, whatever a name in it
/// holds.
const POLICY: &str =
    "default-src 'none'; script-src 'unsafe-inline'; style-src 'unsafe-inline'; img-src data:";
/// How many warnings are listed.
const WARNING_LIMIT: usize = 1000;

/// A page of HTML that is being built. Every text that it is given is escaped.
#[derive(Debug)]
pub struct Page(String);

fn escaped(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}

impl Page {
    /// Starts a page with only its title.
    pub fn new(title: &str) -> Self {
        let title = escaped(title);
        let style = include_str!("style.css");
        Self(format!(
            "<!doctype html>\n<html lang=\"en\">\n<meta charset=\"utf-8\">\n\
            <meta name=\"viewport\" content=\"width=device-width\">\n\
            <meta http-equiv=\"Content-Security-Policy\" content=\"{POLICY}\">\n\
            <title>{title}</title>\n<style>{style}</style>\n<h1>{title}</h1>\n"
        ))
    }

    /// Starts a section.
    pub fn heading(&mut self, text: &str) {
        self.0 += &format!("<h2>{}</h2>\n", escaped(text));
    }

    /// Adds a paragraph.
    pub fn text(&mut self, text: &str) {
        self.0 += &format!("<p>{}</p>\n", escaped(text));
    }

    /// Adds a paragraph that the reader must not miss.
    pub fn alert(&mut self, text: &str) {
        self.0 += &format!("<p class=\"alert\">{}</p>\n", escaped(text));
    }

    /// Adds a section that lists warnings, unless there are none.
    pub fn warnings(&mut self, warnings: &[String]) {
        if warnings.is_empty() {
            return;
        }
        let more = warnings.len().saturating_sub(WARNING_LIMIT);
        let rest = (more > 0).then(|| format!("and {more} more"));
        let items = warnings.iter().take(WARNING_LIMIT).chain(&rest);
        let items = String::from_iter(items.map(|item| format!("<li>{}</li>\n", escaped(item))));
        self.heading("Warnings");
        self.0 += &format!("<ul class=\"warnings\">\n{items}</ul>\n");
    }

    /// Adds a table.
    pub fn table(&mut self, head: &[&str], rows: impl IntoIterator<Item = Vec<String>>) {
        let row = |tag: &str, cells: &mut dyn Iterator<Item = &str>| {
            format!(
                "<tr>{}</tr>\n",
                String::from_iter(cells.map(|cell| format!("<{tag}>{}</{tag}>", escaped(cell))))
            )
        };
        let body = String::from_iter(
            rows.into_iter().map(|cells| row("td", &mut cells.iter().map(String::as_str))),
        );
        self.0 += &format!(
            "<div class=\"table\"><table>\n{}{body}</table></div>\n",
            row("th", &mut head.iter().copied())
        );
    }

    /// Adds a chart of up to [`Line::LIMIT`] lines, with the labels of its axes.
    ///
    /// # Errors
    /// If it cannot be drawn.
    pub fn chart(&mut self, axes: [&str; 2], lines: &[Line]) -> Result<()> {
        let keys = lines.iter().zip(chart::COLOURS).filter(|(line, _)| !line.name.is_empty()).map(
            |(line, colour)| {
                format!(
                    "<span><i style=\"background: rgb{:?}\"></i>{}</span>",
                    (colour.0, colour.1, colour.2),
                    escaped(&line.name)
                )
            },
        );
        self.0 += &format!(
            "<figure>{}<figcaption>{}</figcaption></figure>\n",
            chart::svg(axes, lines)?,
            String::from_iter(keys)
        );
        Ok(())
    }

    pub(crate) fn picture(&mut self, png: &[u8], description: &str) {
        self.0 += &format!(
            "<img alt=\"{}\" src=\"data:image/png;base64,{}\">\n",
            escaped(description),
            BASE64_STANDARD.encode(png)
        );
    }

    /// Adds our own markup and script, which finds `data` in the constant of that name.
    pub(crate) fn widget(
        &mut self,
        markup: &'static str,
        data: &serde_json::Value,
        script: &'static str,
    ) {
        let data = data.to_string().replace('<', "\\u003c");
        self.0 += &format!(
            "{markup}<script>\n\"use strict\";\nconst data = {data};\n{script}</script>\n"
        );
    }

    /// Writes the page whole.
    ///
    /// # Errors
    /// If the file cannot be written.
    pub fn save(self, path: impl AsRef<Path>) -> Result<()> {
        write_whole(path, self.0 + "</html>\n")
    }
}
