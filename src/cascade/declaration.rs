//! One declaration, in a form that is the same for all its spellings.

use super::properties::Properties;
use super::readers::Readers;
use super::rules::comments::directives_in;
use super::rules::letter_case;
use super::tokens::{self, Exactness, Reading, key_of, on_one_line};
use crate::css::Node;

/// What decides how a value is compared.
#[derive(Clone, Copy)]
pub struct Knowledge<'a> {
    pub properties: &'a Properties,
    pub readers: &'a Readers,
}

/// An at-rule that holds no style rules is one too, and so is a directive.
#[derive(Default)]
pub struct Declaration {
    /// These two are as written, the value with its `!important`.
    pub property: String,
    pub value: String,
    pub key: String,
    pub value_key: String,
    /// The name by which it competes with others.
    pub sets: String,
    pub is_important: bool,
    pub offset: usize,
    /// False if a browser would read on past its end.
    pub is_whole: bool,
    pub is_barrier: bool,
}

impl Declaration {
    /// In `@property`, the value is that of the `registered` one.
    pub fn of(
        node: &Node,
        registered: Option<&str>,
        Knowledge {
            properties,
            readers,
        }: Knowledge,
    ) -> Self {
        let (property, written) = node.text.split_once(':').unwrap_or((node.text, ""));
        let is_custom = property.starts_with("--");
        let name = match property.contains(['\\', '/']) {
            true => tokens::key(property, Reading::default())
                .trim_end_matches('\0')
                .to_owned(),
            false => property.trim_ascii().to_owned(),
        };
        let (sets, key) = match is_custom || node.keeps_case {
            true => (name.clone(), name),
            false => (
                name.to_ascii_lowercase(),
                letter_case::key(&name, properties),
            ),
        };
        let exactness = readers.exactness(registered.unwrap_or(property));
        let reading = properties.reading(registered.map_or(&sets, str::trim_ascii));
        let reading = if exactness == Exactness::Values {
            reading
        } else {
            reading.without_colours()
        };
        let pieces = tokens::pieces(written, reading);
        let (plain, is_important) = match pieces.as_deref().unwrap_or_default() {
            [plain @ .., mark, word]
                if mark.key == "!" && word.key.eq_ignore_ascii_case("important") =>
            {
                (plain, true)
            }
            plain => (plain, false),
        };
        let is_text = exactness == Exactness::Text
            || node.keeps_case
            || pieces.is_none()
            || sets == "unicode-range"
            || written.contains("progid:")
            || directives_in(written).next().is_some();
        let value_key = match () {
            _ if is_text => written.trim_ascii().to_owned(),
            // Older browsers take `--a: ;` and refuse `--a:;`.
            _ if plain.is_empty() => written.get(..1).unwrap_or_default().to_owned(),
            _ => key_of(plain),
        };
        Self {
            property: property.trim_ascii().to_owned(),
            value: on_one_line(written),
            sets,
            key,
            value_key,
            is_important,
            offset: node.offset,
            is_whole: pieces.is_some(),
            is_barrier: false,
        }
    }

    pub fn of_directive(comment: &str, offset: usize) -> Self {
        let (key, value) = ("@directive".to_owned(), on_one_line(comment));
        Self {
            key,
            value_key: value.clone(),
            value,
            offset,
            is_whole: true,
            is_barrier: true,
            ..Self::default()
        }
    }
}
