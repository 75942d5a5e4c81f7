//! Mentions of shared state that `effects.rs` cannot tie to a statement. With one, no test may run without the others.

use super::Statement;
use super::script::{TokenKind, interpolations, tokens};
use super::tokens::{arguments, escape_at, name_length};

/// Whoever holds one of these as a value can load a module, or read the results, under any name.
const MEMBERS: [&str; 7] = [
    "load",
    "load-css",
    "report",
    "get-mixin",
    "get-function",
    "module-mixins",
    "module-functions",
];

pub fn has_unaccounted_mention(text: &str, statements: &[Statement]) -> bool {
    let starts = statements
        .iter()
        .map(|it| it.head.start)
        .chain([text.len()]);
    let ends = [0]
        .into_iter()
        .chain(statements.iter().map(|it| it.head.end));
    ends.zip(starts)
        .any(|(end, start)| is_in_comment(&text[end..start]))
        || statements
            .iter()
            .any(|it| hides_a_name(text, it) || is_in_head(text, it))
}

/// Sass runs the interpolation in a loud comment, which is no statement.
fn is_in_comment(gap: &str) -> bool {
    let loud = gap.split_once("/*").map_or("", |(_, rest)| rest);
    // In the indented syntax a comment needs no end.
    let loud = loud
        .rsplit_once("*/")
        .filter(|(_, rest)| !rest.contains("/*"))
        .map_or(loud, |it| it.0);
    let code = loud.split_once("#{").map_or("", |(_, code)| code);
    calls(code, "load").next().is_some() || takes_a_member(code) || has_needless_escape(code)
}

fn is_in_head(text: &str, statement: &Statement) -> bool {
    let (head, (rule, rest)) = (&text[statement.head.clone()], statement.rule(text));
    let is_assignment = statement.assigned(text).is_some();
    // Either would mean that the head has swallowed other statements.
    let is_swallowed =
        |word: &str| word == "!global" && !is_assignment || ["@extend", "@import"].contains(&word);
    let may_hold_one = head
        .get(1..)
        .is_some_and(|it| it.contains('@') || it.contains("!global"));
    let shares_meta =
        rest.contains("sass:meta") && (rule == "forward" || rule == "use" && rest.ends_with('*'));
    may_hold_one && words(text, statement).skip(1).any(is_swallowed)
        || shares_meta
        || takes_a_member(head)
}

/// An escape gives a name a spelling that we do not look for.
fn hides_a_name(text: &str, statement: &Statement) -> bool {
    let head = &text[statement.head.clone()];
    let is_hidden =
        |word: &str| has_needless_escape(word) || word.contains('$') && word.contains('\\');
    let sets_a_module =
        || words(text, statement).any(|it| it.contains(".$")) && statement.rule(text).0.is_empty();
    head.contains('\\')
        && (words(text, statement).any(is_hidden)
            || interpolations(text, statement.head.clone())
                .into_iter()
                .any(|it| has_needless_escape(&text[it]))
            || head.split(": ").next().is_some_and(|it| it.contains('\\')) && sets_a_module())
}

fn words<'a>(text: &'a str, statement: &Statement) -> impl Iterator<Item = &'a str> {
    let all = tokens(text, statement.head.clone()).into_iter();
    all.filter(|it| it.kind == TokenKind::Word)
        .map(|it| &text[it.range])
}

fn has_needless_escape(code: &str) -> bool {
    let mut escaped = code
        .match_indices('\\')
        .filter_map(|(at, _)| escape_at(&code[at..]).0);
    escaped.any(|it| it.is_ascii_alphabetic() || "-_".contains(it))
}

/// The name and the arguments of each call whose name starts so.
fn calls<'a>(code: &'a str, start: &'a str) -> impl Iterator<Item = (String, Vec<&'a str>)> {
    code.match_indices(start).filter_map(|(at, _)| {
        let (name, rest) = code[at..].split_at(name_length(&code[at..]));
        let name = Some(name.replace('_', "-")).filter(|it| MEMBERS.contains(&&**it))?;
        Some((name, arguments(rest.strip_prefix('(')?)))
    })
}

/// With no module named, only the file's own namespace is searched, and `sass:meta` is not in that.
fn takes_a_member(code: &str) -> bool {
    let is_member = |name: &str| {
        MEMBERS
            .iter()
            .any(|it| name.trim_matches(['"', '\'']).replace('_', "-") == *it)
    };
    let is_literal = |argument: &&str| !argument.contains(['$', '(', '+', '#', '\\']);
    calls(code, "module").next().is_some()
        || calls(code, "get").any(|(_, arguments)| {
            let values: Vec<_> = arguments.iter().map(|it| value_of(it)).collect();
            let may_name_module = values.len() > 1 || values.iter().any(|it| it.ends_with("..."));
            values.iter().any(|it| is_member(it))
                || may_name_module && !values.iter().all(is_literal)
        })
}

fn value_of(argument: &str) -> &str {
    let keyword = argument
        .strip_prefix('$')
        .map(|it| it[name_length(it)..].trim_start());
    keyword
        .and_then(|it| it.strip_prefix(':'))
        .unwrap_or(argument)
        .trim()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::compile::Syntax;
    use crate::scan::scan;

    fn is_found(text: &str) -> bool {
        has_unaccounted_mention(text, &scan(text, Syntax::Scss).unwrap())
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
