//! Looks for hidden side effects: code through which one test may change another, and which `effects.rs` misses.
//!
//! `effects.rs` recognises `@extend`, `!global` and `meta.load-css()` by their usual spelling. Sass also has
//! roundabout ways: a mixin that is taken as a value, a name written with escapes, or code inside a comment's
//! interpolation. If a stylesheet has any of these, no test may run without the others.
//!
//! A *risky member* is a mixin or a function that loads a module, reads the tests' results, or returns other
//! members. A statement's *head* is its text up to its block or its `;`.

use super::lists::{Argument, split_arguments};
use super::names::{canonical_name, escape_at, name_length};
use super::script::{TokenKind, interpolations, tokens};
use super::{Excerpt, Statement, StatementKind};

/// The members that load a module, read the tests' results, or give out other members.
/// Whoever holds one of these as a value can call it under any name.
const RISKY_MEMBERS: [&str; 7] = [
    "load",
    "load-css",
    "report",
    "get-mixin",
    "get-function",
    "module-mixins",
    "module-functions",
];

/// Returns whether a stylesheet may have a side effect that `effects.rs` misses.
/// It checks the head of each statement, and the gaps between the heads, where the comments are.
pub fn has_unaccounted_mention(text: &str, statements: &[Statement]) -> bool {
    let mut gap_start = 0;
    for statement in statements {
        let gap = &text[gap_start..statement.head.start];
        let head = &text[statement.head.clone()];
        let kind = statement.kind(text);
        if comment_may_have_side_effect(gap)
            || hides_name_with_escape(head, kind)
            || has_statement_inside_value(head, kind)
            || exposes_meta_members(kind)
            || takes_risky_member_as_value(head)
        {
            return true;
        }
        gap_start = statement.head.end;
    }
    comment_may_have_side_effect(&text[gap_start..])
}

/// Returns whether `gap`, the text between two statements, has a `/* */` comment that may have a side effect.
///
/// Sass evaluates the `#{…}` in such a comment, as in `/* #{meta.get-mixin('load-css', 'meta')} */`. We do not parse
/// the comments, so all their text after the first `#{` counts as code.
fn comment_may_have_side_effect(gap: &str) -> bool {
    let Some((_, from_first_comment)) = gap.split_once("/*") else {
        return false;
    };
    // Cut off the text after the last `*/`, unless another comment starts there.
    let comments = match from_first_comment.rsplit_once("*/") {
        Some((up_to_last_end, rest)) if !rest.contains("/*") => up_to_last_end,
        // In the indented syntax a comment needs no end.
        _ => from_first_comment,
    };
    let Some((_, code)) = comments.split_once("#{") else {
        return false;
    };
    let loads_module = !calls_to_risky_members(code, "load").is_empty();
    loads_module || takes_risky_member_as_value(code) || has_needless_escape(code)
}

/// Returns whether an `@extend`, an `@import` or a stray `!global` stands in the middle of `head`.
/// That would mean that the scanner has taken a block of statements for a value, as in `--a: { @extend b }`.
fn has_statement_inside_value(head: &str, kind: StatementKind) -> bool {
    // Tokenizing is slow, so a plain search rules out most heads first. It skips the `@` with which an at-rule starts.
    let may_have_one = head
        .get(1..)
        .is_some_and(|rest| rest.contains('@') || rest.contains("!global"));
    if !may_have_one {
        return false;
    }
    let is_assignment = matches!(kind, StatementKind::Assignment(_));
    // The first word is skipped, since a statement may well start with `@extend` or `@import`.
    word_tokens(head).skip(1).any(|word| match word {
        "@extend" | "@import" => true,
        // `!global` is in its proper place only in an assignment.
        "!global" => !is_assignment,
        _ => false,
    })
}

/// Returns whether a statement makes the members of `sass:meta` callable without that module's namespace.
///
/// After `@use 'sass:meta' as *`, or in a file that uses a `@forward 'sass:meta'`, a call of `load-css()` need not be
/// spelt `meta.load-css()`. A rule's `prelude` is its text after the keyword.
fn exposes_meta_members(kind: StatementKind) -> bool {
    match kind {
        StatementKind::Forward(rule) => rule.prelude.text.contains("sass:meta"),
        StatementKind::Use(rule) => {
            rule.prelude.text.contains("sass:meta") && rule.alias() == Some("*")
        }
        _ => false,
    }
}

