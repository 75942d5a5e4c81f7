//! Finds the typing mistakes that Dart Sass refuses, but that a built-in compiler, sasso or grass, lets pass.
//!
//! After most of these, sasso reads on, and takes what follows for part of the mistyped statement.
//! So the tests and assertions there vanish or change. `docs/engines.md` lists the mistakes that
//! are not looked for.
//!
//! An `Excerpt` is a piece of the stylesheet's text that knows its own offset. A statement's *head* is its text up to
//! its block or its `;`.

use crate::compile::Syntax;
use crate::scan::{
    Excerpt, Statement, StatementKind, Unclosed, escape_at, find_delimiter, is_css_function,
    name_length, scan_statements, skip_space_and_comments,
};

/// A mistake in a stylesheet's syntax.
#[derive(Debug, PartialEq, Eq)]
pub struct Typo {
    pub kind: TypoKind,
    /// The byte offset of the mistake.
    pub offset: usize,
}

/// The kinds of mistake that we look for.
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
pub enum TypoKind {
    /// `/* a`, with no `*/` in the rest of the file.
    #[error("expected \"*/\". This comment is never closed.")]
    UnclosedComment,
    /// `@unknown (a;`, with no partner in the rest of the file.
    #[error("expected \")\" or \"]\". This bracket is never closed.")]
    UnclosedBracket,
    /// `include a();` or `e$xpected: 1;`, which could only be a selector, but has no block.
    #[error("expected \"{{\". This is no declaration, variable or at-rule, and it has no block.")]
    UnknownStatement,
    /// `$a: 1 $b: 2;` or `@include a @include b;`, where a second statement has started.
    #[error("expected \";\". The statement before this has not ended.")]
    MissingSemicolon,
    /// `@include assert-true($a = $b)`, which sasso takes for a string, and so for true.
    #[error("expected \"=\". Sass compares with \"==\".")]
    SingleEquals,
}

/// Returns the first typing mistake in a stylesheet that a built-in compiler would let pass.
pub fn find_typo(text: &str, syntax: Syntax) -> Option<Typo> {
    match syntax {
        Syntax::Css => find_unclosed_comment_in_css(text),
        Syntax::Scss => match scan_statements(text, syntax) {
            Ok(statements) => find_mistyped_statement(&statements, text),
            Err(unclosed) => unclosed_typo(unclosed, text),
        },
        // In the indented syntax a line break ends a statement, so no `;` can be missing.
        // That leaves `=` in place of `==`, and whatever the scanner finds unclosed.
        Syntax::Indented => match scan_statements(text, syntax) {
            Ok(statements) => find_single_equals_in_calls(&statements, text),
            Err(unclosed) => unclosed_typo(unclosed, text),
        },
    }
}

/// Returns the mistake if what the scanner has found unclosed is a comment or a bracket.
/// The engines refuse an unclosed string or block by themselves.
fn unclosed_typo(Unclosed { offset }: Unclosed, text: &str) -> Option<Typo> {
    let kind = match text.as_bytes()[offset..] {
        [b'/', b'*', ..] => TypoKind::UnclosedComment,
        [b'(' | b'[', ..] => TypoKind::UnclosedBracket,
        _ => return None,
    };
    Some(Typo { kind, offset })
}

/// Looks for a `/*` without its `*/` in plain CSS, where `//` starts no comment.
fn find_unclosed_comment_in_css(text: &str) -> Option<Typo> {
    let mut search_start = 0;
    loop {
        // This steps over strings and brackets, in which a slash means nothing.
        let slash = find_delimiter(text, search_start, b"/").ok()?.offset;
        let has_found_no_slash = slash == text.len();
        if has_found_no_slash {
            return None;
        }
        let Some(comment) = text[slash..].strip_prefix("/*") else {
            search_start = slash + 1;
            continue;
        };
        let Some((_content, after_comment)) = comment.split_once("*/") else {
            return Some(Typo {
                kind: TypoKind::UnclosedComment,
                offset: slash,
            });
        };
        search_start = text.len() - after_comment.len();
    }
}

