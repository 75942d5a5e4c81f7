//! Turns an at-rule that holds no style rules, such as `@keyframes`, `@font-face` or `@import`, into one declaration
//! whose value is all that is inside it. Two stylesheets can then compare it as a whole, like any other declaration.
//!
//! A node is a declaration, a comment, or the opening or the end of a block. A key is some CSS in a normalised
//! spelling, for comparing. A barrier is CSS that a later tool may act on: an unknown at-rule, or a directive, which
//! is a comment such as `/* rtl:ignore */`.

use super::at_rules::AtRule;
use super::barriers::holds_barrier;
use super::declaration::{KeyedDeclaration, PropertyFacts};
use super::display::on_one_line;
use super::properties::without_vendor_prefix;
use super::rules::comments::is_directive;
use super::spelling::SpellingRules;
use super::tokens;
use crate::css::{Node, NodeKind};

/// Makes the declaration for an at-rule. `node` is the at-rule up to its block, and `inside` has the nodes in that
/// block, if there is one. `facts` is needed only to parse the declarations among those.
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
    // This is `spin` for `@keyframes spin`, or the family of a `@font-face`.
    let defined_name = name_defined_by(at_rule, &body);

    let mut declaration = KeyedDeclaration {
        // At-rules with the same `cascade_name` override each other, as `@keyframes a` and `@-webkit-keyframes a` do.
        cascade_name: format!("@{} {defined_name}", without_vendor_prefix(&at_rule.name)),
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
        declaration.value = format!("{{ {} }}", body.display_text.join(" "));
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
    display_text: Vec<String>,
    /// The `font-family` of a `@font-face`, which serves as its name. It is empty for any other at-rule.
    font_family: String,
    /// Whether a declaration in it has an unclosed bracket or string.
    is_unclosed: bool,
}

impl AtRuleBody {
    /// Reads the nodes `inside` the block of `at_rule`, and builds both the block's key and its text for a report.
    fn read(at_rule: &AtRule, inside: &[Node], facts: PropertyFacts) -> Self {
        // `@property --a { … }` registers the custom property `--a`. The values in its block are compared by the
        // rules for `--a`, so the parser needs that name.
        let registered_property = if at_rule.name == "property" {
            Some(at_rule.prelude)
        } else {
            None
        };
        let mut body = Self::default();
        for node in nodes_that_count(inside) {
            if node.kind == NodeKind::Declaration {
                let declaration = KeyedDeclaration::parse(node, registered_property, facts);
                body.add_declaration(at_rule, declaration);
            } else {
                // This is mostly the start or the end of an inner block, such as `from {` in `@keyframes`.
                let key = tokens::comparison_key(node.text, SpellingRules::for_selector());
                body.key.extend([&key, opening_brace(node), "\n"]);
                body.display_text
                    .push(on_one_line(node.text) + opening_brace(node));
            }
        }
        body
    }

    /// Appends one of the declarations inside `at_rule` to this body: in its normalised spelling to `key`, and as it
    /// is written to `display_text`. The `font-family` of a `@font-face` is also stored, as that rule's name.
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
        self.display_text.push(format!("{property}: {value};"));
        self.is_unclosed |= declaration.is_unclosed;
        let normalised_property = &declaration.cascade_name;
        if at_rule.name == "font-face" && normalised_property == "font-family" {
            self.font_family = declaration.value;
        }
    }
}

/// Returns a key for the nodes `inside` a block that keeps their exact spelling, with one node on each line.
/// Comments are left out, unless one of them is a directive.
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

/// Drops the case, quotes, spaces and backslashes of a name, so that any two names that may be the same are equal:
/// both `"Open Sans"` and `open sans` give `opensans`.
fn loose_name(name: &str) -> String {
    tokens::comparison_key(name, SpellingRules::default())
        .to_lowercase()
        // A key has a NUL after each token.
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
