//! sasso takes a `@function` or a `@mixin` in the block of an `@include`. Dart Sass refuses the whole file.

use crate::compile::{Message, Syntax};
use crate::engines::resolve::Source;
use crate::scan::{is_css_function, line_at, scan};

pub fn warnings(origin: &str, Source { text, syntax }: &Source) -> Vec<Message> {
    let later = text.split_once("@include").map_or("", |(_, later)| later);
    let may_have_one =
        *syntax == Syntax::Indented || later.contains("@function") || later.contains("@mixin");
    let statements = if may_have_one {
        scan(text, *syntax).unwrap_or_default()
    } else {
        Vec::new()
    };
    let warning = |index: usize| {
        let (statement, rule) = (&statements[index], statements[index].rule(text).0);
        let is_member =
            rule == "mixin" || rule == "function" && !is_css_function(&statements, index, text);
        let block = statement
            .ancestors(&statements)
            .filter(|_| is_member)
            .find_map(|it| statements[it].included(text))?;
        let line = line_at(text, statement.head.start);
        let column = text[..statement.head.start]
            .rsplit('\n')
            .next()?
            .chars()
            .count()
            + 1;
        Some(Message {
            text: format!(
                "Dart Sass refuses a `@{rule}` inside `{block}`, and with it this file. Move it to the top level."
            ),
            trace: format!("{origin} {line}:{column}  root stylesheet\n"),
            ..Message::default()
        })
    };
    (0..statements.len()).filter_map(warning).collect()
}