/// Returns the first mistake in the statements of an SCSS stylesheet.
fn find_mistyped_statement(statements: &[Statement], text: &str) -> Option<Typo> {
    for statement in statements {
        let Some(typo) = typo_in_statement(statement, text) else {
            continue;
        };
        // In a plain CSS function, `@function --a() { result: … }`, nearly any text is valid, so it is no mistake.
        let is_in_css_function = statement
            .ancestors(statements)
            .any(|ancestor| is_css_function(statements, ancestor, text));
        if !is_in_css_function {
            return Some(typo);
        }
    }
    None
}

/// Returns the first `=` in place of `==` in the arguments of an `@include`.
fn find_single_equals_in_calls(statements: &[Statement], text: &str) -> Option<Typo> {
    statements
        .iter()
        .filter_map(|statement| statement.as_include(text))
        .filter_map(|include| typo_in_mixin_call(include.after_name))
        .find(|typo| typo.kind == TypoKind::SingleEquals)
}

/// Returns the mistake in the head of one statement, if it has one, such as the missing `;` in `$a: 1 $b: 2`.
/// The kind of statement decides which part is checked, and for what. `text` is the whole stylesheet.
fn typo_in_statement(statement: &Statement, text: &str) -> Option<Typo> {
    let head = Excerpt::new(text, statement.head.clone());
    let has_block = statement.block_start.is_some();
    match statement.kind(text) {
        StatementKind::Assignment(assignment) => typo_in_expression(assignment.value_with_flags()),
        // The scanner may end a name too early at an escape, as in `\61 b`. The rest would look like a mistake.
        StatementKind::Include(include) if include.mixin.contains('\\') => None,
        StatementKind::Include(include) => typo_in_mixin_call(include.after_name),
        StatementKind::Content { arguments } => typo_in_mixin_call(arguments),
        StatementKind::Use(_)
        | StatementKind::Forward(_)
        | StatementKind::Return { .. }
        | StatementKind::Debug { .. }
        | StatementKind::Warn { .. }
        | StatementKind::Error { .. } => {
            // The rule's own `@` would be taken for the start of a second statement.
            let after_at_sign = head.skip("@".len());
            typo_in_expression(after_at_sign)
        }
        StatementKind::Extend { target } => typo_in_extend(target),
        // A statement of no other kind must be a declaration, unless it has a block.
        StatementKind::Other { .. } if !has_block => typo_in_declaration(head),
        _ => None,
    }
}

/// Checks the selector of an `@extend` for an at-rule that has run into it, as in `@extend .a @include b`.
/// A colon is no sign of a second statement here, since a selector may have one.
fn typo_in_extend(selector: Excerpt) -> Option<Typo> {
    let at_sign = find_outside_brackets(selector, b"@")?;
    Some(Typo {
        kind: TypoKind::MissingSemicolon,
        offset: at_sign,
    })
}

/// Returns the mistake in what follows a mixin's name or `@content`, if there is one.
/// Only arguments in brackets and then `using (…)` may follow. Anything else means that a `;` is missing.
fn typo_in_mixin_call(after_name: Excerpt) -> Option<Typo> {
    let mut unread = after_name.skip_space_and_comments();
    if let Some(after_bracket) = unread.strip_prefix("(") {
        let arguments_length = find_delimiter(after_bracket.text, 0, b")").ok()?.offset;
        let arguments = after_bracket.slice(0..arguments_length);
        // A function's arguments may have a single `=`, for the sake of `alpha(opacity=50)`. A mixin's may not.
        if let Some(typo) = find_single_equals(arguments) {
            return Some(typo);
        }
        let after_arguments = after_bracket.skip(arguments_length).strip_prefix(")")?;
        unread = after_arguments.skip_space_and_comments();
    }
    let first_word = &unread.text[..name_length(unread.text)];
    if unread.text.is_empty() || first_word.eq_ignore_ascii_case("using") {
        return None;
    }
    Some(Typo {
        kind: TypoKind::MissingSemicolon,
        offset: unread.start,
    })
}

/// Returns the mistake, if any, in a statement that must be a declaration such as `color: red`,
/// since it is no at-rule or assignment and has no block.
fn typo_in_declaration(head: Excerpt) -> Option<Typo> {
    let name_end = property_name_length(head.text);
    let colon_offset = skip_space_and_comments(head.text, name_end);
    let has_name = colon_offset > 0;
    let has_name_and_colon = has_name && head.text[colon_offset..].starts_with(':');
    if !has_name_and_colon {
        if may_be_escaped_assignment(head.text) {
            return None;
        }
        return Some(Typo {
            kind: TypoKind::UnknownStatement,
            offset: head.start,
        });
    }
    // A custom property's value may hold nearly any text.
    if head.text.starts_with("--") {
        return None;
    }
    let value = head.skip(colon_offset + ":".len());
    typo_in_expression(value)
}

