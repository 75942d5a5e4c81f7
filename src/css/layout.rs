//! Formats scanned CSS in one standard layout. Expected and actual CSS are compared in that layout, and a failure
//! message shows them in it.
//!
//! The input is a flat list of nodes. A node is a declaration, a comment, an at-rule without a block (`Statement`),
//! the text before a `{` (`Open`), or a `}` (`Close`).

use super::literal::write_lowercase;
use super::prelude::write_at_rule;
use super::selector::write_selectors;
use super::sheet::{Node, NodeKind};
use super::slashes::with_tight_slashes;
use super::value::write_declaration;

/// The deepest level that is indented. Indenting further would make the text grow with the square of
/// the depth.
const MAX_INDENT: usize = 40;

/// How much of the original white space a layout keeps.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Spacing {
    /// Inside a block, blank lines stay and a comment stays on its line, as in sass-true.
    AsWritten,
    /// Each node gets one line. This is for CSS that was typed by hand.
    Uniform,
}

/// What to do with the spaces around a slash in a custom property.
#[derive(Clone, Copy, PartialEq, Eq)]
enum SlashSpaces {
    Keep,
    Remove,
}

/// Returns `nodes` as indented CSS in a normalised spelling: `a{COLOR:#ABC}` gives a rule with `color: #abc;` on a
/// line of its own. `spacing` says whether blank lines are kept.
pub fn layout(nodes: &[Node], spacing: Spacing) -> String {
    LayoutWriter::write_all(nodes, spacing, SlashSpaces::Keep)
}

/// Returns whether two pieces of CSS are equal once both are formatted. The spaces around a slash in a custom
/// property are ignored, because versions of Sass print them differently.
pub fn is_same(one: &[Node], other: &[Node], spacing: Spacing) -> bool {
    LayoutWriter::write_all(one, spacing, SlashSpaces::Remove)
        == LayoutWriter::write_all(other, spacing, SlashSpaces::Remove)
}

/// Returns one node in its normalised spelling, without its `;` or `{`, and on one line where it can be.
pub fn node_text(node: &Node) -> String {
    let mut text = String::new();
    let in_place_of_line_break = " ";
    match node.kind {
        NodeKind::Comment | NodeKind::Close => text.push_str(node.text),
        NodeKind::Declaration => write_declaration(&mut text, node, in_place_of_line_break),
        NodeKind::Open | NodeKind::Statement => {
            write_selectors_or_at_rule(&mut text, node, Spacing::Uniform, in_place_of_line_break)
        }
    }
    text
}

/// Writes an at-rule or a selector list. `separator` follows each comma of a selector list.
fn write_selectors_or_at_rule(out: &mut String, node: &Node, spacing: Spacing, separator: &str) {
    if node.text.starts_with('@') {
        write_at_rule(out, node.text, spacing);
    } else {
        write_selectors(out, node.text, separator);
    }
}

/// What a block holds, as far as the layout must know.
#[derive(Clone, Copy, PartialEq, Eq)]
enum BlockKind {
    /// The steps of a `@keyframes`, whose names are not case-sensitive.
    Keyframes,
    Other,
}

impl BlockKind {
    /// Returns the kind of the block that `node` opens. A prefixed `@-webkit-keyframes` counts as `@keyframes`.
    fn opened_by(node: &Node) -> Self {
        let mut words = node.text.split_ascii_whitespace();
        let first_word = words.next().unwrap_or("");
        if first_word.starts_with('@') && first_word.to_ascii_lowercase().ends_with("keyframes") {
            Self::Keyframes
        } else {
            Self::Other
        }
    }
}

/// Writes nodes one after the other.
struct LayoutWriter {
    spacing: Spacing,
    slash_spaces: SlashSpaces,
    out: String,
    /// The blocks around the next node, the outermost first.
    open_blocks: Vec<BlockKind>,
    /// The kind of the last node that was written.
    previous: Option<NodeKind>,
}

