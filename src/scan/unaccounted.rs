//! Looks for code that may touch state which tests share, in a way that `effects.rs` cannot see.
//!
//! `effects.rs` knows such code by its usual spelling. Sass also has roundabout ways: a mixin that
//! is taken as a value, a name written with escapes, or code inside a comment's interpolation.
//! If a stylesheet has any of these, no test may run without the others.

use super::lists::{Argument, split_arguments};
use super::names::{canonical_name, escape_at, name_length};
use super::script::{TokenKind, interpolations, tokens};
use super::{Excerpt, Statement, StatementKind};

/// The members that load a module, read the tests' results, or give out other members.
/// Whoever holds one of these as a value can call it under any name.
const POWERFUL_MEMBERS: [&str; 7] = [
    "load",
    "load-css",
    "report",
    "get-mixin",
    "get-function",
    "module-mixins",
    "module-functions",
];

/// Returns whether a stylesheet may touch shared state in a way that no statement's effect accounts for.
pub fn has_unaccounted_mention(text: &str, statements: &[Statement]) -> bool {
    let mut gap_start = 0;
    for statement in statements {
        let gap = &text[gap_start..statement.head.start];
        let head = &text[statement.head.clone()];
        let kind = statement.kind(text);
        if comment_may_touch_state(gap)
            || hides_name_with_escape(head, kind)
            || has_swallowed_statement(head, kind)
            || shares_meta_module(kind)
            || takes_powerful_member(head)
        {
            return true;
        }
        gap_start = statement.head.end;
    }
    comment_may_touch_state(&text[gap_start..])
}

/// Returns whether the text between two statements has a `/* */` comment that may touch shared state.
/// Sass runs the interpolation in such a comment, although the comment is no statement of ours.
fn comment_may_touch_state(gap: &str) -> bool {
    let Some((_, from_first_comment)) = gap.split_once("/*") else {
        return false;
    };
    let comments = match from_first_comment.rsplit_once("*/") {
        Some((closed, rest)) if !rest.contains("/*") => closed,
        // In the indented syntax a comment needs no end.
        _ => from_first_comment,
    };
    let Some((_, code)) = comments.split_once("#{") else {
        return false;
    };
    !powerful_calls(code, "load").is_empty()
        || takes_powerful_member(code)
        || has_needless_escape(code)
}

/// Returns whether a head holds an `@extend`, an `@import` or a stray `!global`.
/// That would mean that we have taken a block of statements for a value, as in `--a: { @extend b }`.
fn has_swallowed_statement(head: &str, kind: StatementKind) -> bool {
    // This quick search spares nearly all heads the tokenizer.
    let may_have_one = head
        .get(1..)
        .is_some_and(|rest| rest.contains('@') || rest.contains("!global"));
    if !may_have_one {
        return false;
    }
    let is_assignment = matches!(kind, StatementKind::Assignment(_));
    word_tokens(head).skip(1).any(|word| match word {
        "@extend" | "@import" => true,
        "!global" => !is_assignment,
        _ => false,
    })
}

/// Returns whether a statement makes the members of `sass:meta` callable without that module's namespace.
fn shares_meta_module(kind: StatementKind) -> bool {
    match kind {
        StatementKind::Forward(rule) => rule.prelude.text.contains("sass:meta"),
        StatementKind::Use(rule) => {
            rule.prelude.text.contains("sass:meta") && rule.alias() == Some("*")
        }
        _ => false,
    }
}

/// Returns whether a head uses an escape that could give a name a spelling that we do not look for.
fn hides_name_with_escape(head: &str, kind: StatementKind) -> bool {
    if !head.contains('\\') {
        return false;
    }
    let is_escaped_variable = |word: &str| word.contains('$') && word.contains('\\');
    let in_word =
        word_tokens(head).any(|word| has_needless_escape(word) || is_escaped_variable(word));
    let in_interpolation = interpolations(head, 0..head.len())
        .into_iter()
        .any(|code| has_needless_escape(&head[code]));

    // With an escape in its namespace, `a\3a b.$c: 1` sets a module's variable and looks like a declaration.
    let is_at_rule = !matches!(
        kind,
        StatementKind::Other { .. } | StatementKind::Assignment(_)
    );
    let before_value = head.split(": ").next().unwrap_or_default();
    let in_namespace = !is_at_rule
        && before_value.contains('\\')
        && word_tokens(head).any(|word| word.contains(".$"));

    in_word || in_interpolation || in_namespace
}

