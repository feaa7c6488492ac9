//! Explains in the user's terms why a text is not TOML.

/// What word processors and web pages put in place of plain characters: each with its name and the
/// character that was meant.
const LOOKALIKES: [(&str, &str, &str); 7] = [
    ("\u{a0}\u{2007}\u{202f}", "no-break space", "an ordinary space"),
    ("\u{2002}\u{2003}\u{2009}\u{200a}\u{3000}", "typographic space", "an ordinary space"),
    (
        "\u{ad}\u{200b}\u{200c}\u{200d}\u{200e}\u{200f}\u{2060}\u{feff}",
        "character that is invisible",
        "nothing",
    ),
    ("“”„«»″", "curly quote", "a straight \""),
    ("‘’‚′", "curly quote", "a straight '"),
    ("−–—‐‑", "typographic dash", "a plain -"),
    ("，＝", "full-width sign", "the plain one"),
];

/// How to write a path that has backslashes.
const PATH_ADVICE: &str = "in double quotes a backslash starts an escape, so write a Windows path in single quotes, as 'C:\\plans\\hall.dxf', or with forward slashes";

/// Explains the parser's error at the byte `offset` of `text`. `message` is the parser's own.
pub(crate) fn explain(text: &str, offset: usize, message: &str) -> String {
    let (before, after) = text.split_at_checked(offset).unwrap_or((text, ""));
    let start = before.rfind('\n').map_or(0, |index| index + 1);
    let line = &text[start..before.len() + after.find('\n').unwrap_or(after.len())];
    let scan = Scan::of(line);
    if let Some(cause) = scan.bare.iter().find_map(|&(column, symbol)| lookalike(column, symbol)) {
        return cause;
    }
    let bare = String::from_iter(scan.bare.iter().map(|own| own.1));
    let value = bare.split_once('=').map_or("", |(_, value)| value.trim());
    let is_digits = |part: &str| !part.is_empty() && part.bytes().all(|byte| byte.is_ascii_digit());
    if scan.has_bad_escape || value.contains('\\') {
        PATH_ADVICE.into()
    } else if let Some((whole, fraction)) = value.split_once(',')
        && is_digits(whole.trim_start_matches('-'))
        && is_digits(fraction)
    {
        format!("{value} has a comma; write a number with a decimal point and no separators")
    } else {
        message.into()
    }
}

/// Guesses what is wrong with the path of a file that does not exist.
pub(crate) fn explain_path(path: &str) -> Option<&'static str> {
    if path.contains(char::is_control) {
        // In "plans\new.dxf", TOML takes the backslash and the n for a line break.
        Some(PATH_ADVICE)
    } else if path.contains('\\') && !cfg!(windows) {
        Some("a backslash separates folders only on Windows, so write forward slashes")
    } else {
        path.contains('\u{a0}').then_some("its name has a no-break space")
    }
}

fn lookalike(column: usize, symbol: char) -> Option<String> {
    let (_, name, meant) = LOOKALIKES.iter().find(|own| own.0.contains(symbol))?;
    Some(format!(
        "there is a {name} (U+{:04X}) in column {column}, as from a word processor or a web page; replace it with {meant}",
        u32::from(symbol)
    ))
}

/// One line, split into what is in quotes and what is not.
#[derive(Default)]
struct Scan {
    /// The characters outside quotes and comments, each with its column.
    bare: Vec<(usize, char)>,
    has_bad_escape: bool,
}

impl Scan {
    fn of(line: &str) -> Self {
        let mut scan = Self::default();
        let mut quote = None;
        let mut symbols = (1..).zip(line.chars());
        while let Some((column, symbol)) = symbols.next() {
            match (quote, symbol) {
                (None, '#') => break,
                (None, '"' | '\'') => quote = Some(symbol),
                (None, _) => scan.bare.push((column, symbol)),
                (Some('"'), '\\') => {
                    scan.has_bad_escape |= symbols.next().is_none_or(|(_, next)| next != '\\');
                }
                (Some(open), _) if open == symbol => quote = None,
                _ => {}
            }
        }
        scan
    }
}
