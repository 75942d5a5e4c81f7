//! Tracks the order of a stylesheet's cascade layers, and compares it with that of another. Layers rank in the order
//! in which `@layer` rules first declare them.
//!
//! A layer's full name includes the layers around it: `@layer base { @layer reset { … } }` declares `base` and
//! `base.reset`. The conditions of a declaration are the at-rules around it, such as a media query, which decide
//! whether a browser sees it at all.

use cssparser::{ParseError, Parser, ToCss, Token};
use rustc_hash::FxHashSet;

use super::model::{Cause, Difference, DifferenceKind, ReportedCss};

/// The words that cannot name a layer.
const RESERVED_WORDS: [&str; 6] = [
    "initial",
    "inherit",
    "unset",
    "revert",
    "revert-layer",
    "default",
];

/// The name of a layer, as one `@layer` rule gives it.
pub enum LayerName {
    /// `@layer { … }`, which makes a new layer each time.
    Anonymous,
    /// The parts between the dots, as `base` and `reset` in `@layer base.reset`.
    Parts(Vec<String>),
}

/// Parses the names in a rule such as `@layer a, b.c`, whose `prelude` is the text after `@layer`.
/// Returns `None` if a name is invalid, since a browser then drops the whole rule.
pub fn parse_layer_names(prelude: &str) -> Option<Vec<LayerName>> {
    let parse_one =
        |parser: &mut Parser| parse_layer_name(parser).ok_or(ParseError::<()>::unexpected_token());
    Parser::new(prelude).parse_comma_separated(parse_one).ok()
}

/// Parses one layer name such as `base.reset`, which must be all that `parser` has left. Returns `None` if it is
/// invalid.
fn parse_layer_name(parser: &mut Parser) -> Option<LayerName> {
    let mut parts = Vec::new();
    parser.skip_whitespace();
    loop {
        let token = parser.next_including_whitespace().ok()?;
        let Token::Ident(part) = token else {
            return None;
        };
        let is_reserved = RESERVED_WORDS
            .iter()
            .any(|word| part.eq_ignore_ascii_case(word));
        if is_reserved {
            return None;
        }
        parts.push(token.to_css_string());
        if parser.is_exhausted() {
            return Some(LayerName::Parts(parts));
        }
        // Only a dot may join two parts, with no space around it.
        let separator = parser.next_including_whitespace().ok()?;
        if *separator != Token::Delim('.') {
            return None;
        }
    }
}

/// Lists the full names of a layer and the layers around it, from the outermost: `a.b` gives `a` and `a.b`.
pub fn self_and_ancestors(layer: &str) -> impl Iterator<Item = &str> {
    let ancestors = layer.match_indices('.').map(|(dot, _)| &layer[..dot]);
    ancestors.chain([layer])
}

/// A place that may be the first to name a layer, and so fix its rank.
struct LayerDeclaration {
    /// The full name of the layer around it. It is empty at the top level.
    parent: String,
    /// The layer's own full name.
    name: String,
    /// The keys of the at-rules under which it is named, such as a media query.
    conditions: String,
    /// Where it is named, in bytes of the CSS.
    offset: usize,
}

/// The layers of one stylesheet, in the order in which it names them.
#[derive(Default)]
pub struct Layers {
    declarations: Vec<LayerDeclaration>,
    /// The full name and the conditions of each of `declarations`.
    recorded: FxHashSet<(String, String)>,
    anonymous_count: usize,
}

impl Layers {
    /// Records that a `@layer` rule declares the layer `name`, and returns the layer's full name. `a.b` declares both
    /// `a` and `a.b`.
    ///
    /// `outer` is the full name of the layer around the rule, or is empty. `offset` is where the rule starts in the
    /// CSS.
    pub fn declare(
        &mut self,
        outer: &str,
        name: &LayerName,
        conditions: &str,
        offset: usize,
    ) -> String {
        match name {
            LayerName::Anonymous => {
                self.anonymous_count += 1;
                let made_up_name = format!("(unnamed {})", self.anonymous_count);
                self.declare_child(outer.to_owned(), &made_up_name, conditions, offset)
            }
            LayerName::Parts(parts) => {
                let mut full_name = outer.to_owned();
                for part in parts {
                    full_name = self.declare_child(full_name, part, conditions, offset);
                }
                full_name
            }
        }
    }

    /// Records a declaration of the layer `child` directly inside `parent`, and returns its full name.
    ///
    /// Only a layer's first declaration fixes its rank. So nothing is recorded if the layer was declared before,
    /// either with no conditions or with the same ones.
    fn declare_child(
        &mut self,
        parent: String,
        child: &str,
        conditions: &str,
        offset: usize,
    ) -> String {
        let name = if parent.is_empty() {
            child.to_owned()
        } else {
            format!("{parent}.{child}")
        };
        // `recorded` holds pairs of a layer's full name and its conditions. An empty string means no conditions.
        let was_named_unconditionally = self.recorded.contains(&(name.clone(), String::new()));
        if was_named_unconditionally {
            return name;
        }
        let is_new = self.recorded.insert((name.clone(), conditions.to_owned()));
        if is_new {
            self.declarations.push(LayerDeclaration {
                parent,
                name: name.clone(),
                conditions: conditions.to_owned(),
                offset,
            });
        }
        name
    }

