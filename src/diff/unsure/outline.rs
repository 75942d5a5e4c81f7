//! Reads a file whose lines nest by indentation, such as YAML in block style.
//!
//! Yarn 1's lock file looks like YAML and is none, so no parser of YAML would serve for all our files.

/// One line of such a file, as `key: value`, `key value` or `key:`.
pub struct OutlineLine<'a> {
    /// The keys of the lines that it is nested under, the outermost first, and then its own. They have no quotes.
    pub keys: Vec<&'a str>,
    /// What follows its key. It is empty for a line that only heads others.
    pub value: &'a str,
    /// Whether it is a key and a colon, with nothing after that.
    pub is_heading: bool,
}

/// A line under which later lines may be nested.
struct OpenLine<'a> {
    indent: usize,
    key: &'a str,
}

/// Returns each line of `text` with its value and the path of keys that leads to it. Blank lines and comments are
/// skipped.
///
/// The line `theme: 1`, indented under `catalog:`, gives the keys `[catalog, theme]` and the value `1`.
pub fn outline(text: &str) -> impl Iterator<Item = OutlineLine<'_>> {
    let mut open_lines: Vec<OpenLine> = Vec::new();
    let has_content = |line: &&str| !line.trim().is_empty() && !line.trim_start().starts_with('#');
    text.lines().filter(has_content).map(move |line| {
        let indent = line.len() - line.trim_start().len();
        let (key, value) = split_key_and_value(line.trim());
        let key = key.trim_matches(['"', '\'']);
        // `open_lines` holds the lines that enclose this one, which are those with less indentation.
        open_lines.retain(|outer| outer.indent < indent);
        open_lines.push(OpenLine { indent, key });
        let keys = open_lines.iter().map(|open| open.key).collect();
        let is_heading = line.trim_end().ends_with(':');
        OutlineLine {
            keys,
            value,
            is_heading,
        }
    })
}

/// Splits a line into its key and its value. YAML writes `version: 1`, and Yarn 1 writes `version 1`. A heading such as
/// `catalog:`, or a single word, has an empty value.
fn split_key_and_value(line: &str) -> (&str, &str) {
    if let Some(key) = line.strip_suffix(':') {
        return (key, "");
    }
    line.split_once(": ")
        .or_else(|| line.split_once(' '))
        .unwrap_or((line, ""))
}
