//! Reads the results of a test file from its CSS.
//!
//! The reader walks the CSS once. It acts on the *markers*, which are the library's comments, at any
//! depth, and passes over everything else.

use super::AssertionKind;
use super::marker::{Marker, MarkerKind, Trust, unescape, user_text};
use super::model::{Assertion, Results};
use super::tree::ResultsBuilder;
use crate::css::{Node, NodeKind, SyntaxError, scan};

/// What sass-true calls an assertion that has passed and has no description.
const NO_DESCRIPTION: &str = "<no description>";

/// Returns the modules, tests and assertions that `css` reports. Assertions of CSS are not judged yet.
/// Fails if the CSS is malformed, or the markers of an `assert` are incomplete or out of order.
pub fn read(css: &str) -> Result<Results<'_>, SyntaxError> {
    let nodes = scan(css)?;
    let mut reader = Reader {
        required_trust: required_trust(&nodes),
        nodes,
        next: 0,
        style_rule_depth: None,
        end_offset: css.trim_end().len(),
        builder: ResultsBuilder::default(),
    };
    while let Some(node) = reader.advance() {
        let Some(marker) = reader.marker(&node) else {
            continue;
        };
        match marker.kind {
            MarkerKind::Module(path) => reader.builder.start_module(path, marker.id),
            MarkerKind::Test(name) => reader.builder.start_test(user_text(name), marker.id),
            MarkerKind::EndScope => reader.builder.end_scope(),
            MarkerKind::Passed(description) => reader.add_passed(description, marker.id),
            MarkerKind::Failed(heading) => reader.read_failed(heading, marker.id),
            MarkerKind::Assert(description) => reader.read_css_assertion(description, marker)?,
            _ => {}
        }
    }
    let mut results = reader.builder.finish();
    results.has_import = reader.nodes.iter().any(|node| node.is_import_at(0));
    Ok(results)
}

/// Returns how much trust a comment needs to count as a marker in this CSS.
///
/// Where our library has sealed its markers, any other comment is the user's, whatever it says. The
/// exception is a compile that loads True's library too, whose assertions must not be lost.
fn required_trust(nodes: &[Node]) -> Trust {
    let mut required = Trust::Loose;
    let mut is_in_sealed_block = false;
    for marker in nodes.iter().filter_map(Marker::of) {
        let is_assertion = matches!(
            marker.kind,
            MarkerKind::Passed(_) | MarkerKind::Failed(_) | MarkerKind::Assert(_)
        );
        if marker.trust == Trust::Sealed {
            required = Trust::Sealed;
            is_in_sealed_block = matches!(marker.kind, MarkerKind::StartPart(_));
        } else if marker.trust == Trust::Indented && is_assertion && !is_in_sealed_block {
            // True's own library wrote this one.
            return Trust::Loose;
        }
    }
    required
}

/// The state of the walk through the CSS. `css_assertion.rs` has its methods for an `assert`.
pub(super) struct Reader<'css> {
    nodes: Vec<Node<'css>>,
    /// The position of the first node that has not been read.
    next: usize,
    /// The depth of the outermost style rule around the last node that was read, if there is one.
    style_rule_depth: Option<usize>,
    /// Where the CSS ends, for an error that says it ends too soon.
    pub end_offset: usize,
    pub builder: ResultsBuilder<'css>,
    required_trust: Trust,
}

