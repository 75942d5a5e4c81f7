//! Sass's messages on their way to stderr: each once, and the deprecation warnings summed up.

use std::collections::{HashMap, HashSet};

use super::model::Logged;
use crate::compile::Message;
use crate::report::{count, printable};

/// Of one kind in one compile, Sass reports no more unless it is verbose. That costs a quarter more time.
const MOST_REPORTED: usize = 5;

/// Values under their keys, in the order in which the keys first came.
struct InOrder<K, V> {
    positions: HashMap<K, usize>,
    values: Vec<V>,
}

impl<K: std::hash::Hash + Eq, V> InOrder<K, V> {
    fn new() -> Self {
        Self {
            positions: HashMap::new(),
            values: Vec::new(),
        }
    }

    fn get(&mut self, key: K, first: impl FnOnce() -> V) -> &mut V {
        let position = *self.positions.entry(key).or_insert(self.values.len());
        if position == self.values.len() {
            self.values.push(first());
        }
        &mut self.values[position]
    }
}

struct Seen<'a> {
    first: &'a Logged,
    engines: Vec<&'a str>,
    places: HashSet<Option<&'a str>>,
    may_lack_places: bool,
}

/// Old versions of Sass give no id, so there the first sentence stands for it.
fn kind(message: &Logged) -> &str {
    message
        .deprecation_id
        .as_deref()
        .unwrap_or_else(|| message.text.lines().next().unwrap_or_default())
}

/// Each compile has its engine and its messages.
pub fn write<'a>(
    compiles: impl Iterator<Item = (&'a str, &'a [Logged])>,
    names_engines: bool,
) -> String {
    let (mut whole, mut summed) = (InOrder::new(), InOrder::new());
    for (engine, messages) in compiles {
        // A `@warn` in a loop is meant to be seen each time, but not again for each file that loads it.
        let mut repeats: HashMap<&str, usize> = HashMap::new();
        let mut of_kind: HashMap<&str, usize> = HashMap::new();
        for message in messages {
            let (place, first) = (message.place.as_deref(), || Seen {
                first: message,
                engines: Vec::new(),
                places: HashSet::new(),
                may_lack_places: false,
            });
            let seen = if !message.is_verbose
                && place.is_none()
                && Message::tells_of_repeats(&message.text)
            {
                continue;
            } else if !message.is_deprecation {
                let repeat = *repeats
                    .entry(&message.printed)
                    .and_modify(|count| *count += 1)
                    .or_default();
                whole.get((message.printed.as_str(), None, repeat), first)
            } else if message.is_verbose {
                whole.get((kind(message), place, 0), first)
            } else {
                let (seen, so_far) = (
                    summed.get(kind(message), first),
                    of_kind.entry(kind(message)).or_default(),
                );
                *so_far += 1;
                seen.may_lack_places |= *so_far >= MOST_REPORTED;
                seen
            };
            seen.places.insert(place);
            if !seen.engines.contains(&engine) {
                seen.engines.push(engine);
            }
        }
    }
    let tag = |seen: &Seen| {
        if names_engines {
            format!("[{}] ", seen.engines.join(", "))
        } else {
            String::new()
        }
    };
    let mut out: String = whole
        .values
        .iter()
        .map(|seen| tag(seen) + &seen.first.printed)
        .collect();
    if !summed.values.is_empty() {
        out.push_str("Deprecation warnings (--verbose shows each):\n");
        for seen in &summed.values {
            let first = seen
                .first
                .place
                .as_ref()
                .map(|place| format!(", first at {place}"))
                .unwrap_or_default();
            let line = format!(
                "  {}{}: {}{}{first}\n",
                tag(seen),
                kind(seen.first),
                if seen.may_lack_places {
                    "at least "
                } else {
                    ""
                },
                count(seen.places.len(), "place")
            );
            out.push_str(&printable(&line));
        }
        out.push('\n');
    }
    out
}
