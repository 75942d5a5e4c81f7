//! Writes the actual value of a failed assertion as a *literal*: Sass with nothing to compute, such as
//! `(a: 1px, b: 'c')`.
//!
//! The value comes as a description from the Sass test library. The first attempt gives the text that a
//! person would write. If that does not equal the value, the *fallback* has more digits and more quotes.
//! An assertion that *inspects* compares values by how they print, so quotes matter to it.

use super::description::{Collection, CollectionKind, DescribedEntry, DescribedValue, StringValue};
use crate::update::escape::is_plain;
use crate::update::finding::Reason;
use crate::update::style::{Attempt, WritingStyle};

/// How many bytes the entries of a map or a list may take on one line. Beyond it, each gets a line.
const MAX_LINE_WIDTH: usize = 60;

/// The number of decimals after which Sass cuts a number short when it prints it.
const PRINTED_DECIMALS: usize = 10;

/// Writes values as literals, for one place in a stylesheet.
#[derive(Clone)]
pub struct LiteralWriter {
    pub style: WritingStyle,
    /// Whether the assertion has `$inspect`, and so tells a quoted string from an unquoted one.
    pub inspects: bool,
    /// The indentation of the line on which the value starts.
    pub indent: String,
    /// Whether the value replaces a quoted string. Quotes make no difference to `==`, so they can stay.
    pub prefers_quotes: bool,
    /// Whether the value is an item of a list with spaces, in which another such list needs parentheses.
    pub is_in_space_list: bool,
}

impl LiteralWriter {
    /// Returns a literal that equals `value`, or `Reason::NoLiteral` if Sass has none for it.
    pub fn value(&self, value: &DescribedValue) -> Result<String, Reason> {
        match value {
            // A number or a colour comes in two spellings, of which `exact` has more digits.
            DescribedValue::Literal { usual, exact } => {
                if self.style.attempt == Attempt::Fallback || may_have_rounded_channel(usual) {
                    Ok(exact.clone())
                } else {
                    Ok(usual.clone())
                }
            }
            DescribedValue::String(string) => Ok(self.string(string)),
            DescribedValue::Collection(collection) => self.collection(collection),
            // `Same` and `Replacement` only say how a value relates to the old expectation. `Unwritable` is, for
            // example, a function.
            DescribedValue::Same
            | DescribedValue::Replacement { .. }
            | DescribedValue::Unwritable => Err(Reason::NoLiteral),
        }
    }

    /// Returns a new entry as Sass: `key: value` for a map, or just the value for a list.
    pub fn entry(&self, entry: &DescribedEntry) -> Result<String, Reason> {
        let value = self.value(&entry.value)?;
        match &entry.key {
            Some(key) => Ok(format!("{}: {value}", self.value(key)?)),
            None => Ok(value),
        }
    }

    /// Returns a Sass literal that equals a string. An unquoted string is written without quotes if that is safe.
    fn string(&self, string: &StringValue) -> String {
        let quoted = self.style.requoted(&string.printed);
        if string.is_quoted {
            return quoted;
        }
        // `printed` has quotes even if the string itself has none.
        let unquoted = crate::compile::unquote(&string.printed);
        let is_safe_without_quotes =
            self.style.attempt == Attempt::First && reads_as_unquoted_string(&unquoted);
        if self.inspects {
            // The value must stay unquoted. Interpolation, as in `#{'a b'}`, takes the quotes off again.
            return if is_safe_without_quotes {
                unquoted
            } else {
                ["#{", &quoted, "}"].concat()
            };
        }
        // `'a' == a` in Sass, so either spelling passes. `prefers_quotes` is set if the old expectation had quotes.
        if is_safe_without_quotes && !self.prefers_quotes {
            unquoted
        } else {
            quoted
        }
    }