impl<'css> Reader<'css> {
    /// Moves past the next node and returns it, or returns `None` at the end of the CSS.
    pub fn advance(&mut self) -> Option<Node<'css>> {
        let node = *self.nodes.get(self.next)?;
        self.next += 1;
        let opens_style_rule = node.kind == NodeKind::Open && !node.text.starts_with('@');
        if opens_style_rule && self.style_rule_depth.is_none() {
            self.style_rule_depth = Some(node.depth);
        } else if node.kind == NodeKind::Close && self.style_rule_depth == Some(node.depth) {
            self.style_rule_depth = None;
        }
        Some(node)
    }

    /// Returns whether the last node that was read stands inside a style rule.
    pub fn is_in_style_rule(&self) -> bool {
        self.style_rule_depth.is_some()
    }

    /// Returns the marker that `node` is, provided that it has the trust that this CSS requires.
    pub fn marker(&self, node: &Node<'css>) -> Option<Marker<'css>> {
        Marker::of(node).filter(|marker| marker.trust >= self.required_trust)
    }

    /// Records an assertion of values that has passed.
    pub fn add_passed(&mut self, description: &str, id: Option<u32>) {
        let description = if description.trim().is_empty() {
            NO_DESCRIPTION.to_owned()
        } else {
            user_text(description)
        };
        self.builder.add_assertion(Assertion {
            description,
            passed: true,
            id,
            ..Assertion::default()
        });
    }

    /// Records an assertion of values that has failed, and reads the fields that follow its marker.
    /// `heading` is its description, which may follow a kind in brackets, as in `[assert-true] adds up`.
    pub fn read_failed(&mut self, heading: &str, id: Option<u32>) {
        let mut assertion = Assertion {
            id,
            ..Assertion::default()
        };
        let mut description = heading;
        if let Some(after_bracket) = heading.strip_prefix('[')
            && let Some((kind, rest)) = after_bracket.split_once(']')
        {
            assertion.kind = Some(AssertionKind::from_word(kind));
            description = rest.strip_prefix(' ').unwrap_or(rest);
        }
        assertion.description = user_text(description);

        while let Some(field) = self.peek_field() {
            self.next += 1;
            field.add_to(&mut assertion);
        }
        self.builder.add_assertion(assertion);
    }

    /// Returns the field of a failure that the next node holds, if it holds one.
    fn peek_field(&self) -> Option<FailureField<'css>> {
        let marker = self.marker(self.nodes.get(self.next)?)?;
        let MarkerKind::Field(text) = marker.kind else {
            return None;
        };
        let (name, value) = text.split_once(": ")?;
        Some(FailureField { name, value })
    }
}

/// One detail of a failure, from a marker such as `- Expected: [number] 2`.
struct FailureField<'css> {
    name: &'css str,
    /// The value, which is still escaped.
    value: &'css str,
}

impl FailureField<'_> {
    /// Stores the field in `assertion`. Of several values for one known field, the first counts.
    fn add_to(&self, assertion: &mut Assertion) {
        let name = self.name.to_lowercase();
        let value = unescape(self.value);
        let known_field = match name.as_str() {
            "output" => &mut assertion.output,
            "expected" => &mut assertion.expected,
            "details" => &mut assertion.details,
            // In JSON these would overwrite the verdict and the description.
            "passed" | "description" => return,
            _ => {
                assertion.other_fields.push((name, value));
                return;
            }
        };
        if known_field.is_none() {
            *known_field = Some(value);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn outline(css: &str) -> Vec<String> {
        let mut lines = Vec::new();
        for module in read(css).unwrap().modules {
            for test in module.tests.iter().flatten() {
                let verdicts: Vec<bool> = test
                    .assertions
                    .iter()
                    .map(|assertion| assertion.passed)
                    .collect();
                lines.push(format!("{} > {} {verdicts:?}", module.name, test.name));
            }
        }
        lines
    }

    #[test]
    fn strays_lose_nothing() {
        let css = "/* # Module: m */ a{b:c} /* Test: t */ @font-face{d:e} /* note */ /**/
            .wrapper{/*   ✖ FAILED: [assert-equal] t */} /*  */ /*   ✔ loose end */";
        assert_eq!(
            outline(css),
            ["m > t [false]", "m > (outside a test) [true]"]
        );
    }

    #[test]
    fn beside_sealed_comments_the_others_are_text() {
        let css = "/* Test: t ␛*/ /* Test: fake */ /*  */ /* ✔ fake */ /*   ✖ FAILED: [a] b ␛1*/";
        assert_eq!(outline(css), ["(top level) > t [false]"]);
    }

    #[test]
    fn a_failure_from_trues_library_counts_beside_sealed_comments() {
        assert_eq!(
            outline("/* Test: t ␛*/ /*   ✖ FAILED: [a] b */"),
            ["(top level) > t [false]"]
        );
    }

    #[test]
    fn every_cut_inside_an_assertion_is_an_error() {
        let words = [
            "ASSERT: a",
            "OUTPUT",
            "END_OUTPUT",
            "EXPECTED",
            "END_EXPECTED",
            "END_ASSERT",
        ];
        let css = |count: usize| {
            words[..count]
                .iter()
                .map(|word| format!("/* {word} */"))
                .collect::<String>()
        };
        let sought: Vec<_> = (1..words.len())
            .map(|count| read(&css(count)).unwrap_err().sought)
            .collect();
        assert_eq!(sought, words[1..]);
        assert!(read(&css(words.len())).is_ok());
    }
}
