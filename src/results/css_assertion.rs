//! Reads the result of an `assert` block from compiled CSS: everything from the marker `ASSERT:` to the marker
//! `END_ASSERT`.
//!
//! A *marker* is a comment that a Sass test library writes into the CSS. The *parts* of an `assert` are one `output`,
//! and either one `expect` or any number of `contains`, `contains-string`, `not-contains` and `not-contains-string`.
//! Each part stands between a pair of markers, and their CSS is collected in a [`CssClaim`].
//!
//! A user's comment may look like a marker, so each has a [`Confidence`]. Our library *seals* its markers with a
//! special suffix, which gives the highest. The library of the package sass-true ("True") only indents them.

use super::AssertionKind;
use super::marker::{AssertPart, CommentBody, Confidence, Marker, MarkerKind, unescape, user_text};
use super::model::{Assertion, CssClaim};
use super::read::Reader;
use crate::css::{Node, NodeKind, SyntaxError};

const INSIDE_A_RULE: &str = "this `assert`, or one of its blocks, stands inside a style rule, where \
    output cannot be told from expectation; move it out of the rule";

/// An `assert` whose `END_ASSERT` has not been read yet.
struct OpenAssert<'css> {
    claim: CssClaim<'css>,
    has_output: bool,
    /// Whether our library wrote it, and not True's. Then only sealed markers count, and the `output` may come last.
    is_from_our_library: bool,
    /// Whether it, or one of its parts, stands inside a style rule.
    is_in_style_rule: bool,
}

impl<'css> OpenAssert<'css> {
    /// Returns whether it has any part besides its `output` so far.
    fn has_expectation(&self) -> bool {
        let claim = &self.claim;
        claim.equals.is_some()
            || !claim.contains.is_empty()
            || !claim.contains_strings.is_empty()
            || !claim.not_contains.is_empty()
            || !claim.not_contains_strings.is_empty()
    }

    /// Returns whether `marker` counts inside this `assert`. In one from our library, only a sealed marker does.
    fn believes(&self, marker: &Marker) -> bool {
        !self.is_from_our_library || marker.confidence == Confidence::Sealed
    }

    /// Returns whether `part` may come next, after the parts that have been read.
    ///
    /// There is only one `output`. An `expect` must be the only expectation, while `contains` and its like may repeat.
    fn accepts(&self, part: AssertPart) -> bool {
        // True's library needs the `output` first. Ours allows any order.
        let may_start_expectation = self.has_output || self.is_from_our_library;
        let has_expect = self.claim.equals.is_some();
        match part {
            AssertPart::Output => !self.has_output,
            AssertPart::Expected => may_start_expectation && !self.has_expectation(),
            AssertPart::Contained
            | AssertPart::ContainsString
            | AssertPart::NotContained
            | AssertPart::NotContainsString => may_start_expectation && !has_expect,
        }
    }

    /// Returns the name of the marker that this `assert` needs next, for the message of a syntax error.
    fn next_required_marker(&self) -> &'static str {
        if !self.has_output {
            "OUTPUT"
        } else if !self.has_expectation() {
            "EXPECTED"
        } else {
            "END_ASSERT"
        }
    }

    /// Converts the finished `assert` into an assertion, whose CSS is compared later.
    ///
    /// An `assert` inside a style rule fails at once. Older Sass moves a rule's comments above its nested rules, so
    /// the markers would enclose no CSS, and the two empty parts would wrongly be equal.
    fn into_assertion(self, description: &str, id: Option<u32>) -> Assertion<'css> {
        let mut assertion = Assertion {
            description: user_text(description),
            id,
            kind: Some(AssertionKind::Expect),
            ..Assertion::default()
        };
        if self.is_in_style_rule {
            // With no claim to compare, the assertion stays failed, and shows this message.
            assertion.details = Some(INSIDE_A_RULE.to_owned());
        } else {
            assertion.claim = Some(self.claim);
        }
        assertion
    }
}

impl<'css> Reader<'css> {
    /// Reads the `assert` whose marker `start` has just been read, and records it.
    /// Fails if a part is missing or out of order.
    pub fn read_css_assertion(
        &mut self,
        description: &str,
        start: Marker,
    ) -> Result<(), SyntaxError> {
        let mut assert = OpenAssert {
            claim: CssClaim::default(),
            has_output: false,
            is_from_our_library: start.confidence == Confidence::Sealed,
            is_in_style_rule: self.is_in_style_rule(),
        };
        // The first node since the last part that lies outside every part. A syntax error points at it.
        let mut first_unexpected_node = None;
        while let Some(node) = self.advance() {
            // A comment counts as a marker only if it has enough confidence for this `assert`.
            let Some(marker) = self.marker(&node).filter(|marker| assert.believes(marker)) else {
                first_unexpected_node.get_or_insert(node);
                continue;
            };
            match marker.kind {
                MarkerKind::StartPart(part) if assert.accepts(part) => {
                    let part_start = PartStart {
                        part,
                        confidence: marker.confidence,
                        depth: node.depth,
                    };
                    self.read_part(&part_start, &mut assert)?;
                    first_unexpected_node = None;
                }
                MarkerKind::EndAssert if assert.has_output && assert.has_expectation() => {
                    self.builder
                        .add_assertion(assert.into_assertion(description, start.id));
                    return Ok(());
                }
                // An assertion about a value, such as `assert-equal`, may stand inside the `assert`.
                MarkerKind::Passed(description) => self.add_passed(description, marker.id),
                MarkerKind::Failed(heading) => self.read_failed(heading, marker.id),
                // A detail of a failure, or the end of a test or a module, says nothing about this `assert`.
                MarkerKind::Field(_) | MarkerKind::EndScope => {}
                _ => {
                    let culprit = first_unexpected_node.or(Some(node));
                    return Err(self.unexpected_node_error(culprit, assert.next_required_marker()));
                }
            }
        }
        Err(self.unexpected_node_error(first_unexpected_node, assert.next_required_marker()))
    }

