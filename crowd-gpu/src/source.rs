//! Joins pieces of WGSL, and keeps the backend's names out of the way of a host's.

use std::collections::HashSet;

/// The names that a host's shader may use.
const PUBLIC: [&str; 9] =
    ["Person", "Spot", "Near", "near", "neighbour", "sees", "origin", "time", "value"];

const DECLARERS: [&str; 6] = ["alias", "const", "fn", "override", "struct", "var"];

pub(crate) fn private(name: &str) -> String {
    format!("crowd_{name}")
}

fn is_word_part(character: char) -> bool {
    character.is_alphanumeric() || character == '_'
}

/// Splits `source` into words, comments and single other characters, and drops nothing.
fn tokens(mut source: &str) -> impl Iterator<Item = &str> {
    std::iter::from_fn(move || {
        let first = source.chars().next()?;
        let length = if is_word_part(first) {
            source.find(|character| !is_word_part(character))
        } else if source.starts_with("//") {
            source.find(['\n', '\r', '\u{b}', '\u{c}', '\u{85}', '\u{2028}', '\u{2029}'])
        } else if source.starts_with("/*") {
            block_comment_length(source)
        } else {
            Some(first.len_utf8())
        };
        let token;
        (token, source) = source.split_at(length.unwrap_or(source.len()));
        Some(token)
    })
}

/// The length of the block comment that `source` starts with. In WGSL such comments nest.
fn block_comment_length(source: &str) -> Option<usize> {
    let mut depth = 1;
    let mut at = 2;
    while depth > 0 {
        (depth, at) = match source.as_bytes().get(at..at + 2)? {
            b"/*" => (depth + 1, at + 2),
            b"*/" => (depth - 1, at + 2),
            _ => (depth, at + 1),
        };
    }
    Some(at)
}

/// The names that `source` declares outside any function.
pub(crate) fn declared(source: &str) -> Vec<&str> {
    let mut names = Vec::new();
    let mut braces = 0;
    let mut is_wanted = false;
    let mut in_brackets = false;
    for token in tokens(source) {
        match token {
            "{" => braces += 1,
            "}" => braces -= 1,
            "<" | ">" => in_brackets = is_wanted && token == "<",
            _ if braces == 0 && DECLARERS.contains(&token) => is_wanted = true,
            _ if is_wanted && !in_brackets && token.starts_with(is_word_part) => {
                names.push(token);
                is_wanted = false;
            }
            _ => {}
        }
    }
    names
}

/// Whether a name is WGSL's or ours, whether or not our shaders use it yet.
pub(crate) fn is_reserved(name: &str) -> bool {
    // The list lacks aliases such as `vec2f`.
    let is_alias = name.starts_with("vec") || name.starts_with("mat");
    let plain = name.strip_suffix(['f', 'h', 'i', 'u']).filter(|_| is_alias).unwrap_or(name);
    wgpu::naga::keywords::wgsl::BUILTIN_IDENTIFIERS.contains(&plain)
        || PUBLIC.contains(&name)
        || name.starts_with("crowd_")
}

/// Joins pieces, and makes all that they declare private but for the public names. `$name` stands for
/// a host's function, and is left as that name.
pub(crate) fn library(pieces: &[&str]) -> String {
    let whole = pieces.join("\n");
    let own: HashSet<_> =
        declared(&whole).into_iter().filter(|name| !PUBLIC.contains(name)).collect();
    let mut text = String::new();
    let mut is_hosts = false;
    for token in tokens(&whole) {
        match token {
            "$" => {}
            _ if own.contains(token) && !is_hosts => text += &private(token),
            _ => text += token,
        }
        is_hosts = token == "$";
    }
    text
}

/// Declares scalars and vectors of floats.
pub(crate) fn float_constants(constants: &[(&str, Vec<f32>)]) -> String {
    let declare = |(name, values): &(&str, Vec<f32>)| {
        let list = Vec::from_iter(values.iter().map(|value| format!("{value:e}f"))).join(", ");
        match values.len() {
            1 => format!("const {name} = {list};\n"),
            len => format!("const {name} = vec{len}f({list});\n"),
        }
    };
    constants.iter().map(declare).collect()
}
