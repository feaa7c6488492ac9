//! A merged graph, to look at.

use std::fmt::Write;

/// A type's default graph, merged with the subgraphs of some situations.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Graph<'a> {
    /// The type's name.
    pub agent_type: &'a str,
    /// In the order of the type's states, and then of the model's actions.
    pub edges: Vec<Edge<'a>>,
}

/// A transition of a [`Graph`].
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Edge<'a> {
    /// The state that it leaves.
    pub from: &'a str,
    /// The action's name.
    pub action: &'a str,
    /// The state that it leads to.
    pub to: &'a str,
    /// Before any inclination. Those from one state sum to 1.
    pub probability: f64,
    /// Whether only a situation has it.
    pub is_added: bool,
}

impl Graph<'_> {
    /// In Graphviz's DOT language. What situations add is dashed.
    pub fn to_dot(&self) -> String {
        let mut dot = format!("digraph {} {{\n  rankdir=LR;\n", quoted(self.agent_type));
        for &Edge { from, action, to, probability, is_added } in &self.edges {
            let (label, style) =
                (format!("{action} {probability:.2}"), if is_added { "dashed" } else { "solid" });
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

/// Graphviz reads backslashes and HTML's entities in a label.
fn quoted(text: &str) -> String {
    let text =
        text.replace('\\', r"\\").replace('"', "\\\"").replace('&', "&amp;").replace('\n', r"\n");
    format!("\"{}\"", text.replace(char::is_control, "\u{fffd}"))
}
