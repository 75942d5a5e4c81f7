//! Writes results as the JSON of sass-true's `Module[]`.

use serde::ser::{Serialize, SerializeMap, Serializer};

use crate::results::{Assertion, AssertionKind, Results, Test};

/// Nests the modules by hand, because serde would recurse once for each level.
pub fn write(results: &Results) -> String {
    let roots = results.modules.len();
    let mut children = vec![Vec::new(); roots + 1];
    for (index, module) in results.modules.iter().enumerate() {
        children[module.parent.unwrap_or(roots)].push(index);
    }
    let mut out = String::from("[");
    let mut open = vec![children[roots].iter()];
    while let Some(siblings) = open.last_mut() {
        let Some(&index) = siblings.next() else {
            open.pop();
            out.push_str(if open.is_empty() { "]" } else { "]}" });
            continue;
        };
        let module = &results.modules[index];
        let comma = if out.ends_with('[') { "" } else { "," };
        out.extend([comma, "{\"module\":", &json(&module.name)]);
        if let Some(tests) = &module.tests {
            out.extend([",\"tests\":", &json(tests)]);
        }
        if children[index].is_empty() {
            out.push('}');
        } else {
            out.push_str(",\"modules\":[");
            open.push(children[index].iter());
        }
    }
    out
}

fn json(value: &impl Serialize) -> String {
    serde_json::to_string(value).expect("strings and booleans always serialize")
}

impl Serialize for Test<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut map = serializer.serialize_map(None)?;
        map.serialize_entry("test", &self.name)?;
        map.serialize_entry("assertions", &self.assertions)?;
        map.end()
    }
}

impl Serialize for Assertion<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut map = serializer.serialize_map(None)?;
        map.serialize_entry("description", &self.description)?;
        map.serialize_entry("passed", &self.passed)?;
        let optional = [
            ("assertionType", self.kind.as_ref().map(AssertionKind::word)),
            ("output", self.output.as_deref()),
            ("expected", self.expected.as_deref()),
            ("details", self.details.as_deref()),
        ];
        for (name, value) in optional {
            if let Some(value) = value {
                map.serialize_entry(name, value)?;
            }
        }
        for (name, value) in &self.other_fields {
            map.serialize_entry(name, value)?;
        }
        map.end()
    }
}
