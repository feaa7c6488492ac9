//! A merged graph of transitions, for inspection and drawing.

use std::fmt::Write;

/// A type's default graph, merged with the subgraphs of some situations.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Graph<'a> {
    /// The type's name.
    pub agent_type: &'a str,
    /// The transitions, in the order of the type's states and then of the model's actions.
    pub edges: Vec<Edge<'a>>,
}

/// A transition of a [`Graph`].
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Edge<'a> {
    /// The state that the transition leaves.
    pub from: &'a str,
    /// The action's name.
    pub action: &'a str,
    /// The state that the transition leads to.
    pub to: &'a str,
    /// The probability before any inclination. The probabilities from one state sum to 1.
    pub probability: f64,
    /// Whether the transition comes from a situation, and is not in the default graph.
    pub is_added: bool,
}

impl Graph<'_> {
    /// Writes the graph in Graphviz's DOT language. Edges that situations add are dashed.
    pub fn to_dot(&self) -> String {
        let mut dot = format!("digraph {} {{\n  rankdir=LR;\n", quoted(self.agent_type));
        for &Edge { from, action, to, probability, is_added } in &self.edges {
            let label = format!("{action} {probability:.2}");
            let style = if is_added { "dashed" } else { "solid" };
            _ = writeln!(
                dot,
                "  {} -> {} [label={}, style={style}];",
                quoted(from),
                quoted(to),
                quoted(&label)
            );
        }
        dot + "}\n"
    }
}

/// Quotes a label, and escapes the backslashes and HTML entities that Graphviz would read in it.
fn quoted(text: &str) -> String {
    let text =
        text.replace('\\', r"\\").replace('"', "\\\"").replace('&', "&amp;").replace('\n', r"\n");
    format!("\"{}\"", text.replace(char::is_control, "\u{fffd}"))
}
