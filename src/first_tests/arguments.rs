//! Turns the argument values that `--init` has recorded for a call into Sass source for a generated test.
//!
//! A *member* is a function or a mixin of the user's library. Each argument is written as the library's own
//! variable, such as `theme.$gap`, if the call seems to have passed that. Otherwise it is a literal, such as `8px`.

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
    /// Returns the arguments on one line, without their parentheses, such as `1px, $gap: 2px`.
    pub fn argument_list(&self) -> String {
        let mut texts = Vec::new();
        for WrittenArgument { label, value } in &self.arguments {
            texts.push(format!("{label}{value}"));
        }
        texts.join(", ")
    }

    /// Adds to `traits` a description of one argument, such as `$gap is zero`. Tests are later chosen so that
    /// these descriptions vary. `value` is `None` if the call leaves the parameter to its default.
    fn add_trait_of(&mut self, parameter_name: &str, value: Option<&PrintedValue>) {
        let description = match value {
            Some(value) => describe_value(value),
            None => "left out",
        };
        self.traits
            .insert(format!("{parameter_name} is {description}"));
    }

    /// Adds each item of `list`, the value of a rest parameter such as `$args...`, as a positional argument.
    /// Such an argument has no label, which is the `$name: ` in front of a value.
    fn add_rest_arguments(&mut self, list: &str) {
        for item in rest_items(list) {
            self.arguments.push(WrittenArgument {
                label: String::new(),
                value: item,
            });
        }
    }
}

/// Writes the calls of the members of one source file.
pub struct CallWriter<'a> {
    pub library: &'a Library,
    pub variables: &'a Variables<'a>,
    pub loading: &'a Loading,
    pub style: &'a WritingStyle,
    /// For each file of the library, whether it has style rules.
    pub has_rules_by_file: &'a [bool],
}

impl CallWriter<'_> {
    /// Writes the recorded `calls` of `member` as Sass, and leaves out those that cannot be written.
    ///
    /// Each call is given as its argument values and the numbers of the `@if` branches that it took.
    pub fn write_calls<'call>(
        &self,
        member: &PublicMember,
        calls: impl Iterator<Item = (&'call Arguments, &'call BTreeSet<usize>)>,
    ) -> Vec<WrittenCall> {
        // For each call of `member` in the library's source, the global variables that it passes.
        let variables_by_call = self.variables.passed_to(member);
        let mut written = Vec::new();
        for (arguments, branches) in calls {
            if let Some(call) = self.write_call(member, arguments, &variables_by_call) {
                written.push(WrittenCall {
                    branches: branches.clone(),
                    ..call
                });
            }
        }
        written
    }

    /// Writes the recorded `arguments` of one call of `member` as Sass.
    ///
    /// Returns `None` if an argument can be written neither as a variable nor as a literal.
    /// `variables_by_call` has the global variables that each call of `member` in the library's source passes.
    fn write_call(
        &self,
        member: &PublicMember,
        arguments: &Arguments,
        variables_by_call: &BTreeSet<PassedVariables>,
    ) -> Option<WrittenCall> {
        // For each argument, the global variables that its value may have come from.
        let candidate_variables = self.variables.candidates_for(arguments, variables_by_call);
        let mut call = WrittenCall::default();
        // Once a parameter is left to its default, the later ones must be passed by name.
        let mut must_pass_by_name = false;
        for (position, parameter) in member.callable.parameters().iter().enumerate() {
            let argument = arguments.get(position)?;
            // A trait, such as `$gap is zero`, later helps to choose calls that differ from each other.
            call.add_trait_of(parameter.name, argument.as_ref());
            let Some(value) = argument else {
                must_pass_by_name = true;
                continue;
            };
            // A neutral value, such as `0` or `null`, makes a weak test, so the call keeps count of them.
            if is_neutral(value) {
                call.neutral_count += 1;
            }
            if parameter.is_rest {
                let list = literal_of(value, self.style)?;
                call.add_rest_arguments(&list);
                continue;
            }

            let label = if must_pass_by_name {
                format!("{}: ", parameter.name)
            } else {
                String::new()
            };
            let variable = candidate_variables[position]
                .iter()
                .find(|global| self.should_use_variable(global, member));
            let value = match variable {
                Some(global) => self.reference_to(global, member, &mut call),
                None => literal_of(value, self.style)?,
            };
            call.arguments.push(WrittenArgument { label, value });
        }
        Some(call)
    }

    /// Returns whether a test of `member` should pass the variable `global`, such as `theme.$gap`, in place of its
    /// literal value, such as `8px`. It should whenever the test file can reach the variable without trouble.
    fn should_use_variable(&self, global: &GlobalVariable, member: &PublicMember) -> bool {
        let Some(member_namespace) = &self.loading.namespace else {
            // The test file loads the library with `@import`, so it sees only the imported files' variables.
            return self.loading.imported_files.contains(&global.file);
        };
        // The test file loads the member's own file anyway.
        if global.file == member.file {
            return true;
        }

        // The variable is in another file, for which the test file would need one more `@use`.
        let file_writes_css = self.has_rules_by_file[global.file];
        let is_literal_short = global.value.len() <= SHORT_LITERAL;
        // Loading that file would put its CSS into the test's output, which a short literal is not worth.
        if file_writes_css && is_literal_short {
            return false;
        }
        // A file that is meant for `@import` may not compile as a module.
        if self.library.is_imported(global.file) {
            return false;
        }
        // Two `@use` rules cannot have the same namespace.
        namespace_of(&self.library.files[global.file].path) != *member_namespace
    }

    /// Returns the Sass by which a test of `member` refers to the variable `global`, such as `theme.$gap`.
    ///
    /// If the test file needs another `@use` for that, the variable's file is added to `call.modules`.
    fn reference_to(
        &self,
        global: &GlobalVariable,
        member: &PublicMember,
        call: &mut WrittenCall,
    ) -> String {
        let is_loaded_with_import = self.loading.namespace.is_none();
        if is_loaded_with_import {
            return global.name.clone();
        }
        let variables_file = &self.library.files[global.file].path;
        // The test file already has a `@use` for the member's own file.
        if global.file != member.file {
            call.modules.insert(variables_file.clone());
        }
        format!("{}.{}", namespace_of(variables_file), global.name)
    }
}

/// Returns whether `value` is one for which much wrong code gives the right result, such as `0`, `1` or `null`.
/// For example, `$a * 1` and `$a / 1` are equal. A number's unit is ignored, so `0px` is neutral too.
fn is_neutral(value: &PrintedValue) -> bool {
    let mut text = value.text.as_str();
    if value.sass_type == "number" {
        text = text.trim_end_matches(|character: char| !character.is_ascii_digit());
    }
    NEUTRAL_VALUES.contains(&text)
}

/// Returns the category of a value, such as `zero`, `a negative number` or `color`.
///
/// It is the Sass type, except for the special values that a member is likely to treat differently.
/// Tests are later chosen so that their arguments cover many categories.
fn describe_value(value: &PrintedValue) -> &str {
    let text = value.text.as_str();
    match value.sass_type.as_str() {
        // `true` and `false` are a category each.
        "bool" => text,
        "number" if text == "0" => "zero",
        "number" if text.starts_with('-') => "a negative number",
        "number" if text.ends_with(|last: char| last.is_ascii_digit()) => "a number without a unit",
        _ if ["\"\"", "()"].contains(&text) => "empty",
        sass_type => sass_type,
    }
}
