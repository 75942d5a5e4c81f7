//! Works out which global variables a recorded call has passed, so that its test can say `double($gap)`, not
//! `double(8px)`.
//!
//! A recorded call has only the values of its arguments. So we look in the library's source for a call of the same
//! function or mixin (the *member*) whose variables have those values. A *canonical* name has `-` for each `_`,
//! since Sass takes the two for the same.

use std::collections::{BTreeSet, HashMap};

use super::library::{Library, SourceFile};
use super::members::PublicMember;
use super::probes::{Arguments, GlobalVariable};
use crate::scan::{
    Argument, Excerpt, Statement, StatementKind, canonical_name, find_argument, split_arguments,
};

/// From this length on, a value is taken to come from any variable that has it, whatever the calls pass.
const DISTINCTIVE_LENGTH: usize = 60;

/// For each parameter of a member, the canonical name of the global variable that one call in the source passes.
pub type PassedVariables = Vec<Option<String>>;

/// A call of a function or a mixin in the source.
struct SourceCall<'a> {
    arguments: Vec<Argument<'a>>,
    /// The canonical names of the parameters and the loop variables that hide global variables there.
    local_names: BTreeSet<String>,
}

/// The global variables of a library, and the calls that its source makes.
#[derive(Default)]
pub struct Variables<'a> {
    by_value: HashMap<&'a str, Vec<&'a GlobalVariable>>,
    /// The canonical names of all the global variables.
    names: BTreeSet<String>,
    /// The calls in the source, by the canonical name of what they call.
    calls_by_name: HashMap<String, Vec<SourceCall<'a>>>,
}

impl<'a> Variables<'a> {
    /// Indexes the library's `globals` by their values, and the calls in the project's own files by what they call.
    pub fn new(library: &'a Library, globals: &'a [GlobalVariable]) -> Self {
        let mut variables = Self::default();
        for global in globals {
            // The file's index was read from a `@debug` message, so it may be out of range.
            let is_in_known_file = global.file < library.files.len();
            if is_in_known_file {
                variables
                    .by_value
                    .entry(&global.value)
                    .or_default()
                    .push(global);
                variables.names.insert(canonical_name(&global.name));
            }
        }
        for file in library.files.iter().filter(|file| file.is_own) {
            for statement in &file.outline.scanned {
                // The signature of a function or a mixin looks like a call, but is none.
                if !file.kind_of(statement).is_definition() {
                    variables.add_calls_in(file, statement);
                }
            }
        }
        variables
    }

    /// Finds each call such as `name($a)` in `statement`, and adds it to `calls_by_name`.
    /// Only the statement's head is searched, which is its text before any block.
    fn add_calls_in(&mut self, file: &'a SourceFile, statement: &Statement) {
        let code = &file.outline.text[statement.head.clone()];
        for (offset, _) in code.match_indices('(') {
            let (before, from_parenthesis) = code.split_at(offset);
            let name = name_at_end(before);
            let is_call = !name.is_empty();
            let may_pass_variable = from_parenthesis.contains('$');
            if !is_call || !may_pass_variable {
                continue;
            }
            let call = SourceCall {
                arguments: split_arguments(Excerpt::whole(from_parenthesis)),
                local_names: local_names_at(file, statement),
            };
            self.calls_by_name
                .entry(canonical_name(name))
                .or_default()
                .push(call);
        }
    }

    /// Returns, for each call of `member` in the source, the global variable that it passes for each parameter.
    ///
    /// For `pad($gap, 2)` that is `[Some("$gap"), None]`.
    pub fn passed_to(&self, member: &PublicMember) -> BTreeSet<PassedVariables> {
        let Some(calls) = self
            .calls_by_name
            .get(&canonical_name(member.callable.name))
        else {
            return BTreeSet::new();
        };
        let parameters = member.callable.parameters();
        let mut variables_by_call = BTreeSet::new();
        for call in calls {
            let mut passed = Vec::new();
            for (position, parameter) in parameters.iter().enumerate() {
                let argument = find_argument(&call.arguments, position, parameter.name);
                let variable =
                    argument.and_then(|argument| self.global_named_by(argument.text, call));
                passed.push(variable);
            }
            variables_by_call.insert(passed);
        }
        variables_by_call
    }

