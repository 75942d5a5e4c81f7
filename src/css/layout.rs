//! Prints nodes in the layout that both the comparison and the failure message use.

use super::literal::write_lowercase;
use super::prelude::write_at_rule;
use super::selector::write_selectors;
use super::sheet::{Node, NodeKind};
use super::slashes::with_tight_slashes;
use super::value::write_declaration;

/// Indenting further would make the text grow with the square of the depth.
const DEEPEST_INDENT: usize = 40;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Spacing {
    /// Inside a block, blank lines stay and a comment stays on its line, as in sass-true.
    AsWritten,
    /// One node to a line, for CSS that was typed by hand.
    Uniform,
}

pub fn layout(nodes: &[Node], spacing: Spacing) -> String {
    lay_out(nodes, spacing, false)
}

/// For two sides whose layouts differ: whether that is only in what is forgiven and still shown.
pub fn is_same(one: &[Node], other: &[Node], spacing: Spacing) -> bool {
    lay_out(one, spacing, true) == lay_out(other, spacing, true)
}

fn lay_out(nodes: &[Node], spacing: Spacing, tightens_slashes: bool) -> String {
    let mut out = String::new();
    let mut in_keyframes: Vec<bool> = Vec::new();
    let mut previous = None;
    for node in nodes {
        let closes = node.kind == NodeKind::Close;
        if closes && in_keyframes.pop().is_none() {
            continue;
        }
        let indent = in_keyframes.len().min(DEEPEST_INDENT);
        let keeps_spacing = spacing == Spacing::AsWritten
            && indent > 0
            && !closes
            && previous != Some(NodeKind::Open);
        if keeps_spacing && node.kind == NodeKind::Comment && node.breaks_before == 0 {
            out.push(' ');
        } else if previous.is_some() {
            if keeps_spacing && node.breaks_before > 1 {
                out.push('\n');
            }
            out.push_str(line_break(indent));
        }
        match node.kind {
            NodeKind::Open if in_keyframes.last() == Some(&true) => {
                let mut steps = String::new();
                write_selectors(&mut steps, node.text, line_break(indent));
                write_lowercase(&mut out, &steps);
            }
            NodeKind::Declaration if tightens_slashes && node.text.starts_with("--") => {
                out.push_str(&with_tight_slashes(&node_text(node)));
            }
            _ => write_node(
                &mut out,
                node,
                spacing,
                line_break(indent),
                line_break(indent + 1),
            ),
        }
        match node.kind {
            NodeKind::Open => {
                out.push_str(" {");
                in_keyframes.push(opens_keyframes(node));
            }
            NodeKind::Declaration | NodeKind::Statement => out.push(';'),
            NodeKind::Comment | NodeKind::Close => {}
        }
        previous = Some(node.kind);
    }
    out
}

/// One node in its normal spelling, on one line where it can be.
pub fn node_text(node: &Node) -> String {
    let mut text = String::new();
    write_node(&mut text, node, Spacing::Uniform, " ", " ");
    text
}

fn write_node(out: &mut String, node: &Node, spacing: Spacing, same_level: &str, next_level: &str) {
    match node.kind {
        NodeKind::Comment | NodeKind::Close => out.push_str(node.text),
        NodeKind::Declaration => write_declaration(out, node, next_level),
        _ if node.text.starts_with('@') => {
            write_at_rule(out, node.text, spacing == Spacing::Uniform)
        }
        _ => write_selectors(out, node.text, same_level),
    }
}

fn opens_keyframes(node: &Node) -> bool {
    let name = node
        .text
        .split_ascii_whitespace()
        .next()
        .unwrap_or_default();
    name.starts_with('@') && name.to_ascii_lowercase().ends_with("keyframes")
}

fn line_break(indent: usize) -> &'static str {
    const LENGTH: usize = 1 + 2 * (DEEPEST_INDENT + 1);
    const BYTES: [u8; LENGTH] = {
        let mut bytes = [b' '; LENGTH];
        bytes[0] = b'\n';
        bytes
    };
    const TEXT: &str = match str::from_utf8(&BYTES) {
        Ok(text) => text,
        Err(_) => panic!("spaces are UTF-8"),
    };
    &TEXT[..1 + 2 * indent]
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
                [value, &value.replace('/', " / ")].map(|it| format!("a{{--b:{it}}}"));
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
