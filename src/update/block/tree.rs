//! CSS as a tree, and which items of one are those of another.

use std::ops::Range;

use crate::css::{Node, NodeKind, node_text, with_tight_slashes};
use crate::report::runs;

/// The work on a tree is recursive.
const DEEPEST: usize = 32;
/// The rule that the library puts round a block.
pub const WRAPPER: &str = ".test-output";

pub struct Item<'a> {
    pub node: &'a Node<'a>,
    /// In its normal spelling.
    pub head: String,
    pub children: Vec<Item<'a>>,
    /// Whether it is a comment on the line of what comes before it.
    pub is_trailing: bool,
    body: String,
}

impl<'a> Item<'a> {
    /// `None` if they nest too deeply.
    pub fn all(nodes: &'a [Node<'a>]) -> Option<Vec<Self>> {
        let mut levels: Vec<Vec<Self>> = vec![Vec::new()];
        for node in nodes {
            if node.kind == NodeKind::Close {
                let children = levels.pop()?;
                let rule = levels.last_mut()?.last_mut()?;
                rule.body = children.iter().map(Self::whole).collect();
                rule.children = children;
                continue;
            }
            let is_inside = levels.len() > 1 && !levels.last()?.is_empty();
            let head = with_tight_slashes(&node_text(node));
            let body = head
                .split_once(':')
                .filter(|_| node.kind == NodeKind::Declaration)
                .map_or("", |it| it.1)
                .to_owned();
            let is_trailing =
                is_inside && node.kind == NodeKind::Comment && node.breaks_before == 0;
            levels.last_mut()?.push(Self {
                node,
                head,
                children: Vec::new(),
                is_trailing,
                body,
            });
            levels.extend((node.kind == NodeKind::Open).then(Vec::new));
            if levels.len() > DEEPEST {
                return None;
            }
        }
        levels.pop()
    }

    pub fn is_rule(&self) -> bool {
        self.node.kind == NodeKind::Open
    }

    /// As the compiler wrote it, if it is a style rule.
    pub fn selector(&self) -> Option<&'a str> {
        Some(self.node.text.trim_ascii()).filter(|it| self.is_rule() && !it.starts_with('@'))
    }

    /// What it holds at any depth that is no rule, in order.
    pub fn leaves(&self) -> Vec<&Self> {
        if self.children.is_empty() {
            vec![self]
        } else {
            self.children.iter().flat_map(Self::leaves).collect()
        }
    }

    fn whole(&self) -> String {
        format!("{} {}{{{}}}", self.is_trailing, self.head, self.body)
    }

    /// The same for two items of one sort: two style rules, or two at-rules of one name.
    fn sort(&self) -> String {
        let name = self
            .head
            .split([' ', '('])
            .next()
            .filter(|it| it.starts_with('@'));
        format!(
            "{:?} {} {name:?} {}",
            self.node.kind,
            self.is_trailing,
            self.head == WRAPPER
        )
    }

    pub fn name(&self) -> String {
        match self.node.kind {
            NodeKind::Open => self.head.clone(),
            NodeKind::Declaration => self.head.split(':').next().unwrap_or_default().to_owned(),
            _ => self.sort(),
        }
    }

    fn resembles(&self, other: &Self) -> bool {
        let names: Vec<_> = self.leaves().into_iter().map(Self::name).collect();
        self.is_rule()
            && self.sort() == other.sort()
            && other.leaves().iter().any(|it| names.contains(&it.name()))
    }
}

/// The positions of each item that both sides have, in order. With `renames`, its head may differ.
pub fn pairs(old: &[Item], new: &[Item], renames: bool) -> Vec<(usize, usize)> {
    let keys: [fn(&Item) -> String; 3] =
        [|it| it.whole(), |it| it.name(), |it| it.sort() + &it.body];
    let mut pairs = Vec::new();
    let mut rest: Vec<(Range<usize>, Range<usize>)> = vec![(0..old.len(), 0..new.len())];
    for key in &keys[..if renames { 3 } else { 2 }] {
        for (olds, news) in std::mem::take(&mut rest)
            .into_iter()
            .filter(|it| !it.0.is_empty() && !it.1.is_empty())
        {
            let [one, other] = [&old[olds.clone()], &new[news.clone()]]
                .map(|items| items.iter().map(key).collect::<Vec<_>>());
            let [one, other] =
                [&one, &other].map(|keys| keys.iter().map(String::as_str).collect::<Vec<_>>());
            for run in runs(&one, &other) {
                let moved = |range: Range<usize>, by: usize| range.start + by..range.end + by;
                let (olds, news) = (moved(run.old, olds.start), moved(run.new, news.start));
                if run.is_change {
                    rest.push((olds, news))
                } else {
                    pairs.extend(olds.zip(news))
                }
            }
        }
    }
    let in_step = rest
        .into_iter()
        .filter(|(olds, news)| renames && olds.len() == news.len());
    pairs.extend(
        in_step
            .flat_map(|(olds, news)| olds.zip(news))
            .filter(|&(one, other)| old[one].resembles(&new[other])),
    );
    pairs.sort_unstable();
    pairs
}
