//! Finds the statements with a side effect, through which one test can change what another test sees.
//!
//! If a file has none, each of its tests may run without the others. The analysis is cautious: it may
//! report a harmless statement, but it misses no harmful one.
//!
//! Throughout, `text` is the whole stylesheet. A statement's *head* is its text up to its block or its `;`.
//! A block is identified by the index of the statement that owns it.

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

impl LocalVariable {
    /// Returns the variable `name` of `block`. It is the same for `$a_b` and `$a-b`, as it is in Sass.
    fn new(block: usize, name: &str) -> Self {
        Self {
            block,
            name: canonical_name(name),
        }
    }
}

/// Returns the effect of each of a stylesheet's statements, in the same order.
pub fn effects(text: &str, statements: &[Statement]) -> Vec<Effect> {
    let locals = local_variables(text, statements);
    statements
        .iter()
        .map(|statement| effect_of(statement, text, statements, &locals))
        .collect()
}

/// Returns how far the side effect of `statement` reaches: to the code that runs `Later`, or `Anywhere`, which includes
/// earlier tests. `statements` and `locals` are all the statements and local variables of its stylesheet.
fn effect_of(
    statement: &Statement,
    text: &str,
    statements: &[Statement],
    locals: &HashSet<LocalVariable>,
) -> Effect {
    let is_nested = statement.parent.is_some();
    match statement.kind(text) {
        // An `@extend` also changes the selectors of CSS that was written before it.
        StatementKind::Extend { .. } => Effect::Anywhere,
        // A nested `@import` may run inside a test, and we cannot see what the imported file does.
        StatementKind::Import(_) if is_nested => Effect::Anywhere,
        // True's `report` reads the results of all the tests before it.
        StatementKind::Include(include) if is_nested && include.name == "report" => {
            Effect::Anywhere
        }
        StatementKind::Assignment(assignment)
            if may_set_shared_variable(assignment, statement, text, statements, locals) =>
        {
            Effect::Later
        }
        // A module runs only when it is first loaded. So one `meta.load-css()` changes what a later one does.
        _ if mentions_loading(&text[statement.head.clone()]) => Effect::Later,
        _ => Effect::None,
    }
}

/// Returns every variable that a block may declare: by an assignment, as a parameter or as a loop's variable.
fn local_variables(text: &str, statements: &[Statement]) -> HashSet<LocalVariable> {
    let mut locals = HashSet::new();
    for (index, statement) in statements.iter().enumerate() {
        // An assignment declares a variable in the block around it. The others declare variables in their own block.
        match statement.kind(text) {
            StatementKind::Assignment(assignment) => {
                if let Some(outer_block) = statement.parent {
                    locals.insert(LocalVariable::new(outer_block, assignment.variable));
                }
            }
            StatementKind::Include(include) => {
                // These are the parameters of `@include name using ($a)`.
                for parameter in include.block_parameters() {
                    locals.insert(LocalVariable::new(index, parameter.name));
                }
            }
            StatementKind::Mixin(callable) | StatementKind::Function(callable) => {
                locals.extend(variables_in(callable.after_name.text, index));
            }
            StatementKind::Each(rule) => locals.extend(variables_in(rule.prelude.text, index)),
            StatementKind::For(rule) => locals.extend(variables_in(rule.prelude.text, index)),
            // No other statement declares a local variable.
            _ => {}
        }
    }
    locals
}

/// Returns each `$name` in `code`, which is a parameter list or a loop's head, as a local variable of `block`.
/// To be safe, that includes a variable that is only read there, such as `$list` in `$item in $list`.
fn variables_in(code: &str, block: usize) -> impl Iterator<Item = LocalVariable> {
    code.match_indices('$').map(move |(dollar, _)| {
        let name_start = dollar + "$".len();
        let name_end = name_start + name_length(&code[name_start..]);
        LocalVariable::new(block, &code[dollar..name_end])
    })
}

/// Returns whether an assignment may set a variable that outlives the test which runs it.
///
/// That is so for `$a: 1 !global` and `lib.$a: 1`. It is also so for the second assignment in
/// `@include describe { $a: 1; @include it { $a: 2; } }`, which sets the variable of the outer block.
fn may_set_shared_variable(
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
    // Walk outwards, and look for a variable of the same name outside the innermost closure.
    let mut has_left_closure = false;
    for block in statement.ancestors(statements) {
        if has_left_closure && locals.contains(&LocalVariable::new(block, assignment.name)) {
            return true;
        }
        has_left_closure = has_left_closure || is_closure(block);
    }
    false
}

/// Returns whether `code` may call `meta.load()` or `meta.load-css()`. We look only for the member's name, since the
/// user may have given `meta` another namespace.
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
