//! Records how a library's public functions and mixins (its *members*) are called, so that `--init` can test
//! those calls.
//!
//! A *probe* is a `@debug` statement that we insert before compiling. It prints a list that starts with our `MARKER`,
//! then says what happened, and then gives any values. For a call of member number 3 with `1px`, that is
//! `MARKER, call 3 0, MARKER, number, 1px`. This file writes the probes, and parses what they print.
//!
//! A probe needs no module, so it works alike in files that are used and in files that are imported.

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
    for (file_index, file) in library.files.iter().enumerate() {
        // A file of a dependency gets no tests, and so no probes.
        if !file.is_own {
            continue;
        }
        let mut changes = Vec::new();
        for (member_number, member) in members.iter().enumerate() {
            if member.file == file_index {
                changes.extend(default_probes(file, member, member_number));
                changes.push(call_probe(file, member, member_number));
                changes.extend(branch_probes(file, member, member_number));
            }
        }
        changes.extend(variable_probes(file, file_index));
        let original_text = Arc::from(file.outline.text.as_str());
        edits.add(&file.origin, &original_text, changes);
    }
    edits
}

/// Returns the Sass to append to a probe's list so that it prints the type and the value of `variable`, such as `$gap`.
fn value_items(variable: &str) -> String {
    format!(", {MARKER}, type-of({variable}), {variable}")
}

/// Returns the edit of `file` that puts a probe at the start of `member`'s body, to print the value of each parameter.
fn call_probe(file: &SourceFile, member: &PublicMember, member_number: usize) -> Change {
    let parameters = member.callable.parameters();
    let values: String = parameters
        .iter()
        .map(|parameter| value_items(parameter.name))
        .collect();
    // Every message has two words after its kind. A call needs only one, so the `0` is a filler.
    let probe = format!("@debug ({MARKER}, call {member_number} 0{values})");
    insert_at(
        &file.outline,
        ProbeSite::InBlockOf(member.statement),
        &probe,
    )
}

/// Returns the edits of `file` that put a probe into each `@if` and `@else` block of `member`, to print that it
/// was taken.
///
/// An `@if` without an `@else` is given one. The places come from `file.outline.probes`, which lists where the file's
/// coverage would be counted. A branch's number is its index in that list.
fn branch_probes(file: &SourceFile, member: &PublicMember, member_number: usize) -> Vec<Change> {
    let statements_in_body = descendants(&file.outline.scanned, member.statement);
    let mut written_branches = Vec::new();
    let mut added_elses = Vec::new();
    for (branch, &site) in file.outline.probes.iter().enumerate() {
        if !statements_in_body.contains(&site.statement()) {
            continue;
        }
        match site {
            ProbeSite::InBlockOf(_) => written_branches.push((branch, site)),
            ProbeSite::InElseAfter(_) => added_elses.push((branch, site)),
            // This site counts a plain statement, and not a branch.
            ProbeSite::Before(_) => {}
        }
    }
    // Where several `@if`s end together, the innermost must get its `@else` first. It has the highest statement index.
    added_elses.sort_by_key(|(_, site)| std::cmp::Reverse(site.statement()));

    let mut changes = Vec::new();
    for (branch, site) in written_branches.into_iter().chain(added_elses) {
        let probe = format!("@debug ({MARKER}, branch {member_number} {branch})");
        changes.push(insert_at(&file.outline, site, &probe));
    }
    changes
}

/// Returns the edits of `file` that report whenever a parameter of `member` is left to its default value.
///
/// Each default is wrapped in a call of a function that prints a message and returns the value: `$gap: 1px` becomes
/// `$gap: -MARKER(<member_number>, <position>, 1px)`. That function is defined just before the member.
fn default_probes(file: &SourceFile, member: &PublicMember, member_number: usize) -> Vec<Change> {
    let insertion = |offset: usize, text: String| (offset..offset, text);
    let mut changes = Vec::new();
    for (position, parameter) in member.callable.parameters().iter().enumerate() {
        if let Some(default) = parameter.default {
            let start_of_call = format!("-{MARKER}({member_number}, {position}, ");
            changes.push(insertion(default.start, start_of_call));
            changes.push(insertion(default.end(), ")".to_owned()));
        }
    }
    if !changes.is_empty() {
        let member_start = file.outline.scanned[member.statement].head.start;
        changes.push(insertion(member_start, default_reporting_function(file)));
    }
    changes
}

/// Returns the source of a Sass function to wrap around the default values of parameters, in the syntax of `file`.
///
/// Sass evaluates a default only if a call leaves that argument out. The function then prints which parameter it was,
/// and returns the default unchanged. The `-` before its name makes it private.
fn default_reporting_function(file: &SourceFile) -> String {
    let signature = format!("@function -{MARKER}($member, $position, $value)");
    let probe = format!("@debug ({MARKER}, default $member $position)");
    if file.outline.syntax != Syntax::Indented {
        return format!("{signature} {{ {probe}; @return $value; }} ");
    }
    // Sass refuses a file that is indented with both tabs and spaces.
    let uses_tabs = file.outline.text.contains("\n\t");
    let indent = if uses_tabs { "\t" } else { "  " };
    format!("{signature}\n{indent}{probe}\n{indent}@return $value\n")
}

