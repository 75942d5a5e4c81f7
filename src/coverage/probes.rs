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
pub enum ProbeGoal {
    /// How often each probe runs, in a compile that raises no error. Each probe adds to a variable,
    /// and one signal at the end of the entry file gives all the counts.
    CountAtEnd,
    /// How often each probe runs, up to an error. Each run is a signal, for as long as our Sass
    /// library says that we are watching.
    CountEachRun,
    /// Which tests run each probe. A probe's first run in each test is a signal.
    FindTests,
}

/// Who keeps the counts of a compile's probes.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum ProbeBackend {
    /// A built-in engine, whose host function each probe calls.
    Engine,
    /// The Sass itself, in the generated module.
    Sass(ProbeGoal),
}

/// Returns the Sass statement of the probe with this number, without a `;`. `backend` says who does the counting.
pub fn probe_statement(number: usize, backend: ProbeBackend) -> String {
    let module = PROBES_MODULE;
    match backend {
        // The probe calls our function in the engine, which counts the call. The result goes to a private variable
        // (`$-…`) that is never read.
        ProbeBackend::Engine => format!("$-{module}: {ASK_FUNCTION}('{number}')"),
        // The probe adds one to its own counter in the module.
        ProbeBackend::Sass(ProbeGoal::CountAtEnd) => {
            format!("{module}.$p{number}: {module}.$p{number} + 1")
        }
        // `and` short-circuits, so the probe signals only while `$is-watched` is true. `$last` is never read.
        ProbeBackend::Sass(ProbeGoal::CountEachRun) => {
            format!("{module}.$last: {module}.$is-watched and {module}.signal-run({number})")
        }
        ProbeBackend::Sass(ProbeGoal::FindTests) => {
            // The probe signals only once in each test. Its variable holds the last test that ran it, and `signal-run`
            // returns the current test. Sass's `a and b or c` means "if a then b, else c", so the statement reads:
            // `last_test = if is_same_test { last_test } else { signal-run() }`.
            let last_test = format!("{module}.$p{number}");
            let is_same_test = format!("{last_test} == {module}.$test-id");
            format!("{last_test}: {is_same_test} and {last_test} or {module}.signal-run({number})")
        }
    }
}

/// Returns the source of the module that the statements from [`probe_statement`] refer to. It defines
/// their variables and functions, and a mixin `finish`, which the entry file includes at its end.
///
/// `probes` are the numbers of the probes in use. `state_url` is that of the module of our Sass
/// library that knows which test is running. It is `None` for a compile that runs no tests.
pub fn module_source(
    probes: impl Iterator<Item = usize>,
    goal: ProbeGoal,
    state_url: Option<&str>,
) -> String {
    match goal {
        ProbeGoal::CountAtEnd => module_that_counts(probes),
        ProbeGoal::CountEachRun => module_that_signals_each_run(state_url),
        ProbeGoal::FindTests => module_that_signals_once_per_test(probes, state_url),
    }
}

/// Returns a module with a counter for each probe, such as `$p3: 0`, and a mixin `finish` that
/// signals the values of all the counters.
fn module_that_counts(probes: impl Iterator<Item = usize>) -> String {
    let mut variables = String::new();
    let mut counts = String::new();
    for number in probes {
        // Writing to a `String` cannot fail.
        let _ = writeln!(variables, "$p{number}: 0;");
        // For probe 3 this is `3:#{$p3} `, which Sass prints as the probe's number and its count, such as `3:17 `.
        let _ = write!(counts, "{number}:#{{$p{number}}} ");
    }
    format!("{variables}@mixin finish {{ @debug '{SIGNAL_PREFIX}counts {counts}'; }}")
}

/// Returns a module for probes that signal each of their runs at once, so that an error loses no count.
///
/// A probe has to be an assignment, so the module has a variable `$last` that nothing reads.
fn module_that_signals_each_run(state_url: Option<&str>) -> String {
    let state = state_rules(state_url);
    // Nothing uses the result of `signal-run` here, so it returns `null`.
    let signal_function = signal_run_function("null");
    // The entry file always includes `finish`, which has nothing left to signal.
    format!("{state}; $last: null; @mixin finish {{}} {signal_function}")
}

/// Returns a module for probes that signal only their first run in each test.
///
/// Each probe has a variable, such as `$p3`, with the number of the last test that ran it.
fn module_that_signals_once_per_test(
    probes: impl Iterator<Item = usize>,
    state_url: Option<&str>,
) -> String {
    const NO_TEST_YET: &str = "-1";
    let mut variables = String::new();
    for number in probes {
        // Writing to a `String` cannot fail.
        let _ = writeln!(variables, "$p{number}: {NO_TEST_YET};");
    }
    let state = state_rules(state_url);
    // `signal-run` returns the number of the running test, which the probe stores in its variable.
    let signal_function = signal_run_function("state.$test-id");
    // The entry file always includes `finish`, which has nothing left to signal.
    format!("{state}; {variables}@mixin finish {{}} {signal_function}")
}

/// Returns the Sass rules that give the probes' module its `$is-watched` (whether probes should report just now) and
/// its `$test-id` (the running test). Both come from the module of our Sass library at `state_url`.
///
/// A compile that runs no tests has no `state_url`. Its probes always report.
fn state_rules(state_url: Option<&str>) -> String {
    match state_url {
        Some(url) => {
            format!("@forward \"{url}\" show $is-watched, $test-id; @use \"{url}\" as state")
        }
        None => "$is-watched: true".to_owned(),
    }
}

/// Returns the Sass function `signal-run($number)`, which signals one run of a probe and gives `result`.
fn signal_run_function(result: &str) -> String {
    let signal = format!("@debug '{SIGNAL_PREFIX}counts #{{$number}}:1'");
    format!("@function signal-run($number) {{ {signal}; @return {result}; }}")
}

/// Returns the line that a copy starts with, so that its probes can use the module.
pub fn use_rule(syntax: Syntax) -> String {
    let semicolon = semicolon_of(syntax);
    format!("@use '{PROBES_MODULE}'{semicolon}\n")
}

/// Returns the text to append to the copy of the entry file. It includes the `finish` mixin of the probes' module,
/// which signals any counts that were kept in variables.
pub fn finishing_include(syntax: Syntax) -> String {
    // In SCSS, the file's own last statement may lack its `;`, so one is put before the `@include`.
    let semicolon = semicolon_of(syntax);
    format!("\n{semicolon}@include {PROBES_MODULE}.finish\n")
}

/// Returns what ends a statement in this syntax, apart from a line break.
fn semicolon_of(syntax: Syntax) -> &'static str {
    if syntax == Syntax::Indented { "" } else { ";" }
}
