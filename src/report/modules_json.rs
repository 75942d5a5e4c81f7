//! Gives results as JSON in the shape of sass-true's `Module[]`, for the public function `parse`.
//!
//! sass-true is the JavaScript package whose API we match. A *module* is a `describe` block of Sass tests.

use serde::ser::{Serialize, SerializeMap, Serializer};

use super::excerpt::syntax_error_message;
use crate::judge::judge;
use crate::results::{self, Assertion, AssertionKind, Module, Results, Test};

/// The CSS that `parse` was given is malformed. The text shows the place, in sass-true's words.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub struct ParseError(String);

/// Reads the test results in the compiled `css` of a test file, and returns their modules as JSON.
///
/// Fails if the CSS is malformed. The error then shows `context_lines` lines of the CSS around the fault.
pub fn parse_to_json(css: &str, context_lines: usize) -> Result<String, ParseError> {
    let mut results = results::read(css)
        .map_err(|error| ParseError(syntax_error_message(css, &error, context_lines)))?;
    // An `assert` block only prints its output and its expected CSS. This compares them, to pass or fail it.
    judge(&mut results);
    Ok(modules_json(&results))
}

/// Returns the modules as a JSON list, in which each has its inner modules under the key `modules`.
///
/// It keeps a stack of its own, because serde would recurse once for each level, and modules can be
/// nested deeply enough to overflow the real stack.
fn modules_json(results: &Results) -> String {
    let mut outermost = Vec::new();
    let mut children_of = vec![Vec::new(); results.modules.len()];
    for (index, module) in results.modules.iter().enumerate() {
        match module.parent {
            Some(parent) => children_of[parent].push(index),
            None => outermost.push(index),
        }
    }

    let mut json = String::from("[");
    // For each list that is open in the JSON, the modules that are still to be written into it.
    let mut open_lists = vec![outermost.iter()];
    while let Some(innermost_list) = open_lists.last_mut() {
        let Some(&index) = innermost_list.next() else {
            // This list has no modules left, so close it.
            open_lists.pop();
            json.push(']');
            // Every list but the outermost is the last field of its module.
            if !open_lists.is_empty() {
                json.push('}');
            }
            continue;
        };
        let is_first_in_list = json.ends_with('[');
        if !is_first_in_list {
            json.push(',');
        }
        // This writes the module's `{`, its name and its tests. The `}` must wait for any inner modules.
        open_module(&mut json, &results.modules[index]);
        if children_of[index].is_empty() {
            json.push('}');
        } else {
            json += ",\"modules\":[";
            open_lists.push(children_of[index].iter());
        }
    }
    json
}

/// Appends the start of a module's object to `json`: its name and its tests, but no closing brace.
fn open_module(json: &mut String, module: &Module) {
    json.push_str("{\"module\":");
    json.push_str(&to_json(&module.name));
    if let Some(tests) = &module.tests {
        json.push_str(",\"tests\":");
        json.push_str(&to_json(tests));
    }
}

/// Returns a name or a list of tests as JSON.
fn to_json(value: &impl Serialize) -> String {
    serde_json::to_string(value).expect("strings and booleans always serialize")
}

impl Serialize for Test<'_> {
    /// Writes the test as sass-true's `{ test, assertions }`.
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut map = serializer.serialize_map(None)?;
        map.serialize_entry("test", &self.name)?;
        map.serialize_entry("assertions", &self.assertions)?;
        map.end()
    }
}

impl Serialize for Assertion<'_> {
    /// Writes the assertion under sass-true's names for its fields, and leaves out those that it lacks.
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut map = serializer.serialize_map(None)?;
        map.serialize_entry("description", &self.description)?;
        map.serialize_entry("passed", &self.passed)?;
        let optional_fields = [
            ("assertionType", self.kind.as_ref().map(AssertionKind::word)),
            ("output", self.output.as_deref()),
            ("expected", self.expected.as_deref()),
            ("details", self.details.as_deref()),
        ];
        for (name, value) in optional_fields {
            if let Some(value) = value {
                map.serialize_entry(name, value)?;
            }
        }
        // Any further fields that the assertion has in the CSS are passed on under their own names.
        for (name, value) in &self.other_fields {
            map.serialize_entry(name, value)?;
        }
        map.end()
    }
}
