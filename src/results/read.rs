//! Walks the CSS once, acting on protocol comments at any depth and passing over everything else.

use super::AssertionKind;
use super::marker::{Marker, Trust, Word, unescape, user_text};
use super::model::{Assertion, Results};
use super::tree::Tree;
use crate::css::{Node, NodeKind, SyntaxError, scan};

pub fn read(css: &str) -> Result<Results<'_>, SyntaxError> {
    let nodes = scan(css)?;
    let mut reader = Reader {
        least_trust: least_trust(&nodes),
        nodes,
        next: 0,
        style_rule_depth: None,
        end_offset: css.trim_end().len(),
        tree: Tree::default(),
    };
    while let Some(node) = reader.advance() {
        let Some(marker) = reader.marker(&node) else {
            continue;
        };
        match marker.word {
            Word::Module(path) => reader.tree.start_module(path, marker.id),
            Word::Test(name) => reader.tree.start_test(user_text(name), marker.id),
            Word::End => reader.tree.end_scope(),
            Word::Assert(description) => reader.read_css_assertion(description, marker)?,
            _ => {
                reader.read_value_assertion(marker);
            }
        }
    }
    let has_import = reader.nodes.iter().any(|node| node.is_import_at(0));
    Ok(Results {
        has_import,
        ..reader.tree.finish()
    })
}

/// Where our library sealed its comments, any other comment is the user's, whatever it says. The
/// exception is a compile that loads True's library too, whose assertions must not be lost.
fn least_trust(nodes: &[Node]) -> Trust {
    let (mut has_seal, mut in_block) = (false, false);
    for marker in nodes.iter().filter_map(Marker::of) {
        match (marker.trust, marker.word) {
            (Trust::Sealed, word) => (has_seal, in_block) = (true, matches!(word, Word::Start(_))),
            (Trust::Indented, Word::Passed(_) | Word::Failed(_) | Word::Assert(_)) if !in_block => {
                return Trust::Loose;
            }
            _ => {}
        }
    }
    if has_seal {
        Trust::Sealed
    } else {
        Trust::Loose
    }
}

pub(super) struct Reader<'css> {
    nodes: Vec<Node<'css>>,
    next: usize,
    /// The depth of the outermost style rule around the last node read.
    pub style_rule_depth: Option<usize>,
    pub end_offset: usize,
    pub tree: Tree<'css>,
    least_trust: Trust,
}

impl<'css> Reader<'css> {
    pub fn advance(&mut self) -> Option<Node<'css>> {
        let node = *self.nodes.get(self.next)?;
        self.next += 1;
        match node.kind {
            NodeKind::Open if !node.text.starts_with('@') => {
                self.style_rule_depth.get_or_insert(node.depth);
            }
            NodeKind::Close if self.style_rule_depth == Some(node.depth) => {
                self.style_rule_depth = None
            }
            _ => {}
        }
        Some(node)
    }

    pub fn marker(&self, node: &Node<'css>) -> Option<Marker<'css>> {
        Marker::of(node).filter(|marker| marker.trust >= self.least_trust)
    }

    /// Records the assertion that `marker` starts, and says whether it starts one.
    pub fn read_value_assertion(&mut self, marker: Marker<'css>) -> bool {
        let mut assertion = Assertion {
            id: marker.id,
            ..Assertion::default()
        };
        match marker.word {
            Word::Passed(description) => {
                assertion.passed = true;
                // These are sass-true's words.
                assertion.description = if description.trim().is_empty() {
                    "<no description>".to_owned()
                } else {
                    user_text(description)
                };
            }
            Word::Failed(heading) => {
                let typed = heading
                    .strip_prefix('[')
                    .and_then(|rest| rest.split_once(']'));
                let description =
                    typed.map_or(heading, |(_, rest)| rest.strip_prefix(' ').unwrap_or(rest));
                assertion.kind = typed.map(|(kind, _)| AssertionKind::from_word(kind));
                assertion.description = user_text(description);
                self.read_fields(&mut assertion);
            }
            _ => return false,
        }
        self.tree.add_assertion(assertion);
        true
    }

    fn read_fields(&mut self, assertion: &mut Assertion) {
        while let Some(Marker {
            word: Word::Field(field),
            ..
        }) = self.nodes.get(self.next).and_then(|node| self.marker(node))
        {
            let Some((name, value)) = field.split_once(": ") else {
                return;
            };
            self.next += 1;
            let value = unescape(value);
            let slot = match name.to_lowercase().as_str() {
                "output" => &mut assertion.output,
                "expected" => &mut assertion.expected,
                "details" => &mut assertion.details,
                // A stray comment must not overwrite the verdict.
                "passed" | "description" => continue,
                name => {
                    assertion.other_fields.push((name.to_owned(), value));
                    continue;
                }
            };
            slot.get_or_insert(value);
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
                let verdicts: Vec<bool> = test.assertions.iter().map(|it| it.passed).collect();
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
