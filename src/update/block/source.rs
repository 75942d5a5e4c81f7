//! The Sass of an `expect` block, and which part of it wrote each node.

use std::ops::Range;

use super::tree::Item;
use crate::css::{Node, NodeKind};
use crate::places::Scanned;
use crate::suite::Failed;
use crate::update::style::{indent_at, line_start};

pub struct Source<'a> {
    pub failed: &'a Failed<'a>,
    pub origin: &'a str,
    pub sheet: &'a Scanned,
    /// The number of the statement whose block it is.
    pub block: usize,
}

/// A statement or a loud comment in the block.
#[derive(Clone)]
pub struct Spot {
    pub range: Range<usize>,
    pub statement: Option<usize>,
    pub parent: usize,
}

impl<'a> Source<'a> {
    pub fn text(&self) -> &'a str {
        &self.sheet.text
    }

    pub fn head(&self, statement: usize) -> &'a str {
        &self.text()[self.sheet.statements[statement].head.clone()]
    }

    pub fn rule(&self, statement: usize) -> &'a str {
        self.sheet.statements[statement].rule(self.text()).0
    }

    /// With its `;`, or in the indented syntax with the comments that end its block.
    pub fn range(&self, statement: usize) -> Range<usize> {
        let (text, own) = (self.text(), &self.sheet.statements[statement]);
        let mut end = own.end;
        if self.sheet.syntax == crate::compile::Syntax::Indented {
            let depth = indent_at(text, own.head.start).len();
            loop {
                let next = text.len() - text[end..].trim_start().len();
                if next == text.len() || next - line_start(text, next) <= depth {
                    break;
                }
                end = text[next..].find('\n').map_or(text.len(), |it| next + it);
            }
        } else if let Some(rest) = text[end..]
            .trim_start()
            .strip_prefix(';')
            .filter(|_| own.block_start.is_none())
        {
            end = text.len() - rest.len();
        }
        own.head.start..end
    }

    pub fn spot_of(&self, statement: usize) -> Option<Spot> {
        let parent = self.sheet.statements[statement]
            .parent
            .filter(|_| self.sheet.inside(self.block).contains(&statement))?;
        Some(Spot {
            range: self.range(statement),
            statement: Some(statement),
            parent,
        })
    }

    /// `None` for a node that a mixin or the library has written.
    pub fn spot(&self, node: &Node) -> Option<Spot> {
        let Failed {
            sources,
            statements,
            ..
        } = self.failed;
        let frame = sources
            .of(node, statements.places)
            .filter(|it| it.origin == self.origin)?;
        if node.kind != NodeKind::Comment {
            return self.spot_of(self.sheet.statement_at(&frame)?);
        }
        // A source map has one place for a line that it has from one line.
        let trailing = || {
            let end = self.range(self.sheet.statement_at(&frame)?).end;
            let rest = self.text()[end..].trim_start_matches([' ', '\t']);
            rest.starts_with("/*")
                .then(|| self.text().len() - rest.len())
        };
        let start = self
            .sheet
            .comment_at(&frame)
            .or_else(trailing)
            .filter(|it| self.range(self.block).contains(it))?;
        let (all, rest) = (&self.sheet.statements, &self.text()[start..]);
        let length = match self.sheet.syntax {
            crate::compile::Syntax::Indented => rest.lines().next()?.len(),
            _ => rest.find("*/")? + 2,
        };
        let before = all
            .partition_point(|it| it.head.start < start)
            .checked_sub(1)?;
        let parent = [before]
            .into_iter()
            .chain(all[before].ancestors(all))
            .find(|&it| self.range(it).end > start)?;
        Some(Spot {
            range: start..start + length,
            statement: None,
            parent,
        })
    }

    /// The same, for a node that is the only one from its place.
    pub fn own_spot(&self, node: &Node) -> Option<Spot> {
        self.spot(node).filter(|spot| {
            self.outwards(spot.clone())
                .all(|it| !matches!(self.rule(it.parent), "each" | "for" | "while" | "mixin"))
        })
    }

    /// The spot, and then each statement round it that is inside the block.
    pub fn outwards(&self, spot: Spot) -> impl Iterator<Item = Spot> {
        std::iter::successors(Some(spot), |it| self.spot_of(it.parent))
    }

    pub fn first_spot(&self, item: &Item) -> Option<Spot> {
        self.spot(item.leaves().first()?.node)
    }

    pub fn last_spot(&self, item: &Item) -> Option<Spot> {
        self.spot(item.leaves().last()?.node)
    }

    pub fn has_children(&self, statement: usize) -> bool {
        !self.sheet.inside(statement).is_empty()
    }

    /// Its selector as written, if it is a style rule and no nested property.
    pub fn selector(&self, statement: usize) -> Option<&'a str> {
        let (rule, rest) = self.sheet.statements[statement].rule(self.text());
        let outside_brackets = rest.split(['(', '[']).next().unwrap_or_default();
        let is_property = rest.ends_with(':') || outside_brackets.contains(": ");
        (matches!(rule, "" | "at-root") && !rest.is_empty() && !is_property).then_some(rest)
    }
}