/// Returns whether `head` spells a name with an escape, as in `@\65xtend`, so that a search for the name misses it.
fn hides_name_with_escape(head: &str, kind: StatementKind) -> bool {
    if !head.contains('\\') {
        return false;
    }
    // In a variable, any escape may hide which variable it is. In another word, only an escaped letter, `-` or `_` can
    // hide a name such as `extend`.
    let is_escaped_variable = |word: &str| word.contains('$') && word.contains('\\');
    let has_escaped_word =
        word_tokens(head).any(|word| has_needless_escape(word) || is_escaped_variable(word));
    let has_escape_in_interpolation = interpolations(head, 0..head.len())
        .into_iter()
        .any(|range| has_needless_escape(&head[range]));
    has_escaped_word
        || has_escape_in_interpolation
        || may_assign_through_escaped_namespace(head, kind)
}

/// Returns whether `head` may set a variable of another module, through a namespace that is spelt with an escape.
///
/// For example, `a\3a b.$c: 1` sets `$c` in the module `a:b`. Our scanner takes that statement for a CSS declaration,
/// whose kind is `Other`, and so misses the side effect.
fn may_assign_through_escaped_namespace(head: &str, kind: StatementKind) -> bool {
    let may_be_assignment = matches!(
        kind,
        StatementKind::Other { .. } | StatementKind::Assignment(_)
    );
    let before_value = head.split(": ").next().unwrap_or_default();
    may_be_assignment
        && before_value.contains('\\')
        // `.$` joins a namespace to a variable.
        && word_tokens(head).any(|word| word.contains(".$"))
}

/// Returns the names, variables, numbers and flags in `code`, but none from inside a string.
fn word_tokens(code: &str) -> impl Iterator<Item = &str> {
    tokens(code, 0..code.len())
        .into_iter()
        .filter(|token| token.kind == TokenKind::Word)
        .map(|token| &code[token.range])
}

/// Returns whether `code` escapes a letter, a `-` or a `_`, as `\65xtend` does for the `e` of `extend`. Those
/// characters need no escape in a name, so the escape only hides the name from our searches.
fn has_needless_escape(code: &str) -> bool {
    code.match_indices('\\')
        .filter_map(|(backslash, _)| escape_at(&code[backslash..]).character)
        .any(|character| character.is_ascii_alphabetic() || matches!(character, '-' | '_'))
}

/// Returns whether `name` is one of [`RISKY_MEMBERS`], in either spelling of its hyphens.
fn is_risky_member(name: &str) -> bool {
    RISKY_MEMBERS.contains(&canonical_name(name).as_str())
}

/// Returns the arguments of each call in `code` to a risky member whose name starts with `name_start`.
///
/// With `name_start` as `get`, the code `meta.get-mixin('a', 'b')` gives one call, with the arguments `'a'` and `'b'`.
fn calls_to_risky_members<'code>(code: &'code str, name_start: &str) -> Vec<Vec<Argument<'code>>> {
    let mut calls = Vec::new();
    for (start, _) in code.match_indices(name_start) {
        let from_name = &code[start..];
        let (name, after_name) = from_name.split_at(name_length(from_name));
        if after_name.starts_with('(') && is_risky_member(name) {
            calls.push(split_arguments(Excerpt::whole(after_name)));
        }
    }
    calls
}

/// Returns whether `code` may take a risky member as a value, as `meta.get-mixin('load-css', 'meta')` does.
fn takes_risky_member_as_value(code: &str) -> bool {
    // `module-mixins()` and `module-functions()` return every member. `get-mixin()` and `get-function()` return one.
    let takes_whole_module = !calls_to_risky_members(code, "module").is_empty();
    takes_whole_module
        || calls_to_risky_members(code, "get")
            .iter()
            .any(|arguments| may_name_risky_member(arguments))
}

/// Returns whether the arguments of a `get-function()` or a `get-mixin()` may name a risky member,
/// either literally, as in `('load-css', 'meta')`, or through a computed value, as in `($name, 'meta')`.
fn may_name_risky_member(arguments: &[Argument]) -> bool {
    let is_risky_name =
        |argument: &Argument| is_risky_member(argument.value.text.trim_matches(['"', '\'']));
    if arguments.iter().any(is_risky_name) {
        return true;
    }
    // `load-css` can be reached only if a second argument names its module, or a rest argument such as `$args...` may.
    let may_name_module = arguments.len() > 1 || arguments.iter().any(|argument| argument.is_rest);
    // These characters are signs of a variable, a call, a concatenation, an interpolation and an escape.
    let is_computed =
        |argument: &Argument| argument.value.text.contains(['$', '(', '+', '#', '\\']);
    may_name_module && arguments.iter().any(is_computed)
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
