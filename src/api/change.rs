//! One difference between two releases of a Sass library, and the kinds of such differences, which are called *rules*.
//!
//! An *entry* is a stylesheet that the library's users load. Its *members* are its variables, mixins and functions.

use std::fmt;

use serde::Serialize;

use super::surface::{MemberId, SourceLine};
use crate::report::visible;

/// Returns some of the user's text between backticks, for the message of a change.
///
/// Reports show what is between backticks as code. So a backtick in the text is written as a CSS escape.
pub fn quoted(text: &str) -> String {
    format!("`{}`", visible(text).replace('`', r"\60 "))
}

/// How much a change matters to the library's users. The variants are in the order of the report.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Level {
    /// Some Sass that worked with the old release fails with the new one, or its setting is ignored.
    Breaking,
    /// We cannot tell whether something breaks.
    Unsure,
    /// Users' Sass still works, but may give other CSS or a warning.
    Changed,
    /// There is something new for users.
    Added,
}

impl fmt::Display for Level {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(match self {
            Self::Breaking => "breaking",
            Self::Unsure => "unsure",
            Self::Changed => "changed",
            Self::Added => "added",
        })
    }
}

/// Each kind of change that we look for. Its name in kebab case is the `rule` in the JSON report.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum Rule {
    /// An entry's file is gone, or `exports` in `package.json` no longer offers it.
    EntryRemoved,
    /// An entry that compiled now raises an error when it is loaded.
    EntryDoesNotCompile,
    /// An entry that only defined members now writes CSS into every stylesheet that loads it.
    EntryWritesCss,
    /// A variable, a function or a mixin is gone from an entry.
    MemberRemoved,
    ParameterRemoved,
    /// A parameter has another name, which breaks callers that pass it by name.
    ParameterRenamed,
    /// A parameter has another position, which breaks callers that pass it by position.
    ParameterMoved,
    /// A parameter has lost its default, or a new one has none.
    ParameterRequired,
    /// A callable no longer takes any number of arguments.
    RestParameterRemoved,
    /// A mixin has lost its `@content`, so Sass refuses a block for it.
    BlockNotAccepted,
    /// A variable can no longer be set with `@use … with`, or before `@import`.
    VariableNotConfigurable,
    /// Something that we need to know could not be found out.
    Undetermined,
    VariableDefaultChanged,
    ParameterDefaultChanged,
    /// A variable is still a map, and has lost a key.
    MapKeyRemoved,
    MemberDeprecated,
    /// A member still works, but its SassDoc now says `@access private`.
    MemberMadePrivate,
    EntryAdded,
    MemberAdded,
    /// A callable has a new optional parameter, or a rest parameter, at its end.
    ParameterAdded,
}

impl Rule {
    /// Returns how much a change of this kind matters.
    pub fn level(self) -> Level {
        match self {
            Self::EntryRemoved
            | Self::EntryDoesNotCompile
            | Self::EntryWritesCss
            | Self::MemberRemoved
            | Self::ParameterRemoved
            | Self::ParameterRenamed
            | Self::ParameterMoved
            | Self::ParameterRequired
            | Self::RestParameterRemoved
            | Self::BlockNotAccepted
            | Self::VariableNotConfigurable => Level::Breaking,
            Self::Undetermined => Level::Unsure,
            Self::VariableDefaultChanged
            | Self::ParameterDefaultChanged
            | Self::MapKeyRemoved
            | Self::MemberDeprecated
            | Self::MemberMadePrivate => Level::Changed,
            Self::EntryAdded | Self::MemberAdded | Self::ParameterAdded => Level::Added,
        }
    }
}

/// One change to one member of an entry, or to the entry as a whole.
#[derive(Debug, Clone)]
pub struct ApiChange {
    pub rule: Rule,
    /// The entry's file.
    pub entry: String,
    /// What users write to load the entry, such as `pkg:kit/theme`.
    pub entry_url: String,
    /// `None` if the change is to the entry as a whole.
    pub member: Option<MemberId>,
    /// A sentence that says what has changed. Any text of the user's in it has been through [`quoted`].
    pub message: String,
    /// Text that goes with the message and keeps its lines, such as Sass's error.
    pub detail: Option<String>,
    /// A sentence on the one edit behind this change, if other changes may share it.
    /// Reports for people show all changes with the same cause as one.
    pub cause: Option<String>,
    pub old_place: Option<SourceLine>,
    pub new_place: Option<SourceLine>,
    /// For a break, some Sass of a user's that worked with the old release and does not with the new one.
    pub example: Option<String>,
}

impl ApiChange {
    /// Returns a change to the stylesheet `entry` as a whole, described by `message`.
    /// The other fields start empty, and callers fill in those that apply.
    pub fn new(rule: Rule, entry: &str, message: String) -> Self {
        Self {
            rule,
            entry: entry.to_owned(),
            entry_url: String::new(),
            member: None,
            message,
            detail: None,
            cause: None,
            old_place: None,
            new_place: None,
            example: None,
        }
    }

    /// Sets `example`: Sass code that works with the old release, and that this change breaks.
    pub fn with_example(self, example: String) -> Self {
        Self {
            example: Some(example),
            ..self
        }
    }

    /// Sets `cause`, a sentence on the edit behind this change. Reports show changes with the same cause as one.
    pub fn with_cause(self, cause: String) -> Self {
        Self {
            cause: Some(cause),
            ..self
        }
    }
}
