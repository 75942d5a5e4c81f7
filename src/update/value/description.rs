//! A value, as `sass/internal/_literals.scss` describes it.

use std::vec::IntoIter;

use crate::compile::unquote;
use crate::scan::tokens;

const DEEPEST: usize = 100;

pub enum Value {
    /// Equal to what is expected in its place.
    Same,
    /// Nothing of what is expected here stays. That prints as the text.
    Instead(String, Box<Value>),
    /// The usual spelling, and one with more digits.
    Literal(String, String),
    /// As Sass prints it with quotes, and whether it has them.
    String(String, bool),
    Collection(Collection),
    None,
}

pub struct Collection {
    /// `None` for a map.
    pub separator: Option<String>,
    pub is_bracketed: bool,
    /// How many entries are expected, if these refer to them.
    pub old_length: usize,
    pub entries: Vec<Entry>,
}

pub struct Entry {
    /// Its position among those expected. One that has none has its key.
    pub old: Option<usize>,
    pub key: Option<Value>,
    pub value: Value,
}

pub struct Description {
    /// That of a `test-each`, from 1.
    pub row: usize,
    /// Whether the values are compared by how they print.
    pub inspects: bool,
    pub value: Value,
}

impl Description {
    pub fn read(text: &str) -> Option<Self> {
        let words: Vec<_> = tokens(text, 0..text.len())
            .into_iter()
            .map(|it| &text[it.range])
            .collect();
        let words = &mut words.into_iter();
        Some(Self {
            row: words.next()?.parse().ok()?,
            inspects: words.next()? == "true",
            value: read(words, 0)?,
        })
    }
}

fn read(words: &mut IntoIter<&str>, depth: usize) -> Option<Value> {
    Some(match words.next().filter(|_| depth < DEEPEST)? {
        "same" => Value::Same,
        "instead" => Value::Instead(unquote(words.next()?), Box::new(read(words, depth + 1)?)),
        "literal" => Value::Literal(unquote(words.next()?), unquote(words.next()?)),
        kind @ ("quoted" | "unquoted") => Value::String(words.next()?.to_owned(), kind == "quoted"),
        "none" => Value::None,
        kind => {
            let (separator, is_bracketed) = (
                (kind != "map").then(|| kind.to_owned()),
                words.next()? == "true",
            );
            let (old_length, length) = (words.next()?.parse().ok()?, words.next()?.parse().ok()?);
            let entry = |_: usize| {
                let old = words.next()?.parse::<usize>().ok()?.checked_sub(1);
                let key = if kind == "map" && old.is_none() {
                    Some(read(words, depth + 1)?)
                } else {
                    None
                };
                Some(Entry {
                    old,
                    key,
                    value: read(words, depth + 1)?,
                })
            };
            Value::Collection(Collection {
                separator,
                is_bracketed,
                old_length,
                entries: (0..length).map(entry).collect::<Option<_>>()?,
            })
        }
    })
}
