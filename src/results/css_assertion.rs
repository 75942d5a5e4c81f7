//! Reads an `assert` block: everything from `ASSERT:` to `END_ASSERT`.

use super::AssertionKind;
use super::marker::{AssertPart, Marker, Trust, Word, comment_body, unescape, user_text};
use super::model::{Assertion, CssClaim};
use super::read::Reader;
use crate::css::{Node, NodeKind, SyntaxError};

const INSIDE_A_RULE: &str = "this `assert`, or one of its blocks, stands inside a style rule, where \
    output cannot be told from expectation; move it out of the rule";

impl<'css> Reader<'css> {
    pub fn read_css_assertion(
        &mut self,
        description: &str,
        start: Marker,
    ) -> Result<(), SyntaxError> {
        // Older Sass gathers a rule's comments above its nested rules, which leaves two empty
        // blocks that are equal. Our library avoids that by writing its comments at the root.
        let mut is_inside_a_rule = self.style_rule_depth.is_some();
        let mut claim = CssClaim::default();
        let mut has_output = false;
        let mut first_stray = None;
        loop {
            let has_part = !claim.contains.is_empty() || !claim.contains_strings.is_empty();
            let has_expectation = has_part || claim.equals.is_some();
            let sought = match (has_output, has_expectation) {
                (false, _) => "OUTPUT",
                (true, false) => "EXPECTED",
                (true, true) => "END_ASSERT",
            };
            let Some(node) = self.advance() else {
                return Err(self.unexpected(first_stray, sought));
            };
            let is_ours =
                |marker: &Marker| start.trust < Trust::Sealed || marker.trust == Trust::Sealed;
            let Some(marker) = self.marker(&node).filter(is_ours) else {
                first_stray.get_or_insert(node);
                continue;
            };
            let may_expect = claim.equals.is_none() && (has_output || start.trust == Trust::Sealed);
            match marker.word {
                Word::Start(AssertPart::Output) if !has_output => {
                    claim.output = self.read_block(AssertPart::Output, marker.trust, node.depth)?;
                    has_output = true;
                }
                Word::Start(AssertPart::Expected) if may_expect && !has_part => {
                    claim.equals =
                        Some(self.read_block(AssertPart::Expected, marker.trust, node.depth)?);
                }
                Word::Start(AssertPart::Contained) if may_expect => {
                    claim.contains.push(self.read_block(
                        AssertPart::Contained,
                        marker.trust,
                        node.depth,
                    )?);
                }
                Word::Start(AssertPart::ContainsString) if may_expect => {
                    claim.contains_strings.push(self.read_string()?);
                }
                Word::EndAssert if has_output && has_expectation => break,
                Word::Field(_) | Word::End => continue,
                _ if self.read_value_assertion(marker) => continue,
                _ => return Err(self.unexpected(first_stray.or(Some(node)), sought)),
            }
            first_stray = None;
            is_inside_a_rule |= self.style_rule_depth.is_some();
        }
        self.tree.add_assertion(Assertion {
            description: user_text(description),
            id: start.id,
            kind: Some(AssertionKind::Expect),
            details: is_inside_a_rule.then(|| INSIDE_A_RULE.to_owned()),
            claim: (!is_inside_a_rule).then_some(claim),
            ..Assertion::default()
        });
        Ok(())
    }

    fn read_block(
        &mut self,
        block: AssertPart,
        trust: Trust,
        depth: usize,
    ) -> Result<Vec<Node<'css>>, SyntaxError> {
        let mut content = Vec::new();
        while let Some(node) = self.advance() {
            if let Some(marker) = self.marker(&node).filter(|marker| marker.trust >= trust) {
                let is_certain = marker.trust >= Trust::Indented;
                match marker.word {
                    Word::Finish(finished) if finished == block && node.depth <= depth => {
                        return Ok(content);
                    }
                    Word::Assert(_) | Word::EndAssert if is_certain && node.depth <= depth => {
                        return Err(self.unexpected(Some(node), block.end_word()));
                    }
                    _ if is_certain && self.read_value_assertion(marker) => continue,
                    _ => {}
                }
            }
            content.push(node);
        }
        Err(self.unexpected(None, block.end_word()))
    }

    /// The first comment is the text to find, even if it reads like a marker.
    fn read_string(&mut self) -> Result<String, SyntaxError> {
        let node = self.advance();
        let text = match node.as_ref().and_then(comment_body) {
            Some((body, Some(_))) => {
                let unpadded = body
                    .strip_prefix(' ')
                    .and_then(|body| body.strip_suffix(' '));
                unescape(unpadded.unwrap_or(body))
            }
            Some((body, None)) => unescape(body.trim()),
            None => return Err(self.unexpected(node, "the string to find")),
        };
        let end = self.advance();
        match end.as_ref().and_then(Marker::of) {
            Some(Marker {
                word: Word::Finish(AssertPart::ContainsString),
                ..
            }) => Ok(text),
            _ => Err(self.unexpected(end, AssertPart::ContainsString.end_word())),
        }
    }

    /// With no node, the CSS ended too soon.
    fn unexpected(&self, node: Option<Node>, sought: &'static str) -> SyntaxError {
        let Some(node) = node else {
            return SyntaxError {
                offset: self.end_offset,
                found: "Unexpected end of the CSS".to_owned(),
                sought,
            };
        };
        let found = match (comment_body(&node), node.kind) {
            (Some((body, _)), _) => format!("Unexpected comment \"{}\"", body.trim()),
            (None, NodeKind::Declaration) => "Unexpected rule type \"decl\"".to_owned(),
            _ if node.text.starts_with('@') => "Unexpected rule type \"atrule\"".to_owned(),
            _ => "Unexpected rule type \"rule\"".to_owned(),
        };
        SyntaxError {
            offset: node.offset,
            found,
            sought,
        }
    }
}
