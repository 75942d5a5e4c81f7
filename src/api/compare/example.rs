//! Writes short Sass examples for the `--api` report, which compares two releases of a Sass library. Each example is
//! code that a user of the library may have written, and that the new release breaks.
//!
//! The *entry* is the stylesheet of the library that users load. A *member* is a variable, a function or a mixin.

use crate::api::read::sass_string;
use crate::api::surface::{DeclaredParameter, DefaultValue, MemberId, MemberKind, Signature};

/// The namespace that an example gives the entry with `as`, if its URL ends in no plain name.
const FALLBACK_NAMESPACE: &str = "lib";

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

    /// Returns a call with `count` positional arguments, or with more if the signature requires more.
    /// For `($a, $b, $c: 0)` and a count of 1, the arguments are `1px, 2px`.
    pub fn by_position(signature: &Signature, count: usize) -> Self {
        let last_required = signature
            .parameters
            .iter()
            .rposition(|parameter| parameter.default.is_none());
        let required_count = last_required.map_or(0, |position| position + 1);
        let count = count.max(required_count);
        let argument_at = |position: usize| match signature.parameters.get(position) {
            Some(parameter) => sample_argument(parameter, position),
            // An argument beyond the declared parameters goes to the rest parameter, such as `$args...`.
            None => format!("{}px", position + 1),
        };
        Self {
            arguments: (0..count).map(argument_at).collect(),
            has_block: false,
        }
    }

    /// Returns a call that passes the parameter at `position` by its name, and the required ones with it.
    /// For `($a, $b: null, $c: null)` and the position 2, the arguments are `$a: 1px, $c: 3px`.
    pub fn by_name(signature: &Signature, position: usize) -> Self {
        let mut arguments = Vec::new();
        for (index, parameter) in signature.parameters.iter().enumerate() {
            let is_required = parameter.default.is_none();
            if index == position || is_required {
                let value = sample_argument(parameter, index);
                arguments.push(format!("{}: {value}", parameter.name));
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
    /// An example is `@use 'kit' with ($gap: 2px);` followed by `@debug kit.$gap;`.
    pub fn configure(self, variable: &MemberId, default: Option<&DefaultValue>) -> String {
        let setting = format!("{}: {}", variable.written_name(), other_value(default));
        let load = match self.loading {
            Loading::Use => self.load_with(&format!(" with ({setting})")),
            Loading::Import => format!("{setting};\n{}", self.load()),
        };
        format!("{load}\n@debug {};", self.reference(variable))
    }

    /// Returns Sass that loads the entry and calls a function or includes a mixin.
    /// The second line is like `@debug kit.double(1px);` or `a { @include kit.pad(1px); }`.
    pub fn call(self, callable: &MemberId, call: Call) -> String {
        let reference = self.reference(callable);
        let arguments = call.arguments.join(", ");
        let statement = if callable.kind == MemberKind::Function {
            format!("@debug {reference}({arguments});")
        } else {
            let argument_list = if arguments.is_empty() {
                String::new()
            } else {
                format!("({arguments})")
            };
            let block_or_semicolon = if call.has_block {
                " { color: red; }"
            } else {
                ";"
            };
            format!("a {{ @include {reference}{argument_list}{block_or_semicolon} }}")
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
            // The URL ends in no plain name, so the example must name the namespace itself.
            Loading::Use => format!("@use {url} as {FALLBACK_NAMESPACE}{configuration};"),
        }
    }

    /// Returns how the example refers to a member: `kit.$gap` after a `@use`, and `$gap` after an `@import`.
    fn reference(self, member: &MemberId) -> String {
        match self.loading {
            Loading::Import => member.written_name(),
            Loading::Use => {
                let namespace = self.default_namespace().unwrap_or(FALLBACK_NAMESPACE);
                format!("{namespace}.{}", member.written_name())
            }
        }
    }

    /// Returns the namespace that `@use` gives the entry, which is the last part of its URL: `theme` for
    /// `pkg:kit/theme`. Returns `None` if that part is no plain name, such as `2d` or `theme.scss`.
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
/// That is its default if the default is a simple literal, and otherwise a guess from the parameter's name.
///
/// The last resort is `1px` for the first parameter, `2px` for the second, and so on. These values differ so that
/// the example gives another result if a release reorders the parameters.
fn sample_argument(parameter: &DeclaredParameter, position: usize) -> String {
    let plain_default = parameter.default.as_deref().filter(|default| {
        let is_simple_literal = !default.contains(['$', '(', '\n', '&']);
        // `null` stands for no value, and a length in `px` should differ by position.
        is_simple_literal && *default != "null" && !default.ends_with("px")
    });
    if let Some(default) = plain_default {
        return default.to_owned();
    }
    let name_has_any = |words: &[&str]| words.iter().any(|word| parameter.name.contains(word));
    let map_words = [
        "map",
        "colors",
        "colours",
        "breakpoints",
        "options",
        "config",
    ];
    let color_words = ["color", "colour", "background"];
    let string_words = ["name", "string", "selector", "key", "prefix", "path", "url"];
    if name_has_any(&map_words) {
        "(a: 1px)".to_owned()
    } else if name_has_any(&color_words) {
        "teal".to_owned()
    } else if name_has_any(&string_words) {
        "'a'".to_owned()
    } else {
        format!("{}px", position + 1)
    }
}

/// Returns a value that a user could set in place of a variable's `default`: `false` for `true`, or `2em` for `1.5em`.
/// It has the default's type. Where the default is unknown, or its type has no sample here, the value is `1px`.
fn other_value(default: Option<&DefaultValue>) -> String {
    let Some(DefaultValue { sass_type, printed }) = default else {
        return "1px".to_owned();
    };
    match sass_type.as_str() {
        "bool" if printed == "true" => "false".to_owned(),
        "bool" => "true".to_owned(),
        "color" if printed == "teal" => "navy".to_owned(),
        "color" => "teal".to_owned(),
        "string" => "'mine'".to_owned(),
        "map" => "(mine: 1px)".to_owned(),
        // A number that Sass prints as a call, such as `calc(1px * 1px)`, has no simple unit to reuse.
        "number" if !printed.contains('(') => {
            let unit = printed.trim_start_matches(|character: char| {
                character.is_ascii_digit() || "-.".contains(character)
            });
            let is_default_two = *printed == format!("2{unit}");
            let amount = if is_default_two { 3 } else { 2 };
            format!("{amount}{unit}")
        }
        _ => "1px".to_owned(),
    }
}
