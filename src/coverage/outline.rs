//! What there is to count in a stylesheet, and where each probe goes.

use std::ops::Range;

use crate::compile::Syntax;
use crate::scan::{Statement, is_css_function, scan};

/// These are not run so much as declared.
const UNCOUNTED: [&str; 7] = [
    "use", "forward", "charset", "mixin", "function", "else", "elseif",
];

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Site {
    /// Each holds the number of a statement.
    Before(usize),
    InBlockOf(usize),
    InElseAfter(usize),
}

pub struct Counted {
    pub range: Range<usize>,
    pub probe: usize,
}

pub struct Callable {
    pub name: String,
    /// `mixin` or `function`.
    pub kind: &'static str,
    pub head: Range<usize>,
    pub body: Counted,
}

#[derive(Default)]
pub struct Outline {
    pub text: String,
    pub syntax: Syntax,
    pub scanned: Vec<Statement>,
    pub probes: Vec<Site>,
    pub statements: Vec<Counted>,
    pub callables: Vec<Callable>,
    /// The arms of each `@if`. An unwritten `@else` has an empty range.
    pub branches: Vec<Vec<Counted>>,
}

/// How to tell that a statement's head has run.
#[derive(Clone)]
pub struct Guard {
    /// It runs only if this probe does.
    pub probe: usize,
    /// For an `@else`, the number of its `@if`, and the probes of its own arm and those after.
    pub first_arm: Option<usize>,
    pub later_arms: Option<Vec<usize>>,
}

#[derive(Clone, Copy, Default)]
struct OpenBlock {
    is_ignored: bool,
    /// The `@if` that the block's last statement belongs to.
    open_branch: Option<usize>,
}

impl Outline {
    /// The error is an offset.
    pub fn of(text: &str, syntax: Syntax) -> Result<Self, usize> {
        let scanned = scan(text, syntax)?;
        let mut outline = Self {
            text: text.to_owned(),
            syntax,
            ..Self::default()
        };
        let root = scanned.len();
        let mut blocks = vec![OpenBlock::default(); root + 1];
        let has_else = followed_by_else(&scanned, text);
        for (index, statement) in scanned.iter().enumerate() {
            let (rule, rest) = statement.rule(text);
            let range = statement.head.start..statement.end;
            let outer = &mut blocks[statement.parent.unwrap_or(root)];
            let is_else = matches!(rule, "else" | "elseif");
            let is_ignored = outer.is_ignored
                || statement.is_coverage_ignored
                || (is_else && outer.open_branch.is_none());
            let is_css_function = is_css_function(&scanned, index, text);
            let is_callable = matches!(rule, "mixin" | "function") && !is_css_function;
            if !is_ignored && (is_css_function || !UNCOUNTED.contains(&rule)) {
                let probe = outline.add_probe(Site::Before(index));
                outline.statements.push(Counted {
                    range: range.clone(),
                    probe,
                });
            }
            if !is_else {
                outer.open_branch = (rule == "if" && !is_ignored).then_some(outline.branches.len());
                outline
                    .branches
                    .extend(outer.open_branch.map(|_| Vec::new()));
            }
            if !is_ignored
                && (is_callable || outer.open_branch.is_some())
                && statement.block_start.is_some()
            {
                let body = Counted {
                    range,
                    probe: outline.add_probe(Site::InBlockOf(index)),
                };
                match outer.open_branch {
                    Some(branch) => outline.branches[branch].push(body),
                    None => {
                        let name = statement.member(text).to_owned();
                        let kind = if rule == "mixin" { "mixin" } else { "function" };
                        outline.callables.push(Callable {
                            name,
                            kind,
                            head: statement.head.clone(),
                            body,
                        });
                    }
                }
            }
            if let Some(branch) = outer
                .open_branch
                .filter(|_| !has_else[index] && (rule != "else" || !rest.is_empty()))
            {
                let probe = outline.add_probe(Site::InElseAfter(index));
                outline.branches[branch].push(Counted { range: 0..0, probe });
            }
            blocks[index].is_ignored = is_ignored || is_css_function;
        }
        outline.branches.retain(|arms| !arms.is_empty());
        Ok(Self { scanned, ..outline })
    }

    /// For a file that cannot be scanned. Each line stands for a statement, so it still lowers the totals.
    pub fn by_lines(text: &str) -> Self {
        let mut outline = Self {
            text: text.to_owned(),
            ..Self::default()
        };
        let mut start = 0;
        for line in text.split('\n') {
            outline
                .statements
                .extend((!line.trim().is_empty()).then(|| Counted {
                    range: start..start + line.len(),
                    probe: 0,
                }));
            start += line.len() + 1;
        }
        outline
    }

    /// One for each scanned statement that has a probe.
    pub fn guards(&self) -> Vec<Option<Guard>> {
        let mut guards: Vec<Option<Guard>> = vec![None; self.scanned.len()];
        for (probe, site) in self.probes.iter().enumerate() {
            if let Site::Before(index) | Site::InBlockOf(index) = *site {
                guards[index].get_or_insert(Guard {
                    probe,
                    first_arm: None,
                    later_arms: None,
                });
            }
        }
        let statement_of = |arm: &Counted| match self.probes[arm.probe] {
            Site::InBlockOf(index) => Some(index),
            _ => None,
        };
        for arms in &self.branches {
            let first_arm = statement_of(&arms[0]);
            let Some(Guard { probe, .. }) = first_arm.and_then(|index| guards[index].clone())
            else {
                continue;
            };
            for (position, index) in arms
                .iter()
                .enumerate()
                .skip(1)
                .filter_map(|(at, arm)| Some((at, statement_of(arm)?)))
            {
                let later_arms = Some(arms[position..].iter().map(|arm| arm.probe).collect());
                guards[index] = Some(Guard {
                    probe,
                    first_arm,
                    later_arms,
                });
            }
        }
        guards
    }

    fn add_probe(&mut self, site: Site) -> usize {
        self.probes.push(site);
        self.probes.len() - 1
    }
}

fn followed_by_else(statements: &[Statement], text: &str) -> Vec<bool> {
    let mut has_else = vec![false; statements.len()];
    let mut last_children = vec![None; statements.len() + 1];
    for (index, statement) in statements.iter().enumerate() {
        if let Some(previous) =
            last_children[statement.parent.unwrap_or(statements.len())].replace(index)
        {
            has_else[previous] = matches!(statement.rule(text).0, "else" | "elseif");
        }
    }
    has_else
}
