//! Reads the description of a value that `sass/internal/_literals.scss` writes under `--update`.
//!
//! Only Sass knows which parts of two values are equal. So the library describes the *actual* value of
//! a failed assertion in terms of the *expected* one, as a sequence of words:
//!
//! | Words | Meaning |
//! | --- | --- |
//! | `same` | It equals what is expected in its place. |
//! | `instead "printed" value` | The value replaces what is expected, which prints as `printed`. |
//! | `literal "usual" "exact"` | A number, a colour, a boolean or `null`, in two spellings |
//! | `quoted "text"`, `unquoted "text"` | A string |
//! | `none` | A value that has no literal, such as a function |
//! | `map`, `comma`, `space` or `slash` | A collection. Next come whether it has brackets, the expected length, its own length, and its entries. |
//!
//! An entry starts with its position among the expected entries, counted from 1, or with 0 if it is new.
//! An entry of a map whose key has changed starts with `renamed`, and has the key after its position.

use std::vec::IntoIter;

use crate::compile::unquote;
use crate::scan::tokens;

/// How deeply values may nest. Reading and writing them is recursive, so this limit protects the stack.
const MAX_DEPTH: usize = 100;

/// The actual value of an assertion, or a part of it.
pub enum DescribedValue {
    /// It equals what is expected in its place.
    Same,
    /// Nothing of what is expected in its place stays.
    Replacement {
        /// How Sass prints what is expected.
        printed_old: String,
        new: Box<DescribedValue>,
    },
    /// A number, a colour, a boolean or `null`.
    Literal {
        usual: String,
        /// A spelling with more digits.
        exact: String,
    },
    String(StringValue),
    Collection(Collection),
    /// A value that cannot be written as a literal, such as a function.
    Unwritable,
}

/// A string of Sass.
pub struct StringValue {
    /// How Sass prints it once it has quotes.
    pub printed: String,
    pub is_quoted: bool,
}

/// Whether a collection is a map, or else what separates the items of the list.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum CollectionKind {
    Map,
    CommaList,
    SpaceList,
    SlashList,
}

/// A map or a list.
pub struct Collection {
    pub kind: CollectionKind,
    pub is_bracketed: bool,
    /// How many entries the expected collection has, if the entries here refer to those.
    pub old_length: usize,
    pub entries: Vec<DescribedEntry>,
}

/// An entry of a map, or an item of a list.
pub struct DescribedEntry {
    /// Its position among the expected entries, counted from 0. A new entry has none.
    pub old_position: Option<usize>,
    /// The key of an entry of a map that is new or renamed.
    pub key: Option<DescribedValue>,
    pub value: DescribedValue,
}

/// All that the library says about the actual value of one failed assertion.
pub struct Description {
    /// The row of the `test-each`, counted from 1, or 0 for an `assert-equal`.
    pub row: usize,
    /// Whether the assertion has `$inspect`, and so compares values by how they print.
    pub inspects: bool,
    pub value: DescribedValue,
}

impl Description {
    /// Parses a description such as `0 false same`. Returns `None` if the text is malformed or nests too deeply.
    ///
    /// The first word is the row of a `test-each` table, or 0 for an `assert-equal`. The second says whether the
    /// assertion has `$inspect`, and so compares values by how they print. The rest describes the value.
    pub fn parse(text: &str) -> Option<Self> {
        let words: Vec<&str> = tokens(text, 0..text.len())
            .into_iter()
            .map(|token| &text[token.range])
            .collect();
        let mut parser = DescriptionParser {
            words: words.into_iter(),
        };
        let outermost_depth = 0;
        Some(Self {
            row: parser.read_number()?,
            inspects: parser.read_boolean()?,
            value: parser.read_value(outermost_depth)?,
        })
    }
}

/// Takes the words of a description in turn. Each method returns `None` if they do not fit.
struct DescriptionParser<'a> {
    words: IntoIter<&'a str>,
}

impl DescriptionParser<'_> {
    /// Consumes the next word, and returns it as a whole number. Returns `None` if it is missing or is no number.
    fn read_number(&mut self) -> Option<usize> {
        self.words.next()?.parse().ok()
    }

    /// Consumes the next word, and returns whether it is `true`. Returns `None` if no word is left.
    fn read_boolean(&mut self) -> Option<bool> {
        Some(self.words.next()? == "true")
    }

    /// Consumes the next word, which is a quoted string, and returns its content without the quotes.
    fn read_string(&mut self) -> Option<String> {
        Some(unquote(self.words.next()?))
    }

    /// Consumes the words of one value, as the table above lists them. `depth` is how many values enclose it.
    /// Returns `None` if the words are malformed, or nest too deeply.
    fn read_value(&mut self, depth: usize) -> Option<DescribedValue> {
        if depth >= MAX_DEPTH {
            return None;
        }
        let first_word = self.words.next()?;
        match first_word {
            "same" => Some(DescribedValue::Same),
            "none" => Some(DescribedValue::Unwritable),
            "instead" => Some(DescribedValue::Replacement {
                printed_old: self.read_string()?,
                new: Box::new(self.read_value(depth + 1)?),
            }),
            "literal" => Some(DescribedValue::Literal {
                usual: self.read_string()?,
                exact: self.read_string()?,
            }),
            "quoted" | "unquoted" => Some(DescribedValue::String(StringValue {
                // Unlike `read_string`, this keeps the word's quotes.
                printed: self.words.next()?.to_owned(),
                is_quoted: first_word == "quoted",
            })),
            "map" => self.read_collection(CollectionKind::Map, depth),
            "comma" => self.read_collection(CollectionKind::CommaList, depth),
            "space" => self.read_collection(CollectionKind::SpaceList, depth),
            "slash" => self.read_collection(CollectionKind::SlashList, depth),
            _ => None,
        }
    }

    /// Consumes a map or a list, whose first word has been read already and has given its `kind`.
    /// `depth` is how many values enclose it.
    fn read_collection(&mut self, kind: CollectionKind, depth: usize) -> Option<DescribedValue> {
        let is_bracketed = self.read_boolean()?;
        // The length of the expected collection comes first, and then that of the actual one.
        let old_length = self.read_number()?;
        let length = self.read_number()?;
        let mut entries = Vec::new();
        for _ in 0..length {
            entries.push(self.read_entry(kind, depth + 1)?);
        }
        Some(DescribedValue::Collection(Collection {
            kind,
            is_bracketed,
            old_length,
            entries,
        }))
    }

    /// Consumes one entry of a collection of the given `kind`: its position among the expected entries,
    /// its key if it has one, and its value. `depth` is how many values enclose the entry.
    fn read_entry(&mut self, kind: CollectionKind, depth: usize) -> Option<DescribedEntry> {
        let is_renamed = self.words.as_slice().first() == Some(&"renamed");
        if is_renamed {
            self.words.next();
        }
        // The description counts from 1, and has 0 for a new entry, which becomes `None` here.
        let old_position = self.read_number()?.checked_sub(1);
        let is_new = old_position.is_none();

        // A key is written out only if the expected map does not have it.
        let has_key = kind == CollectionKind::Map && (is_renamed || is_new);
        let key = if has_key {
            Some(self.read_value(depth)?)
        } else {
            None
        };
        let value = self.read_value(depth)?;
        Some(DescribedEntry {
            old_position,
            key,
            value,
        })
    }
}
