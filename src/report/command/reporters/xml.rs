//! Builds XML elements as strings. Text and attribute values are escaped, so they can never be read as markup.

use std::fmt::{self, Display};

/// The characters that cannot stand for themselves in an attribute's value. A parser would turn the
/// white space among them into plain spaces.
const RESERVED_IN_ATTRIBUTE: &str = "&<>\"\t\n\r";
/// The characters that cannot stand for themselves between tags.
const RESERVED_IN_TEXT: &str = "&<>\r";

/// An element that is being built. Displaying it gives its XML.
pub struct Element {
    tag: &'static str,
    /// The attributes so far, as XML. Each starts with a space.
    attributes: String,
    /// All that stands between the opening and the closing tag so far, as XML.
    content: String,
}

impl Element {
    /// Returns an element with no attributes and no content.
    pub fn new(tag: &'static str) -> Self {
        Self {
            tag,
            attributes: String::new(),
            content: String::new(),
        }
    }

    /// Adds the attribute `name`, with `value` escaped.
    pub fn set(&mut self, name: &str, value: impl Display) {
        let escaped = escape(&value.to_string(), RESERVED_IN_ATTRIBUTE);
        self.attributes += &format!(" {name}=\"{escaped}\"");
    }

    /// Appends `text` to the content, escaped.
    pub fn add_text(&mut self, text: &str) {
        self.content += &escape(text, RESERVED_IN_TEXT);
    }

    /// Appends `child` to the content, on a line of its own.
    pub fn add_child(&mut self, child: Element) {
        if self.content.is_empty() {
            // End the line of the opening tag before the first child.
            self.content.push('\n');
        }
        self.content += &format!("{child}\n");
    }
}

impl Display for Element {
    /// Writes the element as XML. One with no content is a single tag, such as `<skipped/>`.
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let Self {
            tag,
            attributes,
            content,
        } = self;
        if content.is_empty() {
            write!(formatter, "<{tag}{attributes}/>")
        } else {
            write!(formatter, "<{tag}{attributes}>{content}</{tag}>")
        }
    }
}

/// Replaces each of the `reserved` characters in `text` with a reference: `<` gives `&#60;`.
///
/// A character that XML 1.0 does not allow even as a reference is spelt out, as in `\u0001`.
fn escape(text: &str, reserved: &str) -> String {
    let mut escaped = String::new();
    for character in text.chars() {
        let code = u32::from(character);
        let is_allowed = matches!(character, '\t' | '\n' | '\r' | ' '..='\u{fffd}' | '\u{10000}'..);
        if reserved.contains(character) {
            escaped += &format!("&#{code};");
        } else if is_allowed {
            escaped.push(character);
        } else {
            escaped += &format!("\\u{code:04x}");
        }
    }
    escaped
}