impl LayoutWriter {
    /// Formats `nodes`, and returns the CSS. `spacing` says whether blank lines and the places of comments are kept,
    /// and `slash_spaces` whether a custom property keeps the spaces around a `/`.
    ///
    /// The nodes may be a part of a stylesheet, so a `}` whose block did not open among them is left out.
    fn write_all(nodes: &[Node], spacing: Spacing, slash_spaces: SlashSpaces) -> String {
        let mut writer = Self {
            spacing,
            slash_spaces,
            out: String::new(),
            open_blocks: Vec::new(),
            previous: None,
        };
        for node in nodes {
            if node.kind == NodeKind::Close {
                let closed_block = writer.open_blocks.pop();
                if closed_block.is_none() {
                    continue;
                }
            }
            writer.write_space_before(node);
            writer.write_node(node);
            writer.previous = Some(node.kind);
        }
        writer.out
    }

    /// Returns how many levels the next node is indented.
    fn indent(&self) -> usize {
        self.open_blocks.len().min(MAX_INDENT)
    }

    /// Writes what separates `node` from the node before it, which is usually a line break and the indentation.
    ///
    /// With `Spacing::AsWritten`, inside a block, a comment stays on the line of what it follows, and a blank line is
    /// kept.
    fn write_space_before(&mut self, node: &Node) {
        // Nothing goes before the first node.
        let Some(previous) = self.previous else {
            return;
        };
        let is_between_siblings_in_block = !self.open_blocks.is_empty()
            && previous != NodeKind::Open
            && node.kind != NodeKind::Close;
        if self.spacing == Spacing::AsWritten && is_between_siblings_in_block {
            let is_on_same_line = node.breaks_before == 0;
            let follows_blank_line = node.breaks_before > 1;
            if node.kind == NodeKind::Comment && is_on_same_line {
                self.out.push(' ');
                return;
            }
            if follows_blank_line {
                self.out.push('\n');
            }
        }
        self.out.push_str(line_break(self.indent()));
    }

    /// Writes a node with its `;` or its `{`.
    fn write_node(&mut self, node: &Node) {
        match node.kind {
            NodeKind::Comment | NodeKind::Close => self.out.push_str(node.text),
            NodeKind::Declaration => self.write_declaration(node),
            NodeKind::Statement => {
                write_at_rule(&mut self.out, node.text, self.spacing);
                self.out.push(';');
            }
            NodeKind::Open => self.open_block(node),
        }
    }

    /// Writes a declaration with its `;`. With `SlashSpaces::Remove`, the custom property `--a: b / c` becomes `--a: b/c`.
    fn write_declaration(&mut self, node: &Node) {
        let is_custom_property = node.text.starts_with("--");
        if is_custom_property && self.slash_spaces == SlashSpaces::Remove {
            self.out.push_str(&with_tight_slashes(&node_text(node)));
        } else {
            // If the value takes several lines, they are indented one level further.
            let line_break_in_value = line_break(self.indent() + 1);
            write_declaration(&mut self.out, node, line_break_in_value);
        }
        self.out.push(';');
    }

    /// Writes a selector list or an at-rule with its `{`, and enters its block.
    fn open_block(&mut self, node: &Node) {
        // Each selector of a list gets a line of its own.
        let separator = line_break(self.indent());
        if self.open_blocks.last() == Some(&BlockKind::Keyframes) {
            // The steps of an animation are not case-sensitive, so `FROM` becomes `from`.
            let mut steps = String::new();
            write_selectors(&mut steps, node.text, separator);
            write_lowercase(&mut self.out, &steps);
        } else {
            write_selectors_or_at_rule(&mut self.out, node, self.spacing, separator);
        }
        self.out.push_str(" {");
        self.open_blocks.push(BlockKind::opened_by(node));
    }
}

