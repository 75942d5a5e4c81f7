//! Finds the statements through which one test can change what another test sees.
//!
//! Where a file has none, each of its tests may run without the others. The analysis errs to one
//! side: a statement that is reported may do no harm, but no other statement can.

use std::collections::HashSet;

use super::names::{canonical_name, is_loading_member, name_length};
use super::{Assignment, Statement, StatementKind};

/// How far the side effect of a statement reaches. A later variant reaches further.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Effect {
    /// It changes nothing outside the test that runs it.
    None,
    /// If it runs, it can change what runs after it, as an assignment with `!global` does.
    Later,
    /// It can also change what ran before it, as `@extend` does, or it hides what other statements do.
    Anywhere,
}

/// A variable that a block may declare.
#[derive(PartialEq, Eq, Hash)]
struct LocalVariable {
    /// The index of the statement whose block it is.
    block: usize,
    /// The name with its `$`, and with `-` for each `_`.
    name: String,
}

/// Returns the effect of each of a stylesheet's statements, in the same order.
pub fn effects(text: &str, statements: &[Statement]) -> Vec<Effect> {
    let locals = local_variables(text, statements);
    let effect_of = |statement: &Statement| {
        let is_nested = statement.parent.is_some();
        let sets_shared_variable = match statement.kind(text) {
            StatementKind::Extend { .. } => return Effect::Anywhere,
            StatementKind::Import(_) if is_nested => return Effect::Anywhere,
            // True's `report` reads the results of all the tests before it.
            StatementKind::Include(include) if is_nested && include.name == "report" => {
                return Effect::Anywhere;
            }
            StatementKind::Assignment(assignment) => {
                is_shared(assignment, statement, text, statements, &locals)
            }
            _ => false,
        };
        // A module runs only when it is first loaded, so loading one changes what a later load does.
        if sets_shared_variable || mentions_loading(&text[statement.head.clone()]) {
            Effect::Later
        } else {
            Effect::None
        }
    };
    statements.iter().map(effect_of).collect()
}

/// Returns every variable that a block may declare: by an assignment, as a parameter or in a loop's head.
fn local_variables(text: &str, statements: &[Statement]) -> HashSet<LocalVariable> {
    let mut locals = HashSet::new();
    let mut declare = |block, name: &str| {
        locals.insert(LocalVariable {
            block,
            name: canonical_name(name),
        });
    };
    for (index, statement) in statements.iter().enumerate() {
        // Every variable in a signature or a loop's head is taken, also one that is only read there.
        let declaring_code = match statement.kind(text) {
            StatementKind::Assignment(assignment) => {
                if let Some(block) = statement.parent {
                    declare(block, assignment.variable);
                }
                continue;
            }
            StatementKind::Include(include) => {
                for parameter in include.block_parameters() {
                    declare(index, parameter.name);
                }
                continue;
            }
            StatementKind::Mixin(callable) | StatementKind::Function(callable) => {
                callable.after_name.text
            }
            StatementKind::Each(each) => each.prelude.text,
            StatementKind::For(count) => count.prelude.text,
            _ => continue,
        };
        for (dollar, _) in declaring_code.match_indices('$') {
            let name_end = dollar + 1 + name_length(&declaring_code[dollar + 1..]);
            declare(index, &declaring_code[dollar..name_end]);
        }
    }
    locals
}

/// Returns whether an assignment may set a variable that outlives the test which runs it.
///
/// That is so for `$a: 1 !global` and `lib.$a: 1`. It is also so for the second assignment in
/// `@include describe { $a: 1; @include it { $a: 2; } }`, which sets the variable of the outer block.
fn is_shared(
    assignment: Assignment,
    statement: &Statement,
    text: &str,
    statements: &[Statement],
    locals: &HashSet<LocalVariable>,
) -> bool {
    // The plain text is searched, so that a flag counts even where we would misread the value before it.
    let may_be_global = text[statement.head.clone()].contains("!global");
    if may_be_global || assignment.namespace.is_some() {
        return true;
    }
    // A content block, a mixin and a function are closures: each can set the variables of the blocks around it.
    let is_closure = |block: usize| {
        let kind = statements[block].kind(text);
        kind.is_definition() || matches!(kind, StatementKind::Include(_))
    };
    let mut has_left_closure = false;
    for block in statement.ancestors(statements) {
        if has_left_closure {
            let name = canonical_name(assignment.name);
            if locals.contains(&LocalVariable { block, name }) {
                return true;
            }
        }
        has_left_closure = has_left_closure || is_closure(block);
    }
    false
}

/// Returns whether `code` has a name that may be that of `meta.load()` or `meta.load-css()`.
fn mentions_loading(code: &str) -> bool {
    code.match_indices("load").any(|(start, _)| {
        let name_end = start + name_length(&code[start..]);
        is_loading_member(&code[start..name_end])
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::compile::Syntax;
    use crate::scan::scan_statements;

    #[test]
    fn every_way_to_leave_a_trace_is_seen() {
        let worst = |text| {
            effects(text, &scan_statements(text, Syntax::Scss).unwrap())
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
