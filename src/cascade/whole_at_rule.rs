//! Turns an at-rule that holds no style rules, such as `@keyframes`, `@font-face` or `@import`, into one declaration.
//! Its value is all that is inside the at-rule, so the at-rule is compared as a whole.
//!
//! A key is a form of some CSS that is equal for all its spellings. A barrier is an unknown at-rule, or a directive:
//! a comment to a tool, such as `/* rtl:ignore */`.

use super::at_rules::AtRule;
use super::barriers::holds_barrier;
use super::declaration::{KeyedDeclaration, PropertyFacts};
use super::display::on_one_line;
use super::properties::without_prefix;
use super::rules::comments::is_directive;
use super::spelling::SpellingRules;
use super::tokens;
use crate::css::{Node, NodeKind};

/// Makes the declaration for an at-rule. `node` is its head, and `inside` has the nodes in its block, if it has one.
/// `facts` is needed only to parse the declarations among those.
///
/// `@keyframes spin { … }` gets the property `@keyframes spin`, with its block as the value. `@import "a";` gets the
/// property `@import` and the value `"a"`.
pub fn as_declaration(
    at_rule: &AtRule,
    node: &Node,
    inside: &[Node],
    facts: PropertyFacts,
) -> KeyedDeclaration {
    let is_barrier = holds_barrier(node) || inside.iter().any(holds_barrier);
    let body = AtRuleBody::read(at_rule, inside, facts);
    let defined_name = name_defined_by(at_rule, &body);

    let mut declaration = KeyedDeclaration {
        // Two at-rules override each other only if this is equal, as for `@keyframes a` and `@-webkit-keyframes a`.
        cascade_name: format!("@{} {defined_name}", without_prefix(&at_rule.name)),
        offset: node.offset,
        is_unclosed: body.is_unclosed,
        is_barrier,
        ..KeyedDeclaration::default()
    };

    // Reports show `property` and `value`, and the comparison uses their keys.
    let has_block = node.kind == NodeKind::Open;
    if has_block {
        // The family tells one `@font-face` from another. It is empty for other at-rules.
        let head = format!("{} {}", node.text.trim_end(), body.font_family);
        declaration.property = on_one_line(&head);
        declaration.property_key = format!("{} {defined_name}", at_rule.key());
        declaration.value = format!("{{ {} }}", body.shown.join(" "));
        // A tool that acts on a barrier may read the text, so another spelling then counts as a difference.
        declaration.value_key = if is_barrier {
            verbatim_key(inside)
        } else {
            body.key
        };
    } else {
        declaration.property = format!("@{}", at_rule.name);
        declaration.property_key = declaration.property.clone();
        declaration.value = on_one_line(at_rule.prelude);
        declaration.value_key = at_rule.key();
    }
    declaration
}

/// Returns the name that an at-rule defines, in a form that is equal for all its spellings.
///
/// That is `spin` for `@keyframes spin`, and the `font-family` for a `@font-face`. It is empty if there is none.
fn name_defined_by(at_rule: &AtRule, body: &AtRuleBody) -> String {
    if at_rule.defines_name() {
        loose_name(at_rule.prelude)
    } else {
        loose_name(&body.font_family)
    }
}

/// What is inside the block of an at-rule.
#[derive(Default)]
struct AtRuleBody {
    /// A form that is equal for all spellings of the block, with a line for each node.
    key: String,
    /// Each node as a report shows it.
    shown: Vec<String>,
    /// The `font-family` of a `@font-face`, which serves as its name. It is empty for any other at-rule.
    font_family: String,
    /// Whether a declaration in it has an unclosed bracket or string.
    is_unclosed: bool,
}

impl AtRuleBody {
    /// Reads the nodes `inside` the block of `at_rule`.
    fn read(at_rule: &AtRule, inside: &[Node], facts: PropertyFacts) -> Self {
        let registered_property = (at_rule.name == "property").then_some(at_rule.prelude);
        let mut body = Self::default();
        for node in nodes_that_count(inside) {
            if node.kind == NodeKind::Declaration {
                body.add_declaration(
                    at_rule,
                    KeyedDeclaration::parse(node, registered_property, facts),
                );
            } else {
                let key = tokens::key_of(node.text, SpellingRules::for_selector());
                body.key.extend([&key, opening_brace(node), "\n"]);
                body.shown
                    .push(on_one_line(node.text) + opening_brace(node));
            }
        }
        body
    }

    /// Appends one of the declarations inside `at_rule`.
    fn add_declaration(&mut self, at_rule: &AtRule, declaration: KeyedDeclaration) {
        let KeyedDeclaration {
            property,
            value,
            property_key,
            value_key,
            is_important,
            ..
        } = &declaration;
        self.key += &format!("{property_key}:{value_key} {is_important}\n");
        self.shown.push(format!("{property}: {value};"));
        self.is_unclosed |= declaration.is_unclosed;
        if at_rule.name == "font-face" && declaration.cascade_name == "font-family" {
            self.font_family = declaration.value;
        }
    }
}

/// Returns a key for the nodes `inside` a block in which every character counts.
fn verbatim_key(inside: &[Node]) -> String {
    nodes_that_count(inside)
        .flat_map(|node| [node.text.trim_ascii(), opening_brace(node), "\n"])
        .collect()
}

/// Lists the nodes `inside` a block without its comments. If any comment is a directive, all stay, since a directive
/// may act on the comment after it.
fn nodes_that_count<'a, 'css>(inside: &'a [Node<'css>]) -> impl Iterator<Item = &'a Node<'css>> {
    let has_directive = inside
        .iter()
        .any(|node| node.kind == NodeKind::Comment && is_directive(node.text));
    inside
        .iter()
        .filter(move |node| node.kind != NodeKind::Comment || has_directive)
}

/// Returns ` {` for a node that opens a block, whose own text lacks the brace, and nothing for any other node.
fn opening_brace(node: &Node) -> &'static str {
    if node.kind == NodeKind::Open {
        " {"
    } else {
        ""
    }
}

/// Drops the case, quotes, spaces and backslashes of a name, so that any two names that may be the same are equal.
fn loose_name(name: &str) -> String {
    tokens::key_of(name, SpellingRules::default())
        .to_lowercase()
        .replace(['"', '\0', ' ', '\\'], "")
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
