//! Gathers the warnings and `@debug` messages of many compiles into one text for stderr.
//!
//! A message that several compiles give is printed once. A deprecation warning is printed only if the
//! user asks for each, and `deprecations.rs` sums them up.

use std::collections::HashMap;
use std::path::Path;

use serde::Deserialize;

use super::deprecations::DeprecationList;
use crate::compile::Message;
use crate::report::Frame;

/// A warning or a `@debug` message of one compile.
#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
#[cfg_attr(test, derive(ts_rs::TS), ts(optional_fields = nullable))]
pub struct Logged {
    /// The message alone.
    pub text: String,
    /// The message as Sass would print it, with its heading and its stack trace.
    pub printed: String,
    /// The innermost frame of its stack trace.
    pub frame: Option<Frame>,
    /// That frame's position for people, as in `a.scss:6:47`.
    pub place: Option<String>,
    #[serde(default)]
    #[cfg_attr(test, ts(as = "Option<_>", optional))]
    pub is_deprecation: bool,
    /// Sass's name for the kind of deprecation, such as `global-builtin`.
    pub deprecation_id: Option<String>,
    /// Whether the compile was verbose, so that the user wants to see each deprecation warning.
    pub is_verbose: bool,
    /// Whether only the JSON report may have it, because of `--quiet` or since the user's logger has taken it.
    pub is_hidden: bool,
}

impl Logged {
    /// Returns the kind of a deprecation warning. Old versions of Sass give no id, so the warning's
    /// first line stands in for it.
    pub(super) fn deprecation_kind(&self) -> &str {
        match &self.deprecation_id {
            Some(id) => id,
            None => self.text.lines().next().unwrap_or_default(),
        }
    }

    /// Returns whether this is Sass's own note on how many warnings it has left out.
    pub(super) fn is_omission_notice(&self) -> bool {
        self.place.is_none() && Message::tells_of_repeats(&self.text)
    }

    /// Returns whether the message is printed in full. Deprecation warnings, and Sass's notice that it has
    /// omitted some, are printed only in verbose mode. Otherwise our summary of deprecations replaces them.
    fn is_printed(&self) -> bool {
        // A message is hidden by `--quiet`, or because the user's own logger has taken it.
        if self.is_hidden {
            return false;
        }
        let is_covered_by_summary = self.is_deprecation || self.is_omission_notice();
        self.is_verbose || !is_covered_by_summary
    }
}

/// What messages must have in common to be printed only once.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum MessageKey<'a> {
    /// A `@warn` or a `@debug`. `occurrence` counts the equal messages of one compile, so that a message
    /// in a loop is shown each time, but not again for each file that loads the loop.
    Plain { printed: &'a str, occurrence: usize },
    /// A deprecation warning, which is printed once for each place.
    Deprecation {
        kind: &'a str,
        place: Option<&'a str>,
    },
}

/// All the messages that have one key.
struct MessageGroup<'a> {
    first: &'a Logged,
    /// The engines that gave such a message.
    engines: Vec<&'a str>,
}

/// The messages of a run, grouped so that none is printed twice.
pub struct MessageLog<'a> {
    /// Whether each message is printed after the engines that gave it, as in `[sasso, grass] `.
    names_engines: bool,
    /// The groups, in the order of their first messages.
    groups: Vec<MessageGroup<'a>>,
    index_by_key: HashMap<MessageKey<'a>, usize>,
    pub deprecations: DeprecationList<'a>,
}

impl<'a> MessageLog<'a> {
    /// Returns an empty log. Files are named relative to `cwd`. With `names_engines`, each message is printed
    /// after the Sass compilers that gave it, as in `[sasso, grass] `.
    pub fn new(cwd: &Path, names_engines: bool) -> Self {
        Self {
            names_engines,
            groups: Vec::new(),
            index_by_key: HashMap::new(),
            deprecations: DeprecationList::new(cwd, names_engines),
        }
    }

    /// Adds the `messages` that `engine` (a Sass compiler) gave in one compile. Each gets a key, which is equal
    /// for the same message in another compile, so that it is printed only once.
    pub fn add_compile(&mut self, engine: &'a str, messages: &'a [Logged]) {
        self.deprecations.add_compile(engine, messages);

        let mut counts_by_text: HashMap<&str, usize> = HashMap::new();
        for message in messages.iter().filter(|message| message.is_printed()) {
            let key = if message.is_deprecation {
                MessageKey::Deprecation {
                    kind: message.deprecation_kind(),
                    place: message.place.as_deref(),
                }
            } else {
                // A `@warn` in a loop is printed for each turn, so equal messages of one compile are numbered.
                let occurrence = counts_by_text.entry(&message.printed).or_default();
                *occurrence += 1;
                MessageKey::Plain {
                    printed: &message.printed,
                    occurrence: *occurrence,
                }
            };
            self.add_to_group(key, engine, message);
        }
    }

    /// Notes that `engine` has given the message with this `key`. The first `message` with a key starts a group,
    /// and is the one that gets printed.
    fn add_to_group(&mut self, key: MessageKey<'a>, engine: &'a str, message: &'a Logged) {
        let next_index = self.groups.len();
        let index = *self.index_by_key.entry(key).or_insert(next_index);
        let is_new_key = index == next_index;
        if is_new_key {
            self.groups.push(MessageGroup {
                first: message,
                engines: Vec::new(),
            });
        }
        let engines = &mut self.groups[index].engines;
        if !engines.contains(&engine) {
            engines.push(engine);
        }
    }

    /// Returns the text for stderr. Each group of equal messages is printed once, as its first message.
    /// With `names_engines`, the Sass compilers that gave the message go before it, as in `[sasso, grass] `.
    pub fn text(&self) -> String {
        let mut text = String::new();
        for group in &self.groups {
            if self.names_engines {
                text += &format!("[{}] ", group.engines.join(", "));
            }
            text += &group.first.printed;
        }
        text
    }
}
