//! The mutants of a file: which statements change, and how.

use std::collections::HashMap;
use std::ops::Range;

use serde::{Deserialize, Serialize};

use super::expressions::{Arms, Change, forced, in_expression, in_interpolations};
use crate::compile::Syntax;
use crate::coverage::{Counted, Outline, Subject};
use crate::scan::{Statement, is_css_function, tokens};

/// Both count from one, and a column counts UTF-16 code units.
#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct Position {
    pub line: usize,
    pub column: usize,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct Mutant {
    pub kind: String,
    /// In bytes of the file's clean text.
    pub range: Range<usize>,
    pub replacement: String,
    pub start: Position,
    pub end: Position,
    /// The number of its statement.
    pub statement: usize,
    /// It can matter only in a test that runs this probe.
    probe: usize,
    /// For an `@else if`: its condition has been reached only if one of these has run.
    later_arms: Option<Vec<usize>>,
    /// Whether it can matter even so, in any test file that loads it.
    may_matter_unrun: bool,
    pub untaken: Option<Arms>,
}

#[derive(Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct MutatedFile {
    pub path: String,
    hash: String,
    pub source: String,
    pub mutants: Vec<Mutant>,
}

impl MutatedFile {
    /// The error says why it cannot be read.
    pub fn of(
        Subject {
            path,
            hash,
            outline,
            problem,
            ..
        }: &Subject,
    ) -> Result<Self, &str> {
        let file = || Self {
            path: path.clone(),
            hash: hash.clone(),
            source: outline.text.clone(),
            mutants: mutants_of(outline),
        };
        problem.as_deref().map_or_else(|| Ok(file()), Err)
    }
}

fn mutants_of(outline: &Outline) -> Vec<Mutant> {
    let Outline { text, scanned, .. } = outline;
    let line_starts: Vec<usize> = [0]
        .into_iter()
        .chain(text.match_indices('\n').map(|(at, _)| at + 1))
        .collect();
    let position = |at: usize| {
        let line = line_starts.partition_point(|&start| start <= at);
        Position {
            line,
            column: text[line_starts[line - 1]..at].encode_utf16().count() + 1,
        }
    };
    let tails = outline
        .branches
        .iter()
        .flat_map(|arms| (0..arms.len()).map(|at| &arms[at..]));
    let arms_from: HashMap<_, _> = tails
        .filter(|it| !it[0].range.is_empty())
        .map(|it| (it[0].range.start, it))
        .collect();
    let (mut mutants, mut is_mutation_ignored) = (Vec::new(), vec![false; scanned.len()]);
    for (index, (statement, guard)) in scanned.iter().zip(outline.guards()).enumerate() {
        let outer = statement
            .parent
            .into_iter()
            .chain(guard.as_ref().and_then(|it| it.first_arm));
        is_mutation_ignored[index] = statement.is_mutation_ignored
            || outer.into_iter().any(|other| is_mutation_ignored[other]);
        let Some(guard) =
            guard.filter(|_| !is_mutation_ignored[index] && !is_css_function(scanned, index, text))
        else {
            continue;
        };
        let mut changes = changes_of(outline, index);
        if let Some(arms) = arms_from.get(&statement.head.start) {
            let is_whole = |it: &&mut Change| {
                it.kind == "condition" && it.untaken.is_none() && it.range.end == statement.head.end
            };
            for change in changes.iter_mut().filter(is_whole) {
                change.untaken = Some(untaken(arms, statement, change.replacement == "true"));
            }
        }
        changes.sort_by_key(|change| change.range.start);
        let is_signature = matches!(statement.rule(text).0, "mixin" | "function");
        mutants.extend(changes.into_iter().map(
            |Change {
                 kind,
                 range,
                 replacement,
                 untaken,
             }| Mutant {
                // A default value can raise an error before the body runs, and a module has each variable that it
                // names `!global`.
                may_matter_unrun: is_signature || text[range.clone()].contains("!global"),
                kind: kind.to_owned(),
                start: position(range.start),
                end: position(range.end),
                range,
                replacement,
                untaken,
                statement: index,
                probe: guard.probe,
                later_arms: guard.later_arms.clone(),
            },
        ));
    }
    mutants
}

