//! Finds the statements of a stylesheet in the indented syntax, where lines and their indentation end them.
//!
//! A statement's *head* is its own text without its block, such as `@if $a`. It may continue over several lines.
//! An at-rule's *prelude* is the part of its head after the rule's name.

use std::mem::take;

use super::delimiters::{find_delimiter, line_end};
use super::lists::words;
use super::statement::IgnoreComments;
use super::{Excerpt, Statement, StatementKind, Unclosed};

/// A line that is not blank.
#[derive(Clone, Copy)]
struct Line {
    /// The offset of its first character that is not white space.
    start: usize,
    /// How many characters of white space come before that.
    indentation: usize,
}

/// A statement whose block may still get more statements.
struct OpenBlock {
    statement: usize,
    /// The indentation of the statement's own line. Only a deeper line is in its block.
    indentation: usize,
}

/// Returns the statements of a stylesheet in the indented syntax, in the order in which they start.
pub fn scan(text: &str) -> Result<Vec<Statement>, Unclosed> {
    let mut statements: Vec<Statement> = Vec::new();
    let mut open_blocks: Vec<OpenBlock> = Vec::new();
    // The `… ignore next` comments seen since the last statement. The next statement takes them.
    let mut ignores = IgnoreComments::default();
    let mut offset = 0;
    while let Some(line) = next_line(text, offset) {
        let code = &text[line.start..];
        if code.starts_with("//") || code.starts_with("/*") {
            ignores.read(&text[line.start..line_end(text, line.start)]);
            offset = indented_comment_end(text, line);
            continue;
        }

        // A block stays open only while the lines are indented further than the statement that has opened it.
        open_blocks.retain(|block| block.indentation < line.indentation);
        let parent = open_blocks.last().map(|block| block.statement);

        let scanned = scan_head(text, line)?;
        offset = scanned.last_line_end;
        open_blocks.push(OpenBlock {
            statement: statements.len(),
            indentation: line.indentation,
        });
        statements.push(Statement::new(
            scanned.head.range(),
            scanned.block_start(),
            parent,
            take(&mut ignores),
        ));

        // The new statement, and each statement around it, reaches at least this far.
        for block in &open_blocks {
            statements[block.statement].end = offset;
        }
    }
    Ok(statements)
}

/// Returns the first line from `offset` that is not blank. Its `start` is the offset just after its indentation.
fn next_line(text: &str, offset: usize) -> Option<Line> {
    let start = text.len() - text[offset..].trim_ascii_start().len();
    if start == text.len() {
        return None;
    }
    // In Sass, a form feed (`\x0c`) is a line break too.
    let line_start = text[..start]
        .rfind(['\n', '\x0c'])
        .map_or(0, |line_break| line_break + 1);
    Some(Line {
        start,
        indentation: start - line_start,
    })
}

/// Returns the end of the comment that starts on `first_line`. Deeper lines after it belong to it.
fn indented_comment_end(text: &str, first_line: Line) -> usize {
    let mut end = line_end(text, first_line.start);
    while let Some(line) = next_line(text, end)
        && line.indentation > first_line.indentation
    {
        end = line_end(text, line.start);
    }
    end
}

/// The head of a statement, which may run over several lines.
struct ScannedHead<'text> {
    head: Excerpt<'text>,
    /// The end of the head's last line, after any comment on that line.
    last_line_end: usize,
}

impl ScannedHead<'_> {
    /// Returns where the statement's block would start, or `None` if this kind of statement cannot have one.
    fn block_start(&self) -> Option<usize> {
        if may_have_block(StatementKind::read(self.head)) {
            Some(self.last_line_end)
        } else {
            None
        }
    }
}

/// Reads the head of the statement that starts on `first_line`, with any lines that continue it.
fn scan_head(text: &str, first_line: Line) -> Result<ScannedHead<'_>, Unclosed> {
    let mut line = first_line;
    loop {
        // A line break inside a string or brackets does not count. In Sass, a form feed is a line break too.
        // `code_end` is where the line's code ends, before any comment.
        let line_break = find_delimiter(text, line.start, b"\n\x0c")?;
        let head = Excerpt::new(text, first_line.start..line_break.code_end);
        if let Some(next) = next_line(text, line_break.offset)
            && continues_head(next, head, first_line)
        {
            line = next;
        } else {
            return Ok(ScannedHead {
                head,
                last_line_end: line_break.offset,
            });
        }
    }
}

/// Returns whether the line `next` continues `head`, the text so far of the statement that starts on `first_line`.
///
/// It does if the head is incomplete, as `$a: 1 +` is. It also does if `next` is indented further, and the statement
/// is of a kind that cannot have a block.
fn continues_head(next: Line, head: Excerpt, first_line: Line) -> bool {
    let kind = StatementKind::read(head);
    let is_deeper = next.indentation > first_line.indentation;
    is_unfinished(kind, head.text) || (is_deeper && !may_have_block(kind))
}

