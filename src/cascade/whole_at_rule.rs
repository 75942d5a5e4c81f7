//! An at-rule that holds no style rules, as one declaration whose value is all that is inside it.

use super::at_rules::AtRule;
use super::barriers::holds_barrier;
use super::declaration::{Declaration, Knowledge};
use super::properties::without_prefix;
use super::rules::comments::is_directive;
use super::tokens::{self, Reading, on_one_line};
use crate::css::{Node, NodeKind};

pub fn declaration(
    at_rule: &AtRule,
    node: &Node,
    inside: &[Node],
    knowledge: Knowledge,
) -> Declaration {
    let is_barrier = holds_barrier(node) || inside.iter().any(holds_barrier);
    let keeps_comments = inside
        .iter()
        .any(|it| it.kind == NodeKind::Comment && is_directive(it.text));
    let registered = (at_rule.name == "property").then_some(at_rule.prelude);
    let (mut key, mut shown, mut family, mut is_whole) =
        (String::new(), Vec::new(), String::new(), true);
    for node in inside
        .iter()
        .filter(|it| it.kind != NodeKind::Comment || keeps_comments)
    {
        let mark = if node.kind == NodeKind::Open {
            " {"
        } else {
            ""
        };
        let forgiving = if node.kind == NodeKind::Declaration {
            let inner = Declaration::of(node, registered, knowledge);
            shown.push(format!("{}: {};", inner.property, inner.value));
            is_whole &= inner.is_whole;
            if at_rule.name == "font-face" && inner.sets == "font-family" {
                family = inner.value;
            }
            format!("{}:{} {}", inner.key, inner.value_key, inner.is_important)
        } else {
            shown.push(on_one_line(node.text) + mark);
            tokens::key(node.text, Reading::of_selector())
        };
        key.extend([
            if is_barrier {
                node.text.trim_ascii()
            } else {
                &forgiving
            },
            mark,
            "\n",
        ]);
    }
    let name = if at_rule.is_named() {
        at_rule.prelude
    } else {
        &family
    };
    let name = tokens::key(name, Reading::default())
        .to_lowercase()
        .replace(['"', '\0', ' ', '\\'], "");
    let (property, value) = match node.kind {
        NodeKind::Open => (
            on_one_line(&format!("{} {family}", node.text.trim_end())),
            format!("{{ {} }}", shown.join(" ")),
        ),
        _ => (format!("@{}", at_rule.name), on_one_line(at_rule.prelude)),
    };
    let (key, value_key) = match node.kind {
        NodeKind::Open => (format!("{} {name}", at_rule.key()), key),
        _ => (property.clone(), at_rule.key()),
    };
    let sets = format!("@{} {name}", without_prefix(&at_rule.name));
    let offset = node.offset;
    Declaration {
        property,
        value,
        key,
        value_key,
        sets,
        offset,
        is_important: false,
        is_whole,
        is_barrier,
    }
}

#[cfg(test)]
mod tests {
    use crate::cascade::testing::{differs, same};

    #[test]
    fn an_at_rule_competes_with_its_namesakes() {
        same(
            r#"
            @keyframes a { to { top: 0 } } ⇄ @keyframes b { to { top: 1px } }
            @font-face { font-family: a } ⇄ @font-face { font-family: b }
            «@charset "UTF-8";|» @keyframes a { to { top: «0.5|.5»px } }
            "#,
        );
        differs(
            r#"
            @keyframes a { to { top: 0 } } ⇄ @-webkit-keyframes "a" { to { top: 1px } }
            @font-face { font-family: a; src: b } ⇄ @font-face { font-family: "A"; src: c }
            @page { font-family: a } ⇄ @page { font-family: b }
            @keyframes «a|b» { to { top: 0 } }
            @keyframes a { «to|from» { top: 0 } }
            @keyframes a { to { top: «0|1px» } } b { top: 0 }
            @keyframes a { to { top: 0 } } b { top: «0|1px» }
            @charset "«UTF-8|latin1»";
            @import «"a"|"b"»;
            @import "a"; ⇄ @import "b";
            @import "a"; ⇄ b { top: 0 }
            @media «print|screen» { a { top: 0 } }
            «@media|@supports» (b) { a { top: 0 } }
            a { top: url(«b|c») }
            a { top: «"b"|"c"» }
            @layer a; @import "a"; ⇄ @media print {}
            @keyframes a { to { «/* Prose. */|» top: 0 } to { /* rtl:ignore */ } }
            "#,
        );
    }
}
