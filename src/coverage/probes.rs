//! Writes the Sass of the probes, and of the module that they use.
//!
//! A *probe* is a statement that we insert into a copy of a stylesheet, to count how often its
//! position runs. Each is an assignment, since a variable may be set wherever any statement may
//! stand. A *signal* is a `@debug` message that is meant for us, and that survives an error.
//!
//! On a built-in engine a probe calls a function of ours, and the engine counts. On Dart Sass such a
//! call would take a round trip between processes for every statement that runs. So there a probe is
//! plain Sass, which keeps its state in a generated module and reports through signals.

use std::fmt::Write;

use crate::compile::{ASK_FUNCTION, SIGNAL_PREFIX, Syntax};

/// Both the URL and the namespace of the module that the probes use.
pub const PROBES_MODULE: &str = "sass-true-rs-probes";

/// What the probes of a compile are to find out. It decides how they report on Dart Sass.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Counting {
    /// How often each probe runs, in a compile that raises no error. Each probe adds to a variable,
    /// and one signal at the end of the entry file gives all the totals.
    Totals,
    /// How often each probe runs, up to an error. Each hit is a signal, for as long as our Sass
    /// library says that we are watching.
    Hits,
    /// Which tests run each probe. A probe's first hit in each test is a signal.
    Reach,
}

/// Who keeps the counts of a compile's probes.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Counter {
    /// A built-in engine, whose host function each probe calls.
    Engine,
    /// The Sass itself, in the generated module.
    Sass(Counting),
}

/// Returns the Sass statement of the probe with this number, without a `;`.
pub fn probe_statement(number: usize, counter: Counter) -> String {
    let module = PROBES_MODULE;
    match counter {
        Counter::Engine => format!("$-{module}: {ASK_FUNCTION}('{number}')"),
        Counter::Sass(Counting::Totals) => format!("{module}.$p{number}: {module}.$p{number} + 1"),
        Counter::Sass(Counting::Hits) => {
            format!("{module}.$last: {module}.$is-watched and {module}.hit({number})")
        }
        Counter::Sass(Counting::Reach) => {
            // The probe's variable holds the last test that ran it. `hit` is called for a new test.
            let last_test = format!("{module}.$p{number}");
            let is_same_test = format!("{last_test} == {module}.$test-id");
            format!("{last_test}: {is_same_test} and {last_test} or {module}.hit({number})")
        }
    }
}

/// Returns the source of the module in which the probes keep their state.
///
/// `probes` are the numbers of the probes in use. `state_url` is that of the module of our Sass
/// library that knows which test is running. It is `None` for a compile that runs no tests.
///
/// Each form of the module has a mixin `finish`, which the entry file includes at its end.
pub fn module_source(
    probes: impl Iterator<Item = usize>,
    counting: Counting,
    state_url: Option<&str>,
) -> String {
    match counting {
        Counting::Totals => module_for_totals(probes),
        Counting::Hits => {
            let state = state_rules(state_url);
            let hit = hit_function("null");
            format!("{state}; $last: null; @mixin finish {{}} {hit}")
        }
        Counting::Reach => {
            let state = state_rules(state_url);
            let mut variables = String::new();
            for number in probes {
                // No test has the number -1.
                let _ = writeln!(variables, "$p{number}: -1;");
            }
            let hit = hit_function("state.$test-id");
            format!("{state}; {variables}@mixin finish {{}} {hit}")
        }
    }
}

/// Returns a module with a counter for each probe, and a mixin `finish` that signals all of them.
fn module_for_totals(probes: impl Iterator<Item = usize>) -> String {
    let mut variables = String::new();
    let mut totals = String::new();
    for number in probes {
        // Writing to a `String` cannot fail.
        let _ = writeln!(variables, "$p{number}: 0;");
        let _ = write!(totals, "{number}:#{{$p{number}}} ");
    }
    format!("{variables}@mixin finish {{ @debug '{SIGNAL_PREFIX}counts {totals}'; }}")
}

/// Returns the Sass that gives the probes `$is-watched` and `$test-id`, from our Sass library.
///
/// Without a `state_url` no test says when to watch, so the whole compile is watched.
fn state_rules(state_url: Option<&str>) -> String {
    match state_url {
        Some(url) => {
            format!("@forward \"{url}\" show $is-watched, $test-id; @use \"{url}\" as state")
        }
        None => "$is-watched: true".to_owned(),
    }
}

/// Returns the Sass function `hit($number)`, which signals one run of a probe and gives `result`.
fn hit_function(result: &str) -> String {
    let signal = format!("@debug '{SIGNAL_PREFIX}counts #{{$number}}:1'");
    format!("@function hit($number) {{ {signal}; @return {result}; }}")
}

/// Returns the line that a copy starts with, so that its probes can use the module.
pub fn use_rule(syntax: Syntax) -> String {
    let semicolon = semicolon_of(syntax);
    format!("@use '{PROBES_MODULE}'{semicolon}\n")
}

/// Returns the lines that the copy of the entry file ends with, which signal any totals.
pub fn finishing_include(syntax: Syntax) -> String {
    // The file's own last statement may lack its semicolon.
    let semicolon = semicolon_of(syntax);
    format!("\n{semicolon}@include {PROBES_MODULE}.finish\n")
}

/// Returns what ends a statement in this syntax, apart from a line break.
fn semicolon_of(syntax: Syntax) -> &'static str {
    if syntax == Syntax::Indented { "" } else { ";" }
}