/// Returns whether this kind of statement can have a block, which a more deeply indented line would start.
/// After any other kind, such a line continues the head.
fn may_have_block(kind: StatementKind) -> bool {
    !matches!(
        kind,
        StatementKind::Use(_)
            | StatementKind::Forward(_)
            | StatementKind::Import(_)
            | StatementKind::Assignment(_)
            | StatementKind::Return { .. }
            | StatementKind::Error { .. }
            | StatementKind::Warn { .. }
            | StatementKind::Debug { .. }
            | StatementKind::Extend { .. }
            | StatementKind::Content { .. }
    )
}

/// Returns whether `head` is incomplete, as `@if $a and` or `$gap:` is, so that the next line continues it.
/// `kind` is the same head, parsed. Sass takes a line break for a space wherever a statement cannot end.
fn is_unfinished(kind: StatementKind, head: &str) -> bool {
    match kind {
        StatementKind::If { condition } | StatementKind::While { condition } => {
            is_unfinished_expression(condition.text)
        }
        StatementKind::Else {
            condition: Some(condition),
        } => is_unfinished_expression(condition.text),
        StatementKind::Return { value } => is_unfinished_expression(value.text),
        StatementKind::Debug { message }
        | StatementKind::Warn { message }
        | StatementKind::Error { message } => is_unfinished_expression(message.text),
        StatementKind::Each(rule) => is_unfinished_loop(rule.prelude.text, &["in"]),
        StatementKind::For(rule) => is_unfinished_loop(rule.prelude.text, &["through", "to"]),
        // A function must have a parameter list. A mixin needs only a name.
        StatementKind::Function(function) => !function.after_name.text.contains('('),
        StatementKind::Mixin(mixin) => mixin.name.is_empty(),
        // A line may break between the `!` and the `optional`.
        StatementKind::Extend { target } => target.text.is_empty() || target.text.ends_with('!'),
        // `@include a using` still lacks the parameters of its content block.
        StatementKind::Include(include) => {
            include.mixin.is_empty() || words(include.after_name.text).last() == Some(&"using")
        }
        StatementKind::Use(rule) => is_unfinished_module_rule(rule.prelude.text),
        StatementKind::Forward(rule) => is_unfinished_module_rule(rule.prelude.text),
        // `$a`, `$a:` and `$a: 1 +` are all unfinished.
        StatementKind::Assignment(_) => {
            !head.contains(':') || head.ends_with(':') || is_unfinished_expression(head)
        }
        // This is plain CSS, such as a declaration or a selector.
        StatementKind::Other { .. } => is_unfinished_css(head),
        _ => false,
    }
}

/// Returns whether an expression is empty, or ends with an operator that needs another operand.
fn is_unfinished_expression(expression: &str) -> bool {
    let Some(&last_word) = words(expression).last() else {
        return true;
    };
    // A final `*/` closes a comment, and is no operator.
    let ends_with_symbol =
        last_word.ends_with(['+', '*', '/', '<', '>', '=', '!']) && !last_word.ends_with("*/");
    // `-` and `%` may also end a name or a number, so they count only as words of their own.
    ends_with_symbol || matches!(last_word, "and" | "or" | "not" | "-" | "%")
}

/// Returns whether the prelude of an `@each` or a `@for` is incomplete, as `$item in` or `$i from 1` is.
/// `keywords` are the words that may introduce its last expression, such as `in` or `through`.
fn is_unfinished_loop(prelude: &str, keywords: &[&str]) -> bool {
    let words = words(prelude);
    let is_keyword = |word: &&str| keywords.contains(word);
    // The first word is the loop's variable.
    let has_keyword = words.iter().skip(1).any(is_keyword);
    let ends_with_keyword = words.last().is_some_and(is_keyword);
    !has_keyword || ends_with_keyword || is_unfinished_expression(prelude)
}

/// Returns whether the prelude of a `@use` or a `@forward` is empty, or ends inside a clause, as `'a' as` and
/// `'a' show b,` do.
fn is_unfinished_module_rule(prelude: &str) -> bool {
    match words(prelude).last() {
        None | Some(&("as" | "with" | "show" | "hide")) => true,
        Some(last_word) => last_word.ends_with(','),
    }
}

/// Returns whether a declaration's value, or a list of selectors, goes on in the next line.
fn is_unfinished_css(head: &str) -> bool {
    let is_custom_property = head.starts_with("--");
    let is_declaration = head.contains(": ");
    if is_custom_property {
        // Its value is plain text, so an operator at its end needs no operand.
        false
    } else if is_declaration {
        is_unfinished_expression(head)
    } else {
        head.ends_with(',')
    }
}