    /// Returns the names of all layers that have been declared, in order, each followed by a space.
    pub fn names_so_far(&self) -> String {
        self.declarations
            .iter()
            .flat_map(|declaration| [&declaration.name, " "])
            .collect()
    }

    /// Returns the rank of `layer` in the cascade, as a list of numbers. Two ranks are compared number by number.
    /// A style in the layer with the greater rank wins, except among `!important` styles.
    ///
    /// The list has the position of each layer, from the outermost down to this one. After `@layer a, b.c`, the layer
    /// `a` has `[0, MAX]`, `b` has `[1, MAX]`, and `b.c` has `[1, 2, MAX]`.
    pub fn rank<'a>(&'a self, layer: &'a str) -> impl Iterator<Item = isize> {
        let position_of = |name: &str| {
            let index = self
                .declarations
                .iter()
                .position(|declaration| declaration.name == name)?;
            Some(index as isize)
        };
        // The final `MAX` makes a layer's own rules win over those of all its sublayers.
        self_and_ancestors(layer)
            .filter_map(position_of)
            .chain([isize::MAX])
    }

    /// Describes, for a report, the `@layer` rule that first declares `layer`. Returns `None` if no rule does.
    pub fn first_declaration_of(&self, layer: &str) -> Option<ReportedCss> {
        let first = self
            .declarations
            .iter()
            .find(|declaration| declaration.name == layer)?;
        Some(describe_layer_rule(layer.to_owned(), first.offset))
    }

    /// Lists the declarations grouped by their parent layer, and in source order within each group. Only the order
    /// among the layers of one parent counts.
    fn grouped_by_parent(&self) -> Vec<&LayerDeclaration> {
        let mut declarations: Vec<_> = self.declarations.iter().collect();
        declarations.sort_by_key(|declaration| &declaration.parent);
        declarations
    }
}

/// Returns a difference if the two stylesheets have other layers, or the same ones in another order.
pub fn difference_in_order(old: &Layers, new: &Layers) -> Option<Difference> {
    let old = old.grouped_by_parent();
    let new = new.grouped_by_parent();
    // How many declarations the two lists share at their start. That is also the index of the first difference.
    let common_prefix_length = old
        .iter()
        .zip(&new)
        .take_while(|(old, new)| old.name == new.name && old.conditions == new.conditions)
        .count();
    if common_prefix_length == old.len() && common_prefix_length == new.len() {
        return None;
    }
    let kind = if old.is_empty() {
        DifferenceKind::Added
    } else if new.is_empty() {
        DifferenceKind::Removed
    } else {
        DifferenceKind::Changed
    };
    Some(Difference::new(
        kind,
        Cause::Layers,
        describe_order(&old, common_prefix_length),
        describe_order(&new, common_prefix_length),
    ))
}

/// Describes all `declarations` for a report as a single rule, such as `@layer a, b`. Returns `None` if there are
/// none.
///
/// The report points at the declaration with the index `first_differing`, or at the last one if the list ends before
/// that.
fn describe_order(
    declarations: &[&LayerDeclaration],
    first_differing: usize,
) -> Option<ReportedCss> {
    let last = declarations.last()?;
    let offset = declarations.get(first_differing).unwrap_or(last).offset;
    let mut names = Vec::new();
    for declaration in declarations {
        if declaration.conditions.is_empty() {
            names.push(declaration.name.clone());
        } else {
            names.push(format!("{} (under a condition)", declaration.name));
        }
    }
    Some(describe_layer_rule(names.join(", "), offset))
}

/// Describes a `@layer` rule with these `names` for a report. `offset` is where the rule starts in the CSS.
///
/// A report shows declarations, so the rule takes the form of one: `@layer` is its property, and `names` its value.
fn describe_layer_rule(names: String, offset: usize) -> ReportedCss {
    ReportedCss {
        property: "@layer".to_owned(),
        value: names,
        offset,
        rule_offset: offset,
        ..ReportedCss::default()
    }
}

#[cfg(test)]
mod tests {
    use crate::cascade::testing::{differs, same};

    #[test]
    fn layers_keep_their_order() {
        same(
            r#"
            @layer «a { @layer b|a.b» { p { top: 0 } «}|» }
            @layer a, b; «@layer b, a;|»
            @layer «a.c, b|a, b, a.c»;
            "#,
        );
        differs(
            r#"
            @layer a; ⇄ @layer b;
            @layer a.b; ⇄ @layer a.c;
            «@layer a;|»
            @layer «a|b»;
            @layer { a { top: 0 } } ⇄ @layer { a { top: 1px } }
            @layer { a { top: 0; «|} } @layer { a {» left: 0 } }
            @layer a, b; @layer «a|b» { p { top: 0 } }
            @media print { @layer a; } ⇄ @layer b, a;
            @media «print|screen» { @layer a; }
            @layer initial, a; «@layer a;|»
            @layer a b; «@layer a;|»
            @import "a"; ⇄ @layer b;
            "#,
        );
    }
}