/// `arms` are the statement's own and those after it.
fn untaken(arms: &[Counted], statement: &Statement, is_true: bool) -> Arms {
    let (arms, start) = if is_true {
        (&arms[1..], statement.end)
    } else {
        (&arms[..1], statement.head.end)
    };
    let end = arms.iter().map(|it| it.range.end).fold(start, usize::max);
    Arms {
        range: start..end,
        probes: arms.iter().map(|it| it.probe).collect(),
    }
}

fn changes_of(
    Outline {
        text,
        scanned,
        syntax,
        ..
    }: &Outline,
    index: usize,
) -> Vec<Change> {
    let statement = &scanned[index];
    let (rule, rest) = statement.rule(text);
    let rest = statement.head.end - rest.len()..statement.head.end;
    let words = tokens(text, rest.clone());
    let word = |wanted: &[&str]| {
        words
            .iter()
            .find(|it| wanted.contains(&&text[it.range.clone()]))
            .map(|it| it.range.clone())
    };
    let after = |wanted: &[&str]| word(wanted).map_or(rest.end, |range| range.end)..rest.end;
    let condition = |skipped: usize, values: &[&str]| {
        let Some(first) = words.get(skipped) else {
            return Vec::new();
        };
        let range = first.range.start..rest.end;
        forced(text, range.clone(), values)
            .into_iter()
            .chain(in_expression(text, range))
            .collect()
    };
    let removed = |kind| Change::new(kind, with_semicolon(text, statement), "");
    let has_block = scanned
        .get(index + 1)
        .is_some_and(|next| next.parent == Some(index))
        || (*syntax == Syntax::Scss && statement.block_start.is_some());
    let (mut changes, expression) = match rule {
        "if" | "elseif" => return condition(0, &["true", "false"]),
        "else" => return condition(1, &["true", "false"]),
        "while" => return condition(0, &["false"]),
        // The words of a message are not worth a test each.
        "warn" | "error" => return vec![removed("message")],
        "debug" | "import" | "charset" | "use" | "forward" => return Vec::new(),
        "return" => {
            // `null` is as false as `false`, and a boolean is changed anyway.
            let is_constant = matches!(&text[rest.clone()], "null" | "true" | "false");
            (
                (!is_constant)
                    .then(|| Change::new("return", rest.clone(), "null"))
                    .into_iter()
                    .collect(),
                rest.clone(),
            )
        }
        "for" => {
            let other = |range: Range<usize>| {
                Change::new(
                    "range",
                    range.clone(),
                    if &text[range] == "to" {
                        "through"
                    } else {
                        "to"
                    },
                )
            };
            (
                word(&["through", "to"]).map(other).into_iter().collect(),
                after(&["from"]),
            )
        }
        "each" => (Vec::new(), after(&["in"])),
        "mixin" | "function" => (Vec::new(), after(&["("])),
        "include" if holds_every_content(text, scanned, index) => (
            vec![never_run("include", text, statement, "@content", *syntax)],
            after(&["("]),
        ),
        "include" => (vec![removed("include")], after(&["("])),
        "content" => (
            vec![never_run(
                "content",
                text,
                statement,
                &text[statement.head.clone()],
                *syntax,
            )],
            rest.clone(),
        ),
        "" if statement.assigned(text).is_some() => (Vec::new(), after(&[":"])),
        "" if let Some(colon) =
            word(&[":"]).filter(|_| !has_block && is_declaration(text, statement, *syntax)) =>
        {
            let is_raw = text[rest.start..].starts_with("--")
                || text[colon.end..].trim_start().starts_with("progid:");
            let value = if is_raw { rest.end } else { colon.end };
            let in_name = in_interpolations(text, rest.start..value);
            (
                [removed("declaration")]
                    .into_iter()
                    .chain(in_name)
                    .collect(),
                value..rest.end,
            )
        }
        _ => return in_interpolations(text, rest),
    };
    changes.extend(in_expression(text, expression));
    changes
}

/// In the indented syntax, `a:hover` with nothing below it is a selector.
fn is_declaration(text: &str, statement: &Statement, syntax: Syntax) -> bool {
    let head = &text[statement.head.clone()];
    syntax == Syntax::Scss || head.starts_with("--") || head.contains(": ")
}

fn with_semicolon(text: &str, statement: &Statement) -> Range<usize> {
    statement.head.start..statement.end + usize::from(text[statement.end..].starts_with(';'))
}

