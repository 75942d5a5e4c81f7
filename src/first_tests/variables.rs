//! Finds the library's own variables that a call has passed as its arguments.
//!
//! A probe sees only values. So we look for a call of the member in the source whose variables all
//! have the values that the probe has seen.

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
    /// Indexes the variables that the probes have reported, and the calls in the project's files.
    pub fn new(library: &'a Library, globals: &'a [GlobalVariable]) -> Self {
        let mut variables = Self::default();
        for global in globals
            .iter()
            .filter(|global| global.file < library.files.len())
        {
            variables
                .by_value
                .entry(&global.value)
                .or_default()
                .push(global);
            variables.names.insert(canonical_name(&global.name));
        }
        for file in library.files.iter().filter(|file| file.is_own) {
            for statement in &file.outline.scanned {
                if !file.kind_of(statement).is_definition() {
                    variables.add_calls_in(file, statement);
                }
            }
        }
        variables
    }

    /// Adds each call in the head of one statement that may pass a variable.
    fn add_calls_in(&mut self, file: &'a SourceFile, statement: &Statement) {
        let head = &file.outline.text[statement.head.clone()];
        for (bracket, _) in head.match_indices('(') {
            let name = name_at_end(&head[..bracket]);
            if !name.is_empty() && head[bracket..].contains('$') {
                self.calls_by_name
                    .entry(canonical_name(name))
                    .or_default()
                    .push(SourceCall {
                        arguments: split_arguments(Excerpt::whole(&head[bracket..])),
                        local_names: local_names_at(file, statement),
                    });
            }
        }
    }

    /// Returns the global variables that each call of `member` in the source passes.
    pub fn passed_to(&self, member: &PublicMember) -> BTreeSet<PassedVariables> {
        let parameters = member.callable.parameters();
        let calls = self
            .calls_by_name
            .get(&canonical_name(member.callable.name));
        let mut all_passed = BTreeSet::new();
        for call in calls.into_iter().flatten() {
            let mut passed = Vec::new();
            for (position, parameter) in parameters.iter().enumerate() {
                let argument = find_argument(&call.arguments, position, parameter.name);
                passed
                    .push(argument.and_then(|argument| self.global_named_by(argument.text, call)));
            }
            all_passed.insert(passed);
        }
        all_passed
    }

    /// Returns the canonical name of the global variable that an argument of `call` is, such as `$gap` for `theme.$gap`.
    fn global_named_by(&self, argument: &str, call: &SourceCall) -> Option<String> {
        if call.local_names.contains(&canonical_name(argument)) {
            return None;
        }
        let without_namespace = match argument.split_once('.') {
            Some((namespace, name)) if name_at_end(namespace) == namespace => name,
            _ => argument,
        };
        self.names.get(&canonical_name(without_namespace)).cloned()
    }

    /// Returns, for each of `arguments`, the variables that may have given it its value.
    /// `all_passed` is what [`Self::passed_to`] gives for the member.
    pub fn sources_of(
        &self,
        arguments: &Arguments,
        all_passed: &BTreeSet<PassedVariables>,
    ) -> Vec<Vec<&'a GlobalVariable>> {
        let fitting = all_passed
            .iter()
            .filter(|passed| self.could_give(passed, arguments));
        let best = fitting.max_by_key(|passed| passed.iter().flatten().count());

        let mut sources = Vec::new();
        for (position, argument) in arguments.iter().enumerate() {
            let value = argument.as_ref().map_or("", |value| &value.text);
            let passed_name = best.and_then(|passed| passed.get(position)?.as_ref());
            sources.push(match passed_name {
                Some(name) => self.named_with_value(name, value),
                None if value.len() >= DISTINCTIVE_LENGTH => {
                    self.by_value.get(value).cloned().unwrap_or_default()
                }
                None => Vec::new(),
            });
        }
        sources
    }

    /// Returns whether each variable that a call in the source passes has the value that `arguments` has in its place.
    fn could_give(&self, passed: &PassedVariables, arguments: &Arguments) -> bool {
        passed.iter().zip(arguments).all(|pair| match pair {
            (None, _) => true,
            (Some(_), None) => false,
            (Some(name), Some(value)) => !self.named_with_value(name, &value.text).is_empty(),
        })
    }

    /// Returns the variables that have this canonical name and this value. Each module may have its own.
    fn named_with_value(&self, name: &str, value: &str) -> Vec<&'a GlobalVariable> {
        let same_value = self.by_value.get(value).into_iter().flatten().copied();
        same_value
            .filter(|global| canonical_name(&global.name) == name)
            .collect()
    }
}

/// Returns the canonical names of the parameters and the loop variables that are in scope at a statement.
fn local_names_at(file: &SourceFile, statement: &Statement) -> BTreeSet<String> {
    let statements = &file.outline.scanned;
    let mut names = BTreeSet::new();
    for outer in statement.ancestors(statements) {
        match file.kind_of(&statements[outer]) {
            StatementKind::Function(callable) | StatementKind::Mixin(callable) => {
                names.extend(
                    callable
                        .parameters()
                        .iter()
                        .map(|parameter| canonical_name(parameter.name)),
                );
            }
            StatementKind::Each(rule) => {
                let variables = rule.prelude.text.split(" in ").next().unwrap_or_default();
                names.extend(variables.split(',').map(|name| canonical_name(name.trim())));
            }
            _ => {}
        }
    }
    names
}

/// Returns the name with which some code ends: `b-c` for `a.b-c`.
pub fn name_at_end(code: &str) -> &str {
    let is_in_name = |character: char| character.is_alphanumeric() || "-_".contains(character);
    &code[code.trim_end_matches(is_in_name).len()..]
}
