//! Tracks the order of cascade layers, which is the order in which a stylesheet first names them.
//!
//! A layer's full name includes the layers around it: `@layer base { @layer reset { … } }` names `base` and
//! `base.reset`. A mention is one place that names a layer. Its conditions are the at-rules around it, such as a
//! media query, which decide whether a browser sees it at all.

use cssparser::{ParseError, Parser, ToCss, Token};
use rustc_hash::FxHashSet;

use super::model::{Cause, Difference, DifferenceKind, ReportedCss};

/// The words that cannot name a layer.
const RESERVED: [&str; 6] = [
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

/// Parses the prelude of `@layer a, b.c`. Returns `None` if a browser would drop the rule.
pub fn parse_layer_names(prelude: &str) -> Option<Vec<LayerName>> {
    let parse_one =
        |parser: &mut Parser| parse_layer_name(parser).ok_or(ParseError::<()>::unexpected_token());
    Parser::new(prelude).parse_comma_separated(parse_one).ok()
}

/// Parses one name such as `base.reset`, which must be all that `parser` has left.
fn parse_layer_name(parser: &mut Parser) -> Option<LayerName> {
    let mut parts = Vec::new();
    parser.skip_whitespace();
    loop {
        let token = parser.next_including_whitespace().ok()?;
        let Token::Ident(part) = token else {
            return None;
        };
        if RESERVED.iter().any(|word| part.eq_ignore_ascii_case(word)) {
            return None;
        }
        parts.push(token.to_css_string());
        if parser.is_exhausted() {
            return Some(LayerName::Parts(parts));
        }
        if parser.next_including_whitespace().ok()? != &Token::Delim('.') {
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
struct LayerMention {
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
    mentions: Vec<LayerMention>,
    /// The name and the conditions of each mention.
    recorded: FxHashSet<(String, String)>,
    anonymous_count: usize,
}

impl Layers {
    /// Records that a `@layer` rule at `offset` names a layer inside the `outer` one, and returns the layer's full name.
    pub fn mention(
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
                self.mention_child(outer.to_owned(), &made_up_name, conditions, offset)
            }
            LayerName::Parts(parts) => {
                let mut full_name = outer.to_owned();
                for part in parts {
                    full_name = self.mention_child(full_name, part, conditions, offset);
                }
                full_name
            }
        }
    }

    /// Records a mention of the layer `child` directly inside `parent`, and returns its full name. A mention is left
    /// out if it cannot be the first: the layer was named before, with no conditions or with the same ones.
    fn mention_child(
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
        let was_named_unconditionally = self.recorded.contains(&(name.clone(), String::new()));
        if was_named_unconditionally {
            return name;
        }
        let is_new = self.recorded.insert((name.clone(), conditions.to_owned()));
        if is_new {
            self.mentions.push(LayerMention {
                parent,
                name: name.clone(),
                conditions: conditions.to_owned(),
                offset,
            });
        }
        name
    }

    /// Returns the names of all layers that have been mentioned, in order, each followed by a space.
    pub fn names_so_far(&self) -> String {
        self.mentions
            .iter()
            .flat_map(|mention| [&mention.name, " "])
            .collect()
    }

    /// Returns a list of numbers by which `layer` can be compared with another. The greater list wins, unless both
    /// declarations are `!important`.
    ///
    /// The list has the position of each layer, from the outermost down to this one. After `@layer a, b.c`, the layer
    /// `a` has `[0, MAX]`, `b` has `[1, MAX]`, and `b.c` has `[1, 2, MAX]`.
    pub fn rank<'a>(&'a self, layer: &'a str) -> impl Iterator<Item = isize> {
        let positions = self_and_ancestors(layer).filter_map(|name| {
            self.mentions
                .iter()
                .position(|mention| mention.name == name)
        });
        // A layer's own rules win over those of all its sublayers.
        positions
            .map(|position| position as isize)
            .chain([isize::MAX])
    }

    /// Describes the `@layer` rule that first names `layer`, if there is one.
    pub fn first_mention_of(&self, layer: &str) -> Option<ReportedCss> {
        let first = self.mentions.iter().find(|mention| mention.name == layer)?;
        Some(describe_layer_rule(layer.to_owned(), first.offset))
    }

    /// Lists the mentions grouped by their parent, because only the order among the layers of one parent counts.
    fn grouped_by_parent(&self) -> Vec<&LayerMention> {
        let mut mentions: Vec<_> = self.mentions.iter().collect();
        mentions.sort_by_key(|mention| &mention.parent);
        mentions
    }
}

/// Returns a difference if the two stylesheets have other layers, or the same ones in another order.
pub fn difference_in_order(old: &Layers, new: &Layers) -> Option<Difference> {
    let old = old.grouped_by_parent();
    let new = new.grouped_by_parent();
    let shared_count = old
        .iter()
        .zip(&new)
        .take_while(|(old, new)| old.name == new.name && old.conditions == new.conditions)
        .count();
    if shared_count == old.len() && shared_count == new.len() {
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
        describe_order(&old, shared_count),
        describe_order(&new, shared_count),
    ))
}

/// Describes all `mentions` for a report as a single rule, such as `@layer a, b`. Returns `None` if there are none.
///
/// The report points at the mention with the index `first_differing`, or at the last one if the list ends before
/// that.
fn describe_order(mentions: &[&LayerMention], first_differing: usize) -> Option<ReportedCss> {
    let offset = mentions.get(first_differing).or(mentions.last())?.offset;
    let mut names = Vec::new();
    for mention in mentions {
        if mention.conditions.is_empty() {
            names.push(mention.name.clone());
        } else {
            names.push(format!("{} (under a condition)", mention.name));
        }
    }
    Some(describe_layer_rule(names.join(", "), offset))
}

/// Describes a `@layer` rule with these `names` for a report.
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
