//! Inserts the probes that report each call of a public member, and reads what they report.
//!
//! A *probe* is a `@debug` of a list, whose items Sass prints much as they would be written. It needs
//! no module, so it works alike in files that are used and in files that are imported.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use super::library::{Library, SourceFile};
use super::members::PublicMember;
use crate::compile::{Change, Edits, Message, Syntax};
use crate::coverage::{ProbeSite, insert_at};
use crate::scan::{StatementKind, descendants};

/// The word that starts the list of a probe, and that stands again before each value in it.
const MARKER: &str = "sass-true-rs-init";

/// A value as a probe has printed it.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct PrintedValue {
    /// What `type-of()` gives, such as `number`.
    pub sass_type: String,
    pub text: String,
}

/// The value of each parameter in one call. It is `None` where the call left a parameter to its default.
pub type Arguments = Vec<Option<PrintedValue>>;

/// All that the probes of one compile have reported.
pub struct Observations {
    /// For each member, its different calls, each with the numbers of the branches that it took.
    pub calls: Vec<BTreeMap<Arguments, BTreeSet<usize>>>,
    pub globals: Vec<GlobalVariable>,
}

/// A top-level variable, with the value that it has at the end of its file.
pub struct GlobalVariable {
    /// The index of its file in the library.
    pub file: usize,
    /// Its name with the `$`.
    pub name: String,
    pub value: String,
}

/// Returns the edits that put probes into each of `members`, and at the end of each of the project's files.
pub fn insert_probes(library: &Library, members: &[PublicMember]) -> Edits {
    let mut edits = Edits::default();
    for (index, file) in library.files.iter().enumerate() {
        if !file.is_own {
            continue;
        }
        let mut changes = Vec::new();
        for (number, member) in members.iter().enumerate() {
            if member.file == index {
                changes.extend(default_probes(file, member, number));
                changes.push(call_probe(file, member, number));
                changes.extend(branch_probes(file, member, number));
            }
        }
        changes.extend(variable_probes(file, index));
        edits.add(
            &file.origin,
            &Arc::from(file.outline.text.as_str()),
            changes,
        );
    }
    edits
}

/// Returns the items of a probe's list that report the value of a variable.
fn value_items(variable: &str) -> String {
    format!(", {MARKER}, type-of({variable}), {variable}")
}

/// Returns the probe at the start of a member's body, which reports the value of each parameter.
fn call_probe(file: &SourceFile, member: &PublicMember, number: usize) -> Change {
    let parameters = member.callable.parameters();
    let values: String = parameters
        .iter()
        .map(|parameter| value_items(parameter.name))
        .collect();
    let probe = format!("@debug ({MARKER}, call {number} 0{values})");
    insert_at(
        &file.outline,
        ProbeSite::InBlockOf(member.statement),
        &probe,
    )
}

/// Returns a probe for each branch in a member's body, also for an `@else` that is not written.
fn branch_probes(file: &SourceFile, member: &PublicMember, number: usize) -> Vec<Change> {
    let body = descendants(&file.outline.scanned, member.statement);
    let mut at_starts = Vec::new();
    let mut added_elses = Vec::new();
    for (branch, &site) in file.outline.probes.iter().enumerate() {
        let probes = match site {
            ProbeSite::InBlockOf(statement) if body.contains(&statement) => &mut at_starts,
            ProbeSite::InElseAfter(statement) if body.contains(&statement) => &mut added_elses,
            _ => continue,
        };
        probes.push((site, format!("@debug ({MARKER}, branch {number} {branch})")));
    }
    // Where several `@if`s end together, the innermost must get its `@else` first.
    added_elses.sort_by_key(|(site, _)| std::cmp::Reverse(site.statement()));
    let probes = at_starts.iter().chain(&added_elses);
    probes
        .map(|(site, probe)| insert_at(&file.outline, *site, probe))
        .collect()
}

/// Returns the changes that report each use of a parameter's default. They pass the default through a
/// function of ours, which they define just before the member.
fn default_probes(file: &SourceFile, member: &PublicMember, number: usize) -> Vec<Change> {
    let mut changes = Vec::new();
    for (position, parameter) in member.callable.parameters().iter().enumerate() {
        if let Some(default) = parameter.default {
            changes.push((
                default.start..default.start,
                format!("-{MARKER}({number}, {position}, "),
            ));
            changes.push((default.end()..default.end(), ")".to_owned()));
        }
    }
    if changes.is_empty() {
        return changes;
    }

    let head = format!("@function -{MARKER}($member, $position, $value)");
    let probe = format!("@debug ({MARKER}, default $member $position)");
    let definition = if file.outline.syntax == Syntax::Indented {
        // Sass refuses a file that is indented with both tabs and spaces.
        let indent = if file.outline.text.contains("\n\t") {
            "\t"
        } else {
            "  "
        };
        format!("{head}\n{indent}{probe}\n{indent}@return $value\n")
    } else {
        format!("{head} {{ {probe}; @return $value; }} ")
    };
    let start = file.outline.scanned[member.statement].head.start;
    changes.push((start..start, definition));
    changes
}