    /// Returns the canonical name of the global variable that `argument` refers to, such as `$gap` for `theme.$gap`.
    ///
    /// Returns `None` if the argument is any other expression, or a variable that is local where `call` stands.
    fn global_named_by(&self, argument: &str, call: &SourceCall) -> Option<String> {
        if call.local_names.contains(&canonical_name(argument)) {
            return None;
        }
        // The text before a `.` is a namespace only if it is one identifier. In `1 + theme.$gap`, it is not.
        let is_identifier = |code: &str| name_at_end(code) == code;
        let without_namespace = match argument.split_once('.') {
            Some((namespace, name)) if is_identifier(namespace) => name,
            _ => argument,
        };
        let global_names = &self.names;
        global_names
            .get(&canonical_name(without_namespace))
            .cloned()
    }

    /// Returns, for each of the recorded `arguments` of a call, the global variables that it may have come from.
    ///
    /// `variables_by_call` has an entry for each call of the same member in the source, which says what global variable
    /// that call passes at each position. For `pad($gap, 2)`, the entry is `[Some("$gap"), None]`.
    pub fn candidates_for(
        &self,
        arguments: &Arguments,
        variables_by_call: &BTreeSet<PassedVariables>,
    ) -> Vec<Vec<&'a GlobalVariable>> {
        // Of the calls in the source that fit the values, we take the one that passes the most variables.
        let variable_count = |passed: &&PassedVariables| passed.iter().flatten().count();
        let best_call = variables_by_call
            .iter()
            .filter(|passed| self.matches_values(passed, arguments))
            .max_by_key(variable_count);

        let mut candidates = Vec::new();
        for (position, argument) in arguments.iter().enumerate() {
            // A parameter that was left to its default has no recorded value.
            let value = argument.as_ref().map_or("", |value| &value.text);
            let passed_variable = best_call.and_then(|passed| passed.get(position)?.as_ref());
            let variables = if let Some(name) = passed_variable {
                self.named_with_value(name, value)
            } else if value.len() >= DISTINCTIVE_LENGTH {
                // No call names a variable here. But a long value is unlikely to equal a variable's by chance,
                // so any variable with this value is a candidate.
                self.by_value.get(value).cloned().unwrap_or_default()
            } else {
                Vec::new()
            };
            candidates.push(variables);
        }
        candidates
    }

    /// Returns whether a call in the source that passes the variables `passed` could have given the recorded
    /// `arguments`.
    ///
    /// It could if each of those variables has the value of the argument at its position.
    fn matches_values(&self, passed: &PassedVariables, arguments: &Arguments) -> bool {
        for (variable, argument) in passed.iter().zip(arguments) {
            let Some(name) = variable else {
                // An expression that is no global variable may have any value.
                continue;
            };
            let Some(value) = argument else {
                // The recorded call has left this parameter to its default.
                return false;
            };
            if self.named_with_value(name, &value.text).is_empty() {
                return false;
            }
        }
        true
    }

    /// Returns the global variables that have the canonical `name` and the given `value`.
    /// There may be several, since different modules can each define a variable of one name.
    fn named_with_value(&self, name: &str, value: &str) -> Vec<&'a GlobalVariable> {
        let same_value = self.by_value.get(value).into_iter().flatten().copied();
        same_value
            .filter(|global| canonical_name(&global.name) == name)
            .collect()
    }
}

/// Returns the canonical names of the parameters and the `@each` variables that are in scope at a statement.
/// They hide any global variables of the same names.
fn local_names_at(file: &SourceFile, statement: &Statement) -> BTreeSet<String> {
    let statements = &file.outline.scanned;
    let mut names = BTreeSet::new();
    for outer in statement.ancestors(statements) {
        match file.kind_of(&statements[outer]) {
            StatementKind::Function(callable) | StatementKind::Mixin(callable) => {
                for parameter in callable.parameters() {
                    names.insert(canonical_name(parameter.name));
                }
            }
            StatementKind::Each(rule) => {
                // In `@each $key, $value in $map`, the variables are all that stands before the `in`.
                let variables = rule.prelude.text.split(" in ").next().unwrap_or_default();
                names.extend(variables.split(',').map(|name| canonical_name(name.trim())));
            }
            // Only parameters and `@each` variables are collected.
            _ => {}
        }
    }
    names
}

/// Returns the identifier at the end of `code`, without any namespace: `b-c` for `1 + a.b-c`. It may be empty.
pub fn name_at_end(code: &str) -> &str {
    let is_in_name = |character: char| character.is_alphanumeric() || "-_".contains(character);
    &code[code.trim_end_matches(is_in_name).len()..]
}
