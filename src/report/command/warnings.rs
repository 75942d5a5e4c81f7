//! Gathers the warnings and `@debug` messages of many compiles into one text for stderr.
//!
//! A message that several compiles give is printed once. Deprecation warnings are summed up by their
//! kind, unless the user asks for each.

use std::collections::{HashMap, HashSet};

use serde::Deserialize;

use crate::compile::Message;
use crate::report::{count, printable};

/// How many deprecation warnings of one kind Sass reports in one compile, unless it is verbose. We do
/// not make it verbose just to count them, since that costs a quarter more time.
const MOST_REPORTED_BY_SASS: usize = 5;

/// A warning or a `@debug` message that no logger of the user's has taken.
#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
#[cfg_attr(test, derive(ts_rs::TS), ts(optional_fields = nullable))]
pub struct Logged {
    /// The message alone.
    pub text: String,
    /// The message as Sass would print it, with its heading and its stack trace.
    pub printed: String,
    /// Where the message comes from, as in `a.scss:6:47`.
    pub place: Option<String>,
    #[serde(default)]
    #[cfg_attr(test, ts(as = "Option<_>", optional))]
    pub is_deprecation: bool,
    /// Sass's name for the kind of deprecation, such as `global-builtin`.
    pub deprecation_id: Option<String>,
    /// Whether the user wants to see each deprecation warning.
    pub is_verbose: bool,
}

impl Logged {
    /// Returns the kind of a deprecation warning. Old versions of Sass give no id, so the warning's
    /// first line stands in for it.
    fn deprecation_kind(&self) -> &str {
        match &self.deprecation_id {
            Some(id) => id,
            None => self.text.lines().next().unwrap_or_default(),
        }
    }

    /// Returns whether this is Sass's own note on how many warnings it left out, which our sums replace.
    fn is_note_on_omissions(&self) -> bool {
        !self.is_verbose && self.place.is_none() && Message::tells_of_repeats(&self.text)
    }
}

/// What messages must have in common to be printed only once.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum MessageKey<'a> {
    /// A `@warn` or a `@debug`. `occurrence` counts the equal messages of one compile, so that a message
    /// in a loop is shown each time, but not again for each file that loads the loop.
    Plain { printed: &'a str, occurrence: usize },
    /// A deprecation warning that is printed in full, once for each place.
    Deprecation {
        kind: &'a str,
        place: Option<&'a str>,
    },
    /// All the deprecation warnings of one kind, which are summed up in one line.
    DeprecationSum { kind: &'a str },
}

/// All the messages that have one key.
struct MessageGroup<'a> {
    key: MessageKey<'a>,
    first: &'a Logged,
    /// The engines that gave such a message.
    engines: Vec<&'a str>,
    places: HashSet<Option<&'a str>>,
    /// Whether Sass may have left out further places, because it had reported as many as it will.
    may_lack_places: bool,
}

/// The messages of a run, grouped so that none is printed twice.
#[derive(Default)]
pub struct MessageLog<'a> {
    /// The groups, in the order of their first messages.
    groups: Vec<MessageGroup<'a>>,
    index_by_key: HashMap<MessageKey<'a>, usize>,
}

impl<'a> MessageLog<'a> {
    /// Adds the messages that `engine` gave in one compile.
    pub fn add_compile(&mut self, engine: &'a str, messages: &'a [Logged]) {
        let mut counts_by_text: HashMap<&str, usize> = HashMap::new();
        let mut counts_by_kind: HashMap<&str, usize> = HashMap::new();
        for message in messages {
            if message.is_note_on_omissions() {
                continue;
            }
            let kind = message.deprecation_kind();
            if !message.is_deprecation {
                let printed = message.printed.as_str();
                let occurrence = increment(&mut counts_by_text, printed);
                self.add(
                    MessageKey::Plain {
                        printed,
                        occurrence,
                    },
                    engine,
                    message,
                );
            } else if message.is_verbose {
                let place = message.place.as_deref();
                self.add(MessageKey::Deprecation { kind, place }, engine, message);
            } else {
                let group = self.add(MessageKey::DeprecationSum { kind }, engine, message);
                let reported_count = increment(&mut counts_by_kind, kind);
                if reported_count >= MOST_REPORTED_BY_SASS {
                    group.may_lack_places = true;
                }
            }
        }
    }

    /// Adds `message` to the group for `key`, which it starts if there is none, and returns that group.
    fn add(
        &mut self,
        key: MessageKey<'a>,
        engine: &'a str,
        message: &'a Logged,
    ) -> &mut MessageGroup<'a> {
        if !self.index_by_key.contains_key(&key) {
            self.index_by_key.insert(key, self.groups.len());
            self.groups.push(MessageGroup {
                key,
                first: message,
                engines: Vec::new(),
                places: HashSet::new(),
                may_lack_places: false,
            });
        }
        let group = &mut self.groups[self.index_by_key[&key]];
        group.places.insert(message.place.as_deref());
        if !group.engines.contains(&engine) {
            group.engines.push(engine);
        }
        group
    }

    /// Returns the text for stderr, for a run on one engine.
    pub fn text(&self) -> String {
        self.text_with_prefix(|_group| String::new())
    }

    /// Returns the text for stderr, with the engines that gave each message before it: `[sasso, grass] `.
    pub fn text_with_engines(&self) -> String {
        self.text_with_prefix(|group| format!("[{}] ", group.engines.join(", ")))
    }

    /// Returns the messages and then the sums of deprecation warnings, each after its group's prefix.
    fn text_with_prefix(&self, prefix_of: fn(&MessageGroup) -> String) -> String {
        let mut messages = String::new();
        let mut sums = String::new();
        for group in &self.groups {
            let prefix = prefix_of(group);
            if let MessageKey::DeprecationSum { kind } = group.key {
                sums += &printable(&format!("  {prefix}{kind}: {}\n", group.describe_places()));
            } else {
                messages += &format!("{prefix}{}", group.first.printed);
            }
        }
        if sums.is_empty() {
            return messages;
        }
        format!("{messages}Deprecation warnings (--verbose shows each):\n{sums}\n")
    }
}

impl MessageGroup<'_> {
    /// Says where the group's messages come from, as in `at least 5 places, first at a.scss:6:47`.
    fn describe_places(&self) -> String {
        let mut description = count(self.places.len(), "place");
        if self.may_lack_places {
            description.insert_str(0, "at least ");
        }
        if let Some(first_place) = &self.first.place {
            description += &format!(", first at {first_place}");
        }
        description
    }
}

/// Adds one to the count of `key`, and returns the new count.
fn increment<'a>(counts: &mut HashMap<&'a str, usize>, key: &'a str) -> usize {
    let count = counts.entry(key).or_insert(0);
    *count += 1;
    *count
}
