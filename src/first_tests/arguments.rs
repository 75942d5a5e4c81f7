//! Writes the arguments of a recorded call as a test would pass them.

use std::collections::BTreeSet;
use std::path::PathBuf;

use serde::{Deserialize, Serialize};

use super::library::Library;
use super::literals::{literal_of, rest_items};
use super::loading::{Loading, namespace_of};
use super::members::PublicMember;
use super::probes::{Arguments, GlobalVariable, PrintedValue};
use super::variables::{PassedVariables, Variables};
use crate::update::WritingStyle;

/// Up to this length, a literal is better than a variable from a module that writes CSS when it is loaded.
const SHORT_LITERAL: usize = 60;

/// Values for which much wrong code gives the right result, as `$a * $b` and `$a / $b` do for 1.
const NEUTRAL_VALUES: [&str; 10] = [
    "0", "1", "null", "", "\"\"", "()", "black", "white", "#000", "#fff",
];

/// One call of a member, as Sass source.
#[derive(Clone, Default, Serialize, Deserialize)]
pub struct WrittenCall {
    pub arguments: Vec<WrittenArgument>,
    /// The other modules whose variables the arguments name.
    pub modules: BTreeSet<PathBuf>,
    /// The branches that it takes in the member's body, by their numbers.
    pub branches: BTreeSet<usize>,
    /// A few words on each argument that tell it from those of other calls, such as `$gap is a number`.
    pub traits: BTreeSet<String>,
    /// How many of its arguments have one of the [`NEUTRAL_VALUES`].
    pub neutral_count: usize,
}

/// One argument of a call.
#[derive(Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct WrittenArgument {
    /// What stands before the value: `$gap: ` if it is passed by name, and else nothing.
    pub label: String,
    pub value: String,
}

impl WrittenCall {
    /// Returns the arguments on one line, without their brackets.
    pub fn argument_list(&self) -> String {
        let arguments = self.arguments.iter();
        let texts: Vec<String> = arguments
            .map(|argument| format!("{}{}", argument.label, argument.value))
            .collect();
        texts.join(", ")
    }
}

/// Writes the calls of the members of one source file.
pub struct CallWriter<'a> {
    pub library: &'a Library,
    pub variables: &'a Variables<'a>,
    pub loading: &'a Loading,
    pub style: &'a WritingStyle,
    /// For each file of the library, whether it has style rules.
    pub has_rules: &'a [bool],
}

impl CallWriter<'_> {
    /// Returns each of `calls` that can be written down.
    pub fn write_calls<'call>(
        &self,
        member: &PublicMember,
        calls: impl Iterator<Item = (&'call Arguments, &'call BTreeSet<usize>)>,
    ) -> Vec<WrittenCall> {
        let all_passed = self.variables.passed_to(member);
        let mut written = Vec::new();
        for (arguments, branches) in calls {
            if let Some(call) = self.write_call(member, arguments, &all_passed) {
                written.push(WrittenCall {
                    branches: branches.clone(),
                    ..call
                });
            }
        }
        written
    }

    /// Writes one call, or returns `None` if one of its arguments has neither a variable nor a literal.
    /// `all_passed` has the variables that each call of the member in the source passes.
    fn write_call(
        &self,
        member: &PublicMember,
        arguments: &Arguments,
        all_passed: &BTreeSet<PassedVariables>,
    ) -> Option<WrittenCall> {
        let sources = self.variables.sources_of(arguments, all_passed);
        let mut call = WrittenCall::default();
        let mut has_skipped_parameter = false;
        for (position, parameter) in member.callable.parameters().iter().enumerate() {
            let Some(value) = arguments.get(position)? else {
                has_skipped_parameter = true;
                call.traits
                    .insert(format!("{} is left out", parameter.name));
                continue;
            };
            call.traits
                .insert(format!("{} is {}", parameter.name, sort_of(value)));
            let without_unit = value.text.trim_end_matches(|last: char| {
                value.sass_type == "number" && !last.is_ascii_digit()
            });
            call.neutral_count += usize::from(NEUTRAL_VALUES.contains(&without_unit));
            if parameter.is_rest {
                for item in rest_items(&literal_of(value, self.style)?) {
                    call.arguments.push(WrittenArgument {
                        label: String::new(),
                        value: item,
                    });
                }
                continue;
            }
            let label = if has_skipped_parameter {
                format!("{}: ", parameter.name)
            } else {
                String::new()
            };
            let source = match sources[position]
                .iter()
                .find(|global| self.can_name(global, member))
            {
                Some(global) => self.reference_to(global, member, &mut call),
                None => literal_of(value, self.style)?,
            };
            call.arguments.push(WrittenArgument {
                label,
                value: source,
            });
        }
        Some(call)
    }

    /// Returns whether the tests of `member` can name a variable, without loading much for little gain.
    fn can_name(&self, global: &GlobalVariable, member: &PublicMember) -> bool {
        let Some(own_namespace) = &self.loading.namespace else {
            return self.loading.imported_files.contains(&global.file);
        };
        if global.file == member.file {
            return true;
        }
        let is_worth_loading = !self.has_rules[global.file] || global.value.len() > SHORT_LITERAL;
        is_worth_loading
            && !self.library.is_imported(global.file)
            && namespace_of(&self.library.files[global.file].path) != *own_namespace
    }

    /// Returns how a test names a variable, such as `theme.$gap`, and adds its module to those that `call` needs.
    fn reference_to(
        &self,
        global: &GlobalVariable,
        member: &PublicMember,
        call: &mut WrittenCall,
    ) -> String {
        if self.loading.namespace.is_none() {
            return global.name.clone();
        }
        let module = &self.library.files[global.file].path;
        if global.file != member.file {
            call.modules.insert(module.clone());
        }
        format!("{}.{}", namespace_of(module), global.name)
    }
}

/// Returns what sort of value something is, in as much detail as is likely to change what a member does with it.
fn sort_of(value: &PrintedValue) -> &str {
    let text = value.text.as_str();
    match value.sass_type.as_str() {
        "bool" => text,
        "number" if text == "0" => "zero",
        "number" if text.starts_with('-') => "a negative number",
        "number" if text.ends_with(|last: char| last.is_ascii_digit()) => "a number without a unit",
        _ if ["\"\"", "()"].contains(&text) => "empty",
        sass_type => sass_type,
    }
}