/// Returns the probes at the end of the library's file `index`, which report its public top-level variables.
fn variable_probes(file: &SourceFile, index: usize) -> Option<Change> {
    let mut names = BTreeSet::new();
    for kind in file.top_level() {
        if let StatementKind::Assignment(assignment) = kind
            && assignment.namespace.is_none()
            && !assignment.name.starts_with("$-")
            && !assignment.name.starts_with("$_")
        {
            names.insert(assignment.name);
        }
    }
    // The file's own last statement may lack its semicolon.
    let separator = if file.outline.syntax == Syntax::Indented {
        "\n"
    } else {
        "\n;"
    };
    let mut probes = String::new();
    for name in names {
        let value = value_items(name);
        probes.push_str(&format!(
            "{separator}@debug ({MARKER}, variable {index} '{name}'{value})"
        ));
    }
    let end = file.outline.text.len();
    (!probes.is_empty()).then_some((end..end, probes))
}

/// What one probe has printed, such as `MARKER, call 3 0, MARKER, number, 1px`.
struct ProbeMessage<'a> {
    /// `call`, `default`, `branch` or `variable`.
    event: &'a str,
    /// The number of the member, or for a variable the index of the file.
    owner: usize,
    /// The position of the parameter, the number of the branch, or the quoted name of the variable.
    detail: &'a str,
    values: Vec<PrintedValue>,
}

impl<'a> ProbeMessage<'a> {
    /// Reads a message of the compile. Returns `None` if no probe has printed it.
    fn read(text: &'a str) -> Option<Self> {
        let mut parts = text.strip_prefix(MARKER)?.split(MARKER);
        let mut words = parts.next()?.trim_matches([',', ' ']).split(' ');
        let mut message = Self {
            event: words.next()?,
            owner: words.next()?.parse().ok()?,
            detail: words.next()?,
            values: Vec::new(),
        };
        for part in parts {
            let (sass_type, printed) = part.strip_prefix(", ")?.split_once(", ")?;
            message.values.push(PrintedValue {
                sass_type: sass_type.to_owned(),
                text: printed.strip_suffix(", ").unwrap_or(printed).to_owned(),
            });
        }
        Some(message)
    }
}

/// What the probes of one member have reported so far.
#[derive(Default)]
struct MemberLog {
    calls: BTreeMap<Arguments, BTreeSet<usize>>,
    /// The call that started last. It is credited with the branches that follow.
    latest_call: Arguments,
    /// The positions of the parameters that the coming call leaves to their defaults.
    defaulted: BTreeSet<usize>,
}

impl MemberLog {
    /// Adds what one of the member's probes has printed.
    fn add(&mut self, message: ProbeMessage) {
        let number = message.detail.parse().unwrap_or_default();
        if message.event == "default" {
            self.defaulted.insert(number);
        } else if message.event == "call" {
            self.latest_call.clear();
            for (position, value) in message.values.into_iter().enumerate() {
                let is_given = !self.defaulted.remove(&position);
                self.latest_call.push(is_given.then_some(value));
            }
            self.calls.entry(self.latest_call.clone()).or_default();
        } else if let Some(branches) = self.calls.get_mut(&self.latest_call) {
            branches.insert(number);
        }
    }
}

/// Reads what the probes of `member_count` members have printed in one compile.
pub fn read_observations(messages: &[Message], member_count: usize) -> Observations {
    let mut logs: Vec<MemberLog> = (0..member_count).map(|_| MemberLog::default()).collect();
    let mut globals = Vec::new();
    for message in messages.iter().filter(|message| message.is_debug) {
        let Some(mut message) = ProbeMessage::read(&message.text) else {
            continue;
        };
        if message.event != "variable" {
            if let Some(log) = logs.get_mut(message.owner) {
                log.add(message);
            }
        } else if let Some(value) = message.values.pop() {
            let name = message.detail.trim_matches('"').to_owned();
            globals.push(GlobalVariable {
                file: message.owner,
                name,
                value: value.text,
            });
        }
    }
    Observations {
        calls: logs.into_iter().map(|log| log.calls).collect(),
        globals,
    }
}
