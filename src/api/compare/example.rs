//! Writes a line or two of a user's Sass, to show a break.

use crate::api::read::sass_string;
use crate::api::surface::{DeclaredParameter, DefaultValue, MemberId, MemberKind, Signature};

/// The rule with which a user loads an entry.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Loading {
    Use,
    Import,
}

/// Writes examples for one entry, as a user who loads it in one way would.
#[derive(Clone, Copy)]
pub struct ExampleWriter<'a> {
    /// The URL by which users load the entry, such as `pkg:kit/theme`.
    pub url: &'a str,
    pub loading: Loading,
}

/// The arguments of one call in an example.
#[derive(Default)]
pub struct Call {
    arguments: Vec<String>,
    has_block: bool,
}

impl Call {
    /// Returns the shortest call that a signature accepts.
    pub fn shortest(signature: &Signature) -> Self {
        Self::by_position(signature, 0)
    }

    /// Returns a call that passes at least the first `count` arguments by position, and all required ones.
    /// Any beyond the signature's parameters go to its rest parameter.
    pub fn by_position(signature: &Signature, count: usize) -> Self {
        let last_required = signature
            .parameters
            .iter()
            .rposition(|parameter| parameter.default.is_none());
        let count = count.max(last_required.map_or(0, |position| position + 1));
        let argument_at = |position: usize| match signature.parameters.get(position) {
            Some(parameter) => sample_argument(parameter, position),
            None => format!("{}px", position + 1),
        };
        Self {
            arguments: (0..count).map(argument_at).collect(),
            has_block: false,
        }
    }

    /// Returns a call that passes the parameter at `position` by its name, and the required ones with it.
    pub fn by_name(signature: &Signature, position: usize) -> Self {
        let mut arguments = Vec::new();
        for (index, parameter) in signature.parameters.iter().enumerate() {
            if index == position || parameter.default.is_none() {
                arguments.push(format!(
                    "{}: {}",
                    parameter.name,
                    sample_argument(parameter, index)
                ));
            }
        }
        Self {
            arguments,
            has_block: false,
        }
    }

    /// Returns a call that passes only the required parameters, by their names.
    pub fn shortest_by_name(signature: &Signature) -> Self {
        Self::by_name(signature, signature.parameters.len())
    }

    /// Returns the call with a content block.
    pub fn with_block(self) -> Self {
        Self {
            has_block: true,
            ..self
        }
    }
}

impl ExampleWriter<'_> {
    /// Returns the rule that loads the entry, and nothing else.
    pub fn load(self) -> String {
        self.load_with("")
    }

    /// Returns Sass that loads the entry and reads a variable.
    pub fn read(self, variable: &MemberId) -> String {
        format!("{}\n@debug {};", self.load(), self.reference(variable))
    }

    /// Returns Sass that gives a variable another value than its default, and then reads it.
    pub fn configure(self, variable: &MemberId, default: Option<&DefaultValue>) -> String {
        let setting = format!("{}: {}", variable.written_name(), other_value(default));
        let load = match self.loading {
            Loading::Use => self.load_with(&format!(" with ({setting})")),
            Loading::Import => format!("{setting};\n{}", self.load()),
        };
        format!("{load}\n@debug {};", self.reference(variable))
    }

    /// Returns Sass that loads the entry and calls a function or includes a mixin.
    pub fn call(self, callable: &MemberId, call: Call) -> String {
        let reference = self.reference(callable);
        let arguments = call.arguments.join(", ");
        let statement = if callable.kind == MemberKind::Function {
            format!("@debug {reference}({arguments});")
        } else {
            let arguments = if arguments.is_empty() {
                arguments
            } else {
                format!("({arguments})")
            };
            let end = if call.has_block {
                " { color: red; }"
            } else {
                ";"
            };
            format!("a {{ @include {reference}{arguments}{end} }}")
        };
        format!("{}\n{statement}", self.load())
    }

    /// Returns the rule that loads the entry. `configuration` is empty, or a `with` clause for a `@use`.
    fn load_with(self, configuration: &str) -> String {
        let url = sass_string(self.url);
        match self.loading {
            Loading::Import => format!("@import {url};"),
            Loading::Use if self.default_namespace().is_some() => {
                format!("@use {url}{configuration};")
            }
            Loading::Use => format!("@use {url} as lib{configuration};"),
        }
    }

    /// Returns how the example refers to a member, such as `kit.$gap`.
    fn reference(self, member: &MemberId) -> String {
        match self.loading {
            Loading::Import => member.written_name(),
            Loading::Use => format!(
                "{}.{}",
                self.default_namespace().unwrap_or("lib"),
                member.written_name()
            ),
        }
    }

    /// Returns the namespace that Sass gives the entry, if the last part of its URL is a plain name.
    fn default_namespace(&self) -> Option<&str> {
        let last_part = self.url.trim_start_matches("pkg:").rsplit('/').next()?;
        let is_plain_name = last_part.starts_with(|first: char| first.is_ascii_alphabetic())
            && last_part
                .chars()
                .all(|character| character.is_ascii_alphanumeric() || character == '-');
        is_plain_name.then_some(last_part)
    }
}

/// Returns a value that the parameter at `position` is likely to accept.
/// Lengths differ by position, so that arguments which land in other parameters give another result.
fn sample_argument(parameter: &DeclaredParameter, position: usize) -> String {
    let plain_default = parameter.default.as_deref().filter(|default| {
        !default.contains(['$', '(', '\n', '&']) && *default != "null" && !default.ends_with("px")
    });
    if let Some(default) = plain_default {
        return default.to_owned();
    }
    let name_has = |words: &[&str]| words.iter().any(|word| parameter.name.contains(word));
    if name_has(&[
        "map",
        "colors",
        "colours",
        "breakpoints",
        "options",
        "config",
    ]) {
        "(a: 1px)".to_owned()
    } else if name_has(&["color", "colour", "background"]) {
        "teal".to_owned()
    } else if name_has(&["name", "string", "selector", "key", "prefix", "path", "url"]) {
        "'a'".to_owned()
    } else {
        format!("{}px", position + 1)
    }
}

/// Returns a value of the same type as a variable's default that differs from it.
fn other_value(default: Option<&DefaultValue>) -> String {
    let Some(DefaultValue { sass_type, printed }) = default else {
        return "1px".to_owned();
    };
    match sass_type.as_str() {
        "bool" => (printed != "true").to_string(),
        "color" => if printed == "teal" { "navy" } else { "teal" }.to_owned(),
        "string" => "'mine'".to_owned(),
        "map" => "(mine: 1px)".to_owned(),
        "number" if !printed.contains('(') => {
            let unit = printed.trim_start_matches(|character: char| {
                character.is_ascii_digit() || "-.".contains(character)
            });
            let amount = if *printed == format!("2{unit}") { 3 } else { 2 };
            format!("{amount}{unit}")
        }
        _ => "1px".to_owned(),
    }
}