/// Returns whether `head` may be an assignment with an escape in its names, such as `fl\61g.$a: 1`.
/// That is valid Sass, but our scanner does not recognise it as an assignment.
fn may_be_escaped_assignment(head: &str) -> bool {
    match head.split_once(':') {
        Some((before_colon, _value)) => before_colon.contains('$') && before_colon.contains('\\'),
        None => false,
    }
}

/// Returns the length of the property name at the start of a declaration, such as `margin-#{$side}`.
fn property_name_length(declaration: &str) -> usize {
    // Old hacks for Internet Explorer put one character before a name, as in `*zoom: 1`.
    let mut length = match declaration.as_bytes() {
        // This `#` starts an interpolation, and is no hack.
        [b'#', b'{', ..] => 0,
        [b'*' | b':' | b'.' | b'#', ..] => skip_space_and_comments(declaration, 1),
        _ => 0,
    };
    // Each round takes a run of name characters, and then an interpolation or an escape if one follows.
    loop {
        length += name_length(&declaration[length..]);
        let unread = &declaration[length..];
        if unread.starts_with("#{")
            && let Ok(closing_brace) = find_delimiter(declaration, length + "#{".len(), b"}")
        {
            // If the `}` is missing, the offset is already the end of the text.
            let after_brace = closing_brace.offset + "}".len();
            length = after_brace.min(declaration.len());
        } else if unread.starts_with('\\') {
            length += escape_at(unread).length;
        } else {
            return length;
        }
    }
}

/// Returns the mistake, if any, in the expression with which a statement ends: a missing `;`, or `=` for `==`.
fn typo_in_expression(script: Excerpt) -> Option<Typo> {
    find_run_on_statement(script).or_else(|| find_single_equals(script))
}

/// Looks in SassScript for an `=` that is outside strings and brackets, and is no part of `==`, `!=`, `<=` or `>=`.
fn find_single_equals(script: Excerpt) -> Option<Typo> {
    let mut unread = script;
    loop {
        let offset = find_outside_brackets(unread, b"=")?;
        // `offset` counts from the start of the whole stylesheet.
        let offset_in_script = offset - script.start;
        let (before, from_equals) = script.text.split_at(offset_in_script);
        let is_in_operator =
            before.ends_with(['=', '!', '<', '>']) || from_equals.starts_with("==");
        if !is_in_operator {
            return Some(Typo {
                kind: TypoKind::SingleEquals,
                offset,
            });
        }
        unread = script.skip(offset_in_script + "=".len());
    }
}

/// Looks in SassScript for the sign that another statement has run into it: an `@`, or the `:` of
/// an assignment or a declaration. Neither can stand in an expression, outside strings and brackets.
fn find_run_on_statement(script: Excerpt) -> Option<Typo> {
    let offset = find_outside_brackets(script, b"@:")?;
    // The one exception is Internet Explorer's `progid:Name.Of.Filter(…)`.
    let offset_in_script = offset - script.start;
    let before = &script.text[..offset_in_script];
    if before.to_ascii_lowercase().ends_with("progid") {
        return None;
    }
    Some(Typo {
        kind: TypoKind::MissingSemicolon,
        offset,
    })
}

/// Finds the first of the bytes in `marks` that is in no string, comment or brackets of `code`.
/// Returns its offset in the whole stylesheet, or `None` if there is no such byte.
fn find_outside_brackets(code: Excerpt, marks: &[u8]) -> Option<usize> {
    // Most code has none of the marks, and a plain search for them is far quicker than `find_delimiter`.
    if !marks.iter().any(|mark| code.text.as_bytes().contains(mark)) {
        return None;
    }
    let mark = find_delimiter(code.text, 0, marks).ok()?;
    // `find_delimiter` gives the end of the text if it finds no mark.
    if mark.offset < code.text.len() {
        Some(code.start + mark.offset)
    } else {
        None
    }
}
