//! The order of cascade layers, which is that in which they are first named.

use cssparser::{ParseError, Parser, ToCss, Token};
use rustc_hash::FxHashSet;

use super::model::{Cause, Difference, Kind, Spot};

const RESERVED: [&str; 6] = [
    "initial",
    "inherit",
    "unset",
    "revert",
    "revert-layer",
    "default",
];

struct Mention {
    parent: String,
    name: String,
    /// The at-rules under which it is named.
    conditions: String,
    offset: usize,
}

#[derive(Default)]
pub struct Layers {
    mentions: Vec<Mention>,
    seen: FxHashSet<(String, String)>,
    unnamed: usize,
}

/// Each name in the list, as its parts. `None` if a browser would drop the rule.
pub fn names_in(prelude: &str) -> Option<Vec<Vec<String>>> {
    let name = |parser: &mut Parser| {
        let mut parts = Vec::new();
        parser.skip_whitespace();
        loop {
            match parser.next_including_whitespace()? {
                it @ Token::Ident(part) if !RESERVED.contains(&&*part.to_ascii_lowercase()) => {
                    parts.push(it.to_css_string())
                }
                _ => return Err(ParseError::<()>::unexpected_token()),
            }
            if parser.is_exhausted() {
                return Ok(parts);
            }
            if parser.next_including_whitespace()? != &Token::Delim('.') {
                return Err(ParseError::unexpected_token());
            }
        }
    };
    Parser::new(prelude).parse_comma_separated(name).ok()
}

impl Layers {
    /// Gives the layer's full name. With no `parts`, it is a new one with no name.
    pub fn mention(
        &mut self,
        outer: &str,
        parts: &[String],
        conditions: &str,
        offset: usize,
    ) -> String {
        self.unnamed += usize::from(parts.is_empty());
        let unnamed = [format!("(unnamed {})", self.unnamed)];
        let mut parent = outer.to_owned();
        for part in if parts.is_empty() { &unnamed } else { parts } {
            let name = if parent.is_empty() {
                part.clone()
            } else {
                format!("{parent}.{part}")
            };
            if !self.seen.contains(&(name.clone(), String::new()))
                && self.seen.insert((name.clone(), conditions.to_owned()))
            {
                self.mentions.push(Mention {
                    parent,
                    name: name.clone(),
                    conditions: conditions.to_owned(),
                    offset,
                });
            }
            parent = name;
        }
        parent
    }

    pub fn so_far(&self) -> String {
        self.mentions
            .iter()
            .flat_map(|it| [&it.name, " "])
            .collect()
    }

    /// The greater wins, unless both are `!important`. A layer's own rules come after those of its sublayers.
    pub fn rank<'a>(&'a self, layer: &'a str) -> impl Iterator<Item = isize> {
        let outer = layer
            .match_indices('.')
            .map(|(at, _)| &layer[..at])
            .chain([layer]);
        let positions =
            outer.filter_map(|name| self.mentions.iter().position(|it| it.name == name));
        positions.map(|it| it as isize).chain([isize::MAX])
    }

    /// Where it is first named.
    pub fn spot_of(&self, layer: &str) -> Option<Spot> {
        let offset = self.mentions.iter().find(|it| it.name == layer)?.offset;
        Some(Spot {
            property: "@layer".to_owned(),
            value: layer.to_owned(),
            offset,
            rule_offset: offset,
            ..Spot::default()
        })
    }

    /// Only the order among the layers of one parent counts.
    fn by_parent(&self) -> Vec<&Mention> {
        let mut all: Vec<_> = self.mentions.iter().collect();
        all.sort_by_key(|it| &it.parent);
        all
    }
}

pub fn difference(old: &Layers, new: &Layers) -> Option<Difference> {
    let [old, new] = [old, new].map(Layers::by_parent);
    let same = old
        .iter()
        .zip(&new)
        .take_while(|(one, other)| (&one.name, &one.conditions) == (&other.name, &other.conditions))
        .count();
    let spot = |all: &[&Mention]| {
        let offset = all.get(same).or(all.last())?.offset;
        let shown = |it: &&Mention| {
            format!(
                "{}{}",
                it.name,
                if it.conditions.is_empty() {
                    ""
                } else {
                    " (under a condition)"
                }
            )
        };
        let value = all.iter().map(shown).collect::<Vec<_>>().join(", ");
        Some(Spot {
            property: "@layer".to_owned(),
            value,
            offset,
            rule_offset: offset,
            ..Spot::default()
        })
    };
    let kind = if old.is_empty() {
        Kind::Added
    } else if new.is_empty() {
        Kind::Removed
    } else {
        Kind::Changed
    };
    (same < old.len().max(new.len()))
        .then(|| Difference::new(kind, Cause::Layers, spot(&old), spot(&new)))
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