/// Returns the names, variables, numbers and flags in `code`, but none from inside a string.
fn word_tokens(code: &str) -> impl Iterator<Item = &str> {
    tokens(code, 0..code.len())
        .into_iter()
        .filter(|token| token.kind == TokenKind::Word)
        .map(|token| &code[token.range])
}

/// Returns whether `code` escapes a letter, a `-` or a `_`, which a name could hold as it is.
fn has_needless_escape(code: &str) -> bool {
    code.match_indices('\\')
        .filter_map(|(backslash, _)| escape_at(&code[backslash..]).character)
        .any(|character| character.is_ascii_alphabetic() || matches!(character, '-' | '_'))
}

/// Returns whether `name` is one of [`POWERFUL_MEMBERS`], in either spelling of its hyphens.
fn is_powerful_member(name: &str) -> bool {
    POWERFUL_MEMBERS.contains(&canonical_name(name).as_str())
}

/// Returns the arguments of each call in `code` to a powerful member whose name starts with `name_start`.
fn powerful_calls<'code>(code: &'code str, name_start: &str) -> Vec<Vec<Argument<'code>>> {
    let mut calls = Vec::new();
    for (start, _) in code.match_indices(name_start) {
        let (name, after_name) = code[start..].split_at(name_length(&code[start..]));
        if after_name.starts_with('(') && is_powerful_member(name) {
            calls.push(split_arguments(Excerpt::whole(after_name)));
        }
    }
    calls
}

/// Returns whether `code` may take a powerful member as a value, as `meta.get-mixin('load-css', 'meta')` does.
fn takes_powerful_member(code: &str) -> bool {
    let takes_whole_module = !powerful_calls(code, "module").is_empty();
    takes_whole_module
        || powerful_calls(code, "get")
            .iter()
            .any(|arguments| may_name_powerful_member(arguments))
}

/// Returns whether the arguments of a `get-function()` or a `get-mixin()` may name a powerful member.
fn may_name_powerful_member(arguments: &[Argument]) -> bool {
    let names_one =
        |argument: &Argument| is_powerful_member(argument.value.text.trim_matches(['"', '\'']));
    let is_computed =
        |argument: &Argument| argument.value.text.contains(['$', '(', '+', '#', '\\']);
    // With no module named, only the file's own namespace is searched, and `sass:meta` is not in that.
    let may_name_module = arguments.len() > 1 || arguments.iter().any(|argument| argument.is_rest);
    arguments.iter().any(names_one) || (may_name_module && arguments.iter().any(is_computed))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::compile::Syntax;
    use crate::scan::scan_statements;

    fn is_found(text: &str) -> bool {
        has_unaccounted_mention(text, &scan_statements(text, Syntax::Scss).unwrap())
    }

    #[test]
    fn each_way_round_the_scanner_is_found() {
        for text in [
            "$run: meta.get-mixin('load-css', 'meta');",
            "$run: meta.get_mixin($module: m, $name: 'load' + '-css');",
            "$run: meta.get-function($arguments...);",
            "$all: meta.module-mixins('meta');",
            "@use 'sass:meta' as *;",
            "@forward 'sass:meta' as m-*;",
            "a { /* #{meta.load('b')} */ }",
            "/* a */ /* #{meta.load(b)} */ // c",
            "a { --b: { $c: 1 !global } }",
            "a { --b: { @extend c } }",
            r"a { $b: 1 !\67lobal; }",
            r"a { @\65xtend b; }",
            r"a { $\e9: 1; }",
            r"a { b\3a c.$d: 1; }",
            r"a { b: '#{meta.l\6f ad(c)}'; }",
        ] {
            assert!(is_found(text), "{text}");
        }
    }

    #[test]
    fn what_libraries_commonly_write_is_not() {
        for text in [
            "$f: meta.get-function($name); $g: meta.get-function('get-tone', $module: 'lib');",
            "@use 'sass:meta' as m; @use 'lib' as *;",
            r".sm\:a-#{$b} { content: '\f101 \n'; c: 0\9; d: e.$f; }",
            "@include it('has @extend and !global') { $a: 1 !global; @extend b; }",
            "/* Call load(a). */ // #{load(a)}\n--x { $a: 1 !global; }",
        ] {
            assert!(!is_found(text), "{text}");
        }
    }
}
