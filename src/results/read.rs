//! Reads the results of a Sass test file from its compiled CSS.
//!
//! A test library, either ours or that of the package sass-true ("True"), reports its results in CSS comments such as
//! `/* Test: adds */`. We call those *markers*. The reader walks the parsed CSS *nodes* once, acts on the markers at
//! any depth, and skips everything else.
//!
//! A user's comment may look like a marker, so each has a [`Confidence`]. It is highest if the marker is *sealed*,
//! which means that it ends with a suffix that only our library writes. That suffix may hold an `id`, which is the
//! library's number for the module, test or assertion.

use super::AssertionKind;
use super::marker::{Confidence, Marker, MarkerKind, unescape, user_text};
use super::model::{Assertion, Results};
use super::tree::ResultsBuilder;
use crate::css::{Node, NodeKind, SyntaxError, scan};

/// What sass-true calls an assertion that has passed and has no description.
const NO_DESCRIPTION: &str = "<no description>";

/// Returns the modules, tests and assertions that `css` reports.
/// An `assert` that compares two blocks of CSS is only collected here. Whether it passes is decided later.
/// Fails if the CSS is malformed, or the markers of an `assert` are incomplete or out of order.
pub fn read(css: &str) -> Result<Results<'_>, SyntaxError> {
    let nodes = scan(css)?;
    let mut reader = Reader {
        required_confidence: required_confidence(&nodes),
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
            // These mean something only within an assertion, where the two `read_…` methods above consume them.
            MarkerKind::Field(_)
            | MarkerKind::StartPart(_)
            | MarkerKind::EndPart(_)
            | MarkerKind::EndAssert => {}
        }
    }
    let mut results = reader.builder.finish();
    // Sass moves an `@import` to the top level, so one that stands there may belong to an assertion's block.
    let top_level = 0;
    results.has_import = reader.nodes.iter().any(|node| node.is_import_at(top_level));
    Ok(results)
}

/// Returns the lowest confidence at which a comment among `nodes` counts as a marker.
///
/// From low to high, a marker is `Loose` (it has the right words), `Indented` (it is also spaced as a library spaces
/// an assertion) or `Sealed`.
/// - If only our library wrote markers, `Sealed` is required, since any other comment is the user's.
/// - If True's library wrote an assertion, or nothing is sealed, `Loose` is enough, since True seals nothing.
fn required_confidence(nodes: &[Node]) -> Confidence {
    let mut required = Confidence::Loose;
    let mut is_in_sealed_block = false;
    for marker in nodes.iter().filter_map(Marker::of) {
        let is_assertion = matches!(
            marker.kind,
            MarkerKind::Passed(_) | MarkerKind::Failed(_) | MarkerKind::Assert(_)
        );
        if marker.confidence == Confidence::Sealed {
            required = Confidence::Sealed;
            // Inside an `output` or `expect` block of ours, an unsealed comment is part of the CSS under test.
            is_in_sealed_block = matches!(marker.kind, MarkerKind::StartPart(_));
        } else if marker.confidence == Confidence::Indented && is_assertion && !is_in_sealed_block {
            // An unsealed assertion that is spaced like a library's must come from True.
            return Confidence::Loose;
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
    required_confidence: Confidence,
}

impl<'css> Reader<'css> {
    /// Moves past the next node and returns it, or returns `None` at the end of the CSS.
    ///
    /// It also updates `style_rule_depth`: the depth of the outermost style rule, such as `.a { … }`, that the reader
    /// is inside. That is `None` outside all style rules.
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

    /// Reads `node` as a marker. Returns `None` if it is not one, or if its confidence is too low to count in this
    /// CSS.
    pub fn marker(&self, node: &Node<'css>) -> Option<Marker<'css>> {
        Marker::of(node).filter(|marker| marker.confidence >= self.required_confidence)
    }

    /// Records a passed assertion about a value, such as an `assert-equal`, in the current test.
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

    /// Records a failed assertion about a value. It also consumes the markers with the failure's details that follow,
    /// such as `- Expected: 2`.
    ///
    /// `heading` is the text of the assertion's marker, such as `[assert-true] adds up`: an optional kind in
    /// brackets, and then the description.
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

    /// Returns the detail of a failure that the next node holds, such as `- Expected: 2`, without consuming the node.
    /// Returns `None` if the next node is anything else.
    fn peek_field(&self) -> Option<FailureField<'css>> {
        let next_node = self.nodes.get(self.next)?;
        let marker = self.marker(next_node)?;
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
    /// Stores this detail of a failure, such as `- Expected: 2`, in the field of `assertion` that has its name.
    /// A field that is already set keeps its value. A detail with an unknown name is added to `other_fields`.
    fn add_to(&self, assertion: &mut Assertion) {
        let name = self.name.to_lowercase();
        let value = unescape(self.value);
        let known_field = match name.as_str() {
            "output" => &mut assertion.output,
            "expected" => &mut assertion.expected,
            "details" => &mut assertion.details,
            // `other_fields` become keys of the assertion's JSON, where these two would overwrite its own keys.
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
