//! Which statements can change what a later test sees. Where none can, a test may run without the others.
//!
//! It errs to one side: a statement that is named here may do no harm, but no other can.

use std::collections::HashSet;

use super::Statement;
use super::tokens::name_length;

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Effect {
    None,
    /// On what runs after it, if it runs.
    Later,
    /// On what has run before as well, or it hides what other statements do.
    Anywhere,
}

pub fn effects(text: &str, statements: &[Statement]) -> Vec<Effect> {
    // Each variable that a block may declare, with the number of the block's statement.
    let mut declared = HashSet::new();
    for (index, statement) in statements.iter().enumerate() {
        declared.extend(
            statement
                .parent
                .zip(statement.assigned(text))
                .map(|(block, name)| (block, normal(name))),
        );
        let (rule, rest) = statement.rule(text);
        let parameters = match rule {
            "each" | "for" | "mixin" | "function" => rest,
            "include" => rest
                .split_once("using")
                .map_or("", |(_, parameters)| parameters),
            _ => "",
        };
        let names = parameters
            .match_indices('$')
            .map(|(at, _)| &parameters[at..=at + name_length(&parameters[at + 1..])]);
        declared.extend(names.map(|name| (index, normal(name))));
    }
    let effect = |statement: &Statement| {
        let (rule, head) = (statement.rule(text).0, &text[statement.head.clone()]);
        let is_report = statement.included(text) == Some("report");
        if rule == "extend" || statement.parent.is_some() && (rule == "import" || is_report) {
            return Effect::Anywhere;
        }
        // A block that is passed on, or a mixin, keeps the variables round it.
        let outside = statement.ancestors(statements).skip_while(|&block| {
            !matches!(
                statements[block].rule(text).0,
                "include" | "mixin" | "function"
            )
        });
        let is_shared = |name: &str| {
            name.contains('.')
                || outside
                    .skip(1)
                    .any(|block| declared.contains(&(block, normal(name))))
        };
        // A module runs when it is first loaded.
        let loads = head.match_indices("load").any(|(at, _)| {
            matches!(
                &head[at..at + name_length(&head[at..])],
                "load" | "load-css" | "load_css"
            )
        });
        let sets = statement
            .assigned(text)
            .is_some_and(|name| head.contains("!global") || is_shared(name));
        if loads || sets {
            Effect::Later
        } else {
            Effect::None
        }
    };
    statements.iter().map(effect).collect()
}

/// Sass takes `_` and `-` in a name for the same.
fn normal(name: &str) -> String {
    name.replace('_', "-")
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::compile::Syntax;
    use crate::scan::scan;

    #[test]
    fn every_way_to_leave_a_trace_is_seen() {
        let worst = |text| {
            effects(text, &scan(text, Syntax::Scss).unwrap())
                .into_iter()
                .max()
                .unwrap()
        };
        for text in [
            "@mixin a { $b: 1 !global; }",
            "@include it { a.$b : 1; }",
            "@include describe { $a_b: 1; @include it { @if true { $a-b: 2; } } }",
            "@each $a in 1 { @include it { $a: 2; } }",
            "@include a using ($b) { @function c() { $b: 1; @return 1; } }",
            "@include it { $a: meta.load('b'); }",
        ] {
            assert_eq!(worst(text), Effect::Later, "{text}");
        }
        for text in ["@mixin a { @extend b; }", "@include it { @import 'a'; }"] {
            assert_eq!(worst(text), Effect::Anywhere, "{text}");
        }
        let apart = "$a: 1; @import 'b'; @function f($n) { @if $n { $n: 1; } } @include it { $a: 2; } @include it { $a: 3; }";
        assert_eq!(worst(apart), Effect::None);
    }
}