    /// Returns a literal for a map or a list, on one line if it is short.
    fn collection(&self, collection: &Collection) -> Result<String, Reason> {
        // The entries are indented one level further. They replace no quoted string, so they have no quotes to keep.
        let entry_writer = Self {
            indent: format!("{}{}", self.indent, self.style.indent_unit),
            prefers_quotes: false,
            is_in_space_list: collection.kind == CollectionKind::SpaceList,
            ..self.clone()
        };
        let mut entries = Vec::new();
        for entry in &collection.entries {
            entries.push(entry_writer.entry(entry)?);
        }

        let content = match collection.kind {
            // Only a function call can make a list with slashes.
            CollectionKind::SlashList => return Err(Reason::NoLiteral),
            CollectionKind::SpaceList => return self.space_list(collection, &entries),
            // Without its comma, a list of one item would be just that item.
            CollectionKind::CommaList if entries.len() == 1 => format!("{},", entries[0]),
            CollectionKind::CommaList | CollectionKind::Map => self.join_with_commas(&entries),
        };
        if collection.is_bracketed {
            Ok(format!("[{content}]"))
        } else {
            Ok(format!("({content})"))
        }
    }

    /// Returns a literal for a list with spaces, from the literals of its items.
    fn space_list(&self, list: &Collection, items: &[String]) -> Result<String, Reason> {
        let content = items.join(" ");
        if list.is_bracketed {
            Ok(format!("[{content}]"))
        } else if items.len() == 1 {
            // Sass reads `(a)` as `a`, and not as a list.
            Err(Reason::NoLiteral)
        } else if items.is_empty() || self.is_in_space_list {
            // An empty list is written `()`. And without parentheses, `a (b c)` would become the one list `a b c`.
            Ok(format!("({content})"))
        } else {
            Ok(content)
        }
    }

    /// Joins entries with commas. If they are too long for one line, each gets a line of its own,
    /// except in the indented syntax, where older versions of Sass allow no line break.
    fn join_with_commas(&self, entries: &[String]) -> String {
        let one_line = entries.join(", ");
        let fits = one_line.len() <= MAX_LINE_WIDTH && !one_line.contains('\n');
        if fits || self.style.is_indented {
            return one_line;
        }
        let outer_break = format!("\n{}", self.indent);
        let inner_break = outer_break.clone() + &self.style.indent_unit;
        let mut lines = String::new();
        for entry in entries {
            lines.extend([&inner_break, entry, ","]);
        }
        // The closing bracket gets a line of its own too.
        lines + &outer_break
    }
}

/// Returns whether a printed colour, such as `rgb(0.3333333333, 0, 0)`, has a channel with as many
/// decimals as Sass ever prints. Sass may have rounded that channel, so the text may not equal the colour.
fn may_have_rounded_channel(printed: &str) -> bool {
    let is_colour_function = printed.contains('(');
    if !is_colour_function {
        return false;
    }
    for after_point in printed.split('.').skip(1) {
        let decimal_count = after_point.bytes().take_while(u8::is_ascii_digit).count();
        if decimal_count >= PRINTED_DECIMALS {
            return true;
        }
    }
    false
}

/// Returns whether Sass reads `text`, written without quotes, as a string with that same text.
/// That holds for a name that is no colour and no boolean, and for a simple `var(--name)`.
fn reads_as_unquoted_string(text: &str) -> bool {
    let is_name_character =
        |character: char| character.is_ascii_alphanumeric() || character == '-' || character == '_';
    let starts_with_letter = text
        .trim_start_matches('-')
        .starts_with(char::is_alphabetic);
    let is_name = starts_with_letter && text.chars().all(is_name_character);

    let lowercase = text.to_ascii_lowercase();
    let is_other_type = matches!(lowercase.as_str(), "true" | "false" | "transparent")
        || cssparser::color::parse_named_color(&lowercase).is_ok();

    // In a simple `var(--name)`, the only `)` is the last character, and no comma starts a default value.
    let is_simple_var =
        text.starts_with("var(--") && text.find(')') == Some(text.len() - 1) && !text.contains(',');
    // `is_plain` rules out Sass's keywords, such as `null` and `and`.
    is_plain(text) && ((is_name && !is_other_type) || is_simple_var)
}