/// Whether the statement's mixin has a `@content` inside it, and none elsewhere.
fn holds_every_content(text: &str, scanned: &[Statement], index: usize) -> bool {
    let contents = |outer: usize| {
        let inside = scanned[outer + 1..]
            .iter()
            .take_while(|it| it.head.start < scanned[outer].end);
        inside.filter(|it| it.rule(text).0 == "content").count()
    };
    let mut outer = std::iter::successors(scanned[index].parent, |&block| scanned[block].parent);
    contents(index) > 0
        && outer
            .find(|&it| scanned[it].rule(text).0 == "mixin")
            .is_some_and(|it| contents(it) == contents(index))
}

/// Sass refuses a block for a mixin with no `@content`, and that error would say nothing of the tests. So the
/// statement gives way to a `content` that never runs.
fn never_run(
    kind: &'static str,
    text: &str,
    statement: &Statement,
    content: &str,
    syntax: Syntax,
) -> Change {
    if syntax == Syntax::Scss {
        return Change::new(
            kind,
            with_semicolon(text, statement),
            &format!("@if false {{ {content}; }}"),
        );
    }
    let indent = text[..statement.head.start]
        .rsplit('\n')
        .next()
        .unwrap_or_default();
    Change::new(
        kind,
        statement.head.start..statement.end,
        &format!("@if false\n{indent}{indent}{content}"),
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    fn mutated(text: &str, syntax: Syntax) -> Vec<String> {
        let mutants = mutants_of(&Outline::of(text, syntax).unwrap());
        mutants
            .iter()
            .map(|it| {
                format!(
                    "{}→{}",
                    text[it.range.clone()].trim(),
                    it.replacement.trim()
                )
            })
            .collect()
    }

    #[test]
    fn each_kind_of_change_is_made() {
        for (text, changes) in [
            (
                "@if not $a and $b<=1 {}",
                "not $a and $b<=1→true|not $a and $b<=1→false|not→|and→or|<=→<|<=→>",
            ),
            (
                "@if true {} @else if($a) {} @else {}",
                "true→false|($a)→true|($a)→false",
            ),
            (
                "@for $to from $a+1 through m.min(1, 2) {}",
                "+→-|through→to|min→max",
            ),
            (
                "@function a($b: false) { @return m.div($a - 1, 2); }",
                "false→true|m.div($a - 1, 2)→null|m.div($a - 1, 2)→(($a - 1) * 2)|-→+",
            ),
            (
                "$a: 'b #{floor($c*2)} + d' if($e, 1, 2);",
                "floor→ceil|*→+|$e→true|$e→false",
            ),
            (
                "@mixin a { b: c; @content; @include d { e: f } @warn 1 + 1; }",
                "b: c;→|@content;→@if false { @content; }|@include d { e: f }→|e: f→|@warn 1 + 1;→",
            ),
            (
                "@mixin a { @include b { @content; } }",
                "@include b { @content; }→@if false { @content; }|@content;→@if false { @content; }",
            ),
            ("$a: floor($b) == $b, $c + 0;", "==→!="),
            (
                "a#{1 + 1} > b { --c: 1 + #{2 * 2} }",
                "+→-|--c: 1 + #{2 * 2}→|*→+",
            ),
        ] {
            assert_eq!(mutated(text, Syntax::Scss).join("|"), changes);
        }
        assert_eq!(
            mutated("=a\n  b:hover\n  c: 1 + 1\n  +d", Syntax::Indented),
            ["c: 1 + 1→", "+→-", "+d→"]
        );
    }

    #[test]
    fn nothing_but_sass_script_changes() {
        for text in [
            "a + b > c:not(d), e:nth-child(2n + 1) {} @media not print and (width >= 1px) {} @supports (a: b) or (c: d) {}",
            "$min-max: a-b -1 $c -$d 1e+3 1e-3 U+26 50% 1/2 true-ish #{$e}true 'a + b' url(a+b/*c) 'f' + $g /* 1 + 1 */ min(1);",
            "@import 'a' screen and (b: c); @function --a() { result: 1 + 1 } @debug 1 + 1; $a: expression(1 + 1) url(#{1 + 1});",
            "// mutation ignore next\n@if $a { b: c } @else if $d { e: f }",
        ] {
            assert_eq!(mutated(text, Syntax::Scss), [""; 0], "{text}");
        }
    }
}