/// Returns a line break followed by two spaces for each level of `indent`, which may be `MAX_INDENT + 1` at most.
///
/// The result is a slice of one constant text, so that laying out a node allocates nothing.
fn line_break(indent: usize) -> &'static str {
    const SPACES_PER_LEVEL: usize = 2;
    // The later lines of a value are one level deeper than their declaration.
    const MAX_LENGTH: usize = "\n".len() + SPACES_PER_LEVEL * (MAX_INDENT + 1);
    // `str::repeat` cannot run at compile time, so the text is built from bytes.
    const BYTES: [u8; MAX_LENGTH] = {
        let mut bytes = [b' '; MAX_LENGTH];
        bytes[0] = b'\n';
        bytes
    };
    const BREAK_WITH_MAX_INDENT: &str = match str::from_utf8(&BYTES) {
        Ok(text) => text,
        Err(_) => panic!("spaces are UTF-8"),
    };
    &BREAK_WITH_MAX_INDENT[.."\n".len() + SPACES_PER_LEVEL * indent]
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::css::scan;

    fn laid_out(css: &str) -> String {
        layout(&scan(css).unwrap(), Spacing::AsWritten)
    }

    #[test]
    fn spelling_is_normalised() {
        assert_eq!(
            laid_out("A>b,[c='d']:HOVER{COLOR:#ABC!IMPORTANT;e:f(.50PX,'g')}"),
            "A > b,\n[c=\"d\"]:hover {\n  color: #abc !important;\n  e: f(0.5px, \"g\");\n}"
        );
        assert_eq!(
            laid_out("@MEDIA (MIN-WIDTH:1.0em),print{a{b:c d,e}}"),
            "@media (min-width: 1em), print {\n  a {\n    b:\n      c d,\n      e;\n  }\n}"
        );
    }

    #[test]
    fn spaces_round_a_slash_are_forgiven_in_a_custom_property() {
        for value in [
            "hsl(from red h s l/50%)",
            "a/b/c(d)",
            "1/2",
            "1px/a",
            "var(--a/b)/2",
            "--a/-1",
            "'a'/url(b)",
        ] {
            let [tight, loose] =
                [value, &value.replace('/', " / ")].map(|spelling| format!("a{{--b:{spelling}}}"));
            assert!(
                is_same(
                    &scan(&tight).unwrap(),
                    &scan(&loose).unwrap(),
                    Spacing::AsWritten
                ),
                "{value}"
            );
        }
    }

    #[test]
    fn meaning_is_kept() {
        let pairs = [
            ("a{--b:'c/d'}", "a{--b:'c / d'}"),
            ("a{--b:url(c/d)}", "a{--b:url('c / d')}"),
            ("a{--b:url(c/d)}", "a{--b:url(c / d)}"),
            ("a{--b:c/d}", "a{--b:c d}"),
            ("a{b:c/d}", "a{b:c / d}"),
            ("a b{c:d}", "ab{c:d}"),
            ("a :b{c:d}", "a:b{c:d}"),
            ("a{--B:c}", "a{--b:c}"),
            ("a{b:1 -2}", "a{b:1 - 2}"),
            ("a{b:calc(1px+2px)}", "a{b:calc(1px + 2px)}"),
            (
                "a{b:clamp(1px,var(--c)+1vw,2px)}",
                "a{b:clamp(1px,var(--c) + 1vw,2px)}",
            ),
            (
                "a{b:calc(var(--c,var(--d)+1px))}",
                "a{b:calc(var(--c,var(--d)+ 1px))}",
            ),
            ("a{b:min(1px +(2px))}", "a{b:min(1px + (2px))}"),
            ("a{--b:var(--c)+1px}", "a{--b:var(--c) + 1px}"),
            (":export{aB:c}", ":export{ab:c}"),
            (
                "@font-feature-values a{@styleset{B:1}}",
                "@font-feature-values a{@styleset{b:1}}",
            ),
            ("@container a (b){c{d:e}}", "@container a(b){c{d:e}}"),
            ("a{b:url(A.png)}", "a{b:url(a.png)}"),
            (r"a{b:\f101 c}", r"a{b:\f101c}"),
            ("[a b]{c:d}", "[ab]{c:d}"),
        ];
        for (one, other) in pairs {
            assert!(
                !is_same(
                    &scan(one).unwrap(),
                    &scan(other).unwrap(),
                    Spacing::AsWritten
                ),
                "{one}"
            );
        }
    }

    #[test]
    fn deep_nesting_gives_text_of_linear_size() {
        let css = "a{".repeat(100_000) + &"}".repeat(100_000);
        assert!(laid_out(&css).len() < 100 * css.len());
    }
}