    /// Reads the part that `start` has opened, up to its end marker, and adds it to `assert`.
    fn read_part(
        &mut self,
        start: &PartStart,
        assert: &mut OpenAssert<'css>,
    ) -> Result<(), SyntaxError> {
        let claim = &mut assert.claim;
        match start.part {
            AssertPart::Output => {
                claim.output = self.read_css(start)?;
                assert.has_output = true;
            }
            AssertPart::Expected => claim.equals = Some(self.read_css(start)?),
            AssertPart::Contained => claim.contains.push(self.read_css(start)?),
            AssertPart::ContainsString => {
                claim.contains_strings.push(self.read_string(start.part)?)
            }
            AssertPart::NotContained => claim.not_contains.push(self.read_css(start)?),
            AssertPart::NotContainsString => claim
                .not_contains_strings
                .push(self.read_string(start.part)?),
        }
        // The whole `assert` will fail if any of its parts stands inside a style rule.
        assert.is_in_style_rule |= self.is_in_style_rule();
        Ok(())
    }

    /// Reads the CSS of the part that `start` has opened, up to and including its end marker. Fails if that marker is
    /// missing.
    ///
    /// A comment in the CSS under test may look like a marker. So it counts as one only if its confidence is at least
    /// that of `start`.
    fn read_css(&mut self, start: &PartStart) -> Result<Vec<Node<'css>>, SyntaxError> {
        let mut content = Vec::new();
        while let Some(node) = self.advance() {
            let Some(marker) = self
                .marker(&node)
                .filter(|marker| marker.confidence >= start.confidence)
            else {
                content.push(node);
                continue;
            };
            let is_from_library = marker.confidence >= Confidence::Indented;
            // `depth` counts the CSS blocks around a node. A marker inside one of the part's own rules cannot end it.
            let is_at_depth_of_start = node.depth <= start.depth;
            match marker.kind {
                MarkerKind::EndPart(part) if part == start.part && is_at_depth_of_start => {
                    return Ok(content);
                }
                // An `assert` starts or ends here, so this part's end marker is missing.
                MarkerKind::Assert(_) | MarkerKind::EndAssert
                    if is_from_library && is_at_depth_of_start =>
                {
                    return Err(self.unexpected_node_error(Some(node), start.part.end_word()));
                }
                // An assertion about a value, such as `assert-equal`, may stand inside the part. It is recorded apart.
                MarkerKind::Passed(description) if is_from_library => {
                    self.add_passed(description, marker.id)
                }
                MarkerKind::Failed(heading) if is_from_library => {
                    self.read_failed(heading, marker.id)
                }
                _ => content.push(node),
            }
        }
        Err(self.unexpected_node_error(None, start.part.end_word()))
    }

    /// Reads the text of a `contains-string` or a `not-contains-string`, and the marker that ends this `part`.
    /// The first comment holds that text, even if it reads like a marker.
    fn read_string(&mut self, part: AssertPart) -> Result<String, SyntaxError> {
        let text_node = self.advance();
        let Some(comment) = text_node.as_ref().and_then(CommentBody::of) else {
            return Err(self.unexpected_node_error(text_node, "the string to find"));
        };

        let end_node = self.advance();
        let end_marker = end_node.as_ref().and_then(Marker::of);
        if end_marker.is_none_or(|marker| marker.kind != MarkerKind::EndPart(part)) {
            return Err(self.unexpected_node_error(end_node, part.end_word()));
        }
        Ok(unescape(without_padding(&comment)))
    }

    /// Builds the syntax error for finding `node` where `sought` was needed. With no node, the error is that the CSS
    /// has ended too soon. The wording matches that of the package sass-true.
    fn unexpected_node_error(&self, node: Option<Node>, sought: &'static str) -> SyntaxError {
        let Some(node) = node else {
            return SyntaxError {
                offset: self.end_offset,
                found: "Unexpected end of the CSS".to_owned(),
                sought,
            };
        };
        let found = if let Some(comment) = CommentBody::of(&node) {
            format!("Unexpected comment \"{}\"", comment.text.trim())
        } else {
            format!("Unexpected rule type \"{}\"", postcss_type(&node))
        };
        SyntaxError {
            offset: node.offset,
            found,
            sought,
        }
    }
}

/// The marker that starts a part of an `assert`.
struct PartStart {
    part: AssertPart,
    confidence: Confidence,
    /// How many blocks of CSS enclose the marker.
    depth: usize,
}

/// Returns the text of a `contains-string` from its comment, without the spaces that the library put around it.
///
/// Our library seals the comment, and adds exactly one space on each side. Any other spaces are the user's, and stay.
/// In an unsealed comment, from True's library, we cannot tell whose the spaces are, so all of them are trimmed.
fn without_padding<'css>(comment: &CommentBody<'css>) -> &'css str {
    if comment.seal.is_none() {
        return comment.text.trim();
    }
    if let Some(rest) = comment.text.strip_prefix(' ')
        && let Some(unpadded) = rest.strip_suffix(' ')
    {
        return unpadded;
    }
    comment.text
}

/// Returns PostCSS's name for the type of a node that is not a comment. sass-true's errors use it.
fn postcss_type(node: &Node) -> &'static str {
    if node.kind == NodeKind::Declaration {
        "decl"
    } else if node.text.starts_with('@') {
        "atrule"
    } else {
        "rule"
    }
}
