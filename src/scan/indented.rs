//! Statements in the indented syntax.

use super::tokens::{head_end, line_end, words};
use super::{Ignores, Statement};

/// After these, a deeper line can only go on with the statement.
const CHILDLESS: [&str; 9] = [
    "use", "forward", "import", "return", "error", "warn", "debug", "extend", "content",
];

/// The start and the indentation of the next line after `at` that is not blank.
fn next_line(text: &str, at: usize) -> Option<(usize, usize)> {
    let start = text.len() - text[at..].trim_ascii_start().len();
    (start < text.len()).then(|| {
        (
            start,
            start - text[..start].rfind(['\n', '\x0c']).map_or(0, |end| end + 1),
        )
    })
}

pub fn scan(text: &str) -> Result<Vec<Statement>, usize> {
    let mut statements: Vec<Statement> = Vec::new();
    let mut open: Vec<(usize, usize)> = Vec::new();
    let (mut at, mut ignores) = (0, Ignores::default());
    while let Some((start, indent)) = next_line(text, at) {
        let deeper_line = |after: usize| {
            next_line(text, after)
                .filter(|&(_, other)| other > indent)
                .map(|(start, _)| start)
        };
        if text[start..].starts_with("//") || text[start..].starts_with("/*") {
            at = line_end(text, start);
            ignores.read(&text[start..at]);
            while let Some(more) = deeper_line(at) {
                at = line_end(text, more);
            }
            continue;
        }
        while open.pop_if(|(_, outer)| *outer >= indent).is_some() {}
        let parent = open.last().map(|&(index, _)| index);
        let mut statement = ignores.take(start..start, None, parent);
        let mut line = Some(start);
        while let Some(from) = line {
            (at, statement.head.end) = head_end(text, from, b"\n\x0c")?;
            line = if is_unfinished(&statement, text) {
                next_line(text, at).map(|(start, _)| start)
            } else {
                deeper_line(at).filter(|_| is_childless(&statement, text))
            };
        }
        statement.block_start = (!is_childless(&statement, text)).then_some(at);
        open.push((statements.len(), indent));
        statements.push(statement);
        open.iter()
            .for_each(|&(index, _)| statements[index].end = at);
    }
    Ok(statements)
}

fn is_childless(statement: &Statement, text: &str) -> bool {
    CHILDLESS.contains(&statement.rule(text).0) || statement.assigned(text).is_some()
}

/// Sass takes a line break for a space wherever a statement cannot end.
fn is_unfinished(statement: &Statement, text: &str) -> bool {
    let (rule, rest) = statement.rule(text);
    let words = words(rest);
    let last = words.last().copied().unwrap_or_default();
    let has = |wanted: &[&str]| words.iter().skip(1).any(|word| wanted.contains(word));
    let awaits_operand = matches!(last, "and" | "or" | "not" | "-" | "%")
        || last.ends_with(['+', '*', '/', '<', '>', '=', '!']) && !last.ends_with("*/");
    match rule {
        "if" | "while" | "return" | "debug" | "warn" | "error" => {
            words.is_empty() || awaits_operand
        }
        "else" => last == "if" || awaits_operand,
        "each" => !has(&["in"]) || last == "in" || awaits_operand,
        "for" => !has(&["through", "to"]) || matches!(last, "through" | "to") || awaits_operand,
        "function" => !rest.contains('('),
        "mixin" | "extend" => words.is_empty() || last.ends_with('!'),
        "include" => words.is_empty() || last == "using" && words.len() > 1,
        "use" | "forward" => {
            words.is_empty()
                || matches!(last, "as" | "with" | "show" | "hide")
                || last.ends_with(',')
        }
        "" if rest.starts_with("--") => false,
        "" if is_childless(statement, text) => {
            !rest.contains(':') || last.ends_with(':') || awaits_operand
        }
        "" if rest.contains(": ") => awaits_operand,
        "" => rest.ends_with(','),
        _ => false,
    }
}