/// Returns the edit that appends probes to `file`, to print the final value of each of its public top-level variables.
///
/// `file_index` is the file's index in the library. Returns `None` if the file has no such variable.
fn variable_probes(file: &SourceFile, file_index: usize) -> Option<Change> {
    let names = public_variable_names(file);
    if names.is_empty() {
        return None;
    }
    // Each probe starts with the separator, since the file's own last statement may lack its semicolon.
    let separator = if file.outline.syntax == Syntax::Indented {
        "\n"
    } else {
        "\n;"
    };
    let mut probes = String::new();
    for name in names {
        let value = value_items(name);
        probes.push_str(&format!(
            "{separator}@debug ({MARKER}, variable {file_index} '{name}'{value})"
        ));
    }
    let end = file.outline.text.len();
    Some((end..end, probes))
}

/// Returns the names, with their `$`, of the variables that `file` declares at its top level and that are not private.
fn public_variable_names(file: &SourceFile) -> BTreeSet<&str> {
    let mut names = BTreeSet::new();
    for kind in file.top_level() {
        let StatementKind::Assignment(assignment) = kind else {
            continue;
        };
        let is_of_other_module = assignment.namespace.is_some();
        let is_private = assignment.name.starts_with("$-") || assignment.name.starts_with("$_");
        if !is_of_other_module && !is_private {
            names.insert(assignment.name);
        }
    }
    names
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
    /// Parses the text of a `@debug` message. Returns `None` if it is not from one of our probes.
    ///
    /// The format is `MARKER, <event> <owner> <detail>`, followed by `, MARKER, <type>, <value>` for each value.
    /// `owner` is the number of a member or a file. `detail` names a parameter, a branch or a variable of that owner.
    fn read(text: &'a str) -> Option<Self> {
        // A value may hold commas itself, so we split at the markers.
        let mut parts = text.strip_prefix(MARKER)?.split(MARKER);
        let heading = parts.next()?.trim_matches([',', ' ']);
        let mut words = heading.split(' ');
        let event = words.next()?;
        let owner = words.next()?.parse().ok()?;
        let detail = words.next()?;

        let mut values = Vec::new();
        for part in parts {
            let (sass_type, value) = part.strip_prefix(", ")?.split_once(", ")?;
            // Every value but the last is followed by the comma before the next marker.
            let value = value.strip_suffix(", ").unwrap_or(value);
            values.push(PrintedValue {
                sass_type: sass_type.to_owned(),
                text: value.to_owned(),
            });
        }
        Some(Self {
            event,
            owner,
            detail,
            values,
        })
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
    /// Updates this member's log with what one of its probes has printed.
    ///
    /// For each call the messages come in this order: a `default` for each parameter that is left out, one `call`
    /// with the values of all the parameters, and a `branch` for each branch that is taken.
    fn add(&mut self, message: ProbeMessage) {
        // Our own probes print `detail` as a number, so parsing it does not fail.
        match message.event {
            "default" => {
                let position = message.detail.parse().unwrap_or_default();
                self.defaulted.insert(position);
            }
            "call" => self.start_call(message.values),
            // The only other event is `branch`, which belongs to the latest call.
            _ => {
                let branch = message.detail.parse().unwrap_or_default();
                if let Some(branches) = self.calls.get_mut(&self.latest_call) {
                    branches.insert(branch);
                }
            }
        }
    }

    /// Records a call whose parameters have these `values`, and makes it the `latest_call`.
    ///
    /// `self.defaulted` holds the positions of the arguments that this call has left out. Those are recorded as `None`,
    /// and are taken off that list, ready for the next call.
    fn start_call(&mut self, values: Vec<PrintedValue>) {
        self.latest_call.clear();
        for (position, value) in values.into_iter().enumerate() {
            let is_left_out = self.defaulted.remove(&position);
            let argument = if is_left_out { None } else { Some(value) };
            self.latest_call.push(argument);
        }
        // `calls` maps each distinct call to the branches that it takes. A new call starts with none.
        self.calls.entry(self.latest_call.clone()).or_default();
    }
}

/// Gathers the calls of each member, and the values of the global variables, from the `messages` of a compile
/// with probes.
pub fn read_observations(messages: &[Message], member_count: usize) -> Observations {
    let mut logs: Vec<MemberLog> = (0..member_count).map(|_| MemberLog::default()).collect();
    let mut globals = Vec::new();
    for message in messages.iter().filter(|message| message.is_debug) {
        let Some(mut message) = ProbeMessage::read(&message.text) else {
            // This `@debug` is the library's own.
            continue;
        };
        // The owner of a variable's message is the index of a file. For any other message it is that of a member.
        if message.event == "variable" {
            // Such a message has the variable's quoted name as its `detail`, and exactly one value.
            if let Some(value) = message.values.pop() {
                globals.push(GlobalVariable {
                    file: message.owner,
                    name: message.detail.trim_matches('"').to_owned(),
                    value: value.text,
                });
            }
        } else if let Some(log) = logs.get_mut(message.owner) {
            log.add(message);
        }
    }
    Observations {
        calls: logs.into_iter().map(|log| log.calls).collect(),
        globals,
    }
}
