//! The `- Expected` / `+ Received` diff.

use std::time::{Duration, Instant};

use similar::algorithms::{Capture, myers};
use similar::{DiffOp, DiffTag};

/// After this long the diff is still right, but may no longer be the shortest.
const SEARCH_TIME: Duration = Duration::from_millis(200);

/// The prefix of a line, and the terminal codes that turn its colour on and off.
struct Style(char, u8, u8);
const EXPECTED: Style = Style('-', 32, 39);
const RECEIVED: Style = Style('+', 31, 39);
const COMMON: Style = Style(' ', 2, 22);

pub fn diff(expected: &str, received: &str, colour: bool) -> String {
    let (old, new) = (lines(expected), lines(received));
    let mut out = String::new();
    let mut write = |style: &Style, lines: &[&str]| {
        for line in lines {
            write_line(&mut out, style, line, colour);
        }
    };
    write(&EXPECTED, &["Expected"]);
    write(&RECEIVED, &["Received"]);
    write(&COMMON, &[""]);
    let is_change = |step: &DiffOp| step.tag() != DiffTag::Equal;
    for run in steps(&old, &new).chunk_by(|one, next| is_change(one) && is_change(next)) {
        if is_change(&run[0]) {
            run.iter().for_each(|step| write(&EXPECTED, &old[step.old_range()]));
            run.iter().for_each(|step| write(&RECEIVED, &new[step.new_range()]));
        } else {
            write(&COMMON, &old[run[0].old_range()]);
        }
    }
    if old.is_empty() && new.is_empty() {
        out.push('\n');
    }
    out
}

fn lines(text: &str) -> Vec<&str> {
    if text.is_empty() { Vec::new() } else { text.split('\n').collect() }
}

fn steps(old: &[&str], new: &[&str]) -> Vec<DiffOp> {
    let mut capture = Capture::new();
    let deadline = Some(Instant::now() + SEARCH_TIME);
    let Ok(()) = myers::diff_deadline(&mut capture, old, 0..old.len(), new, 0..new.len(), deadline);
    capture.into_ops()
}

fn write_line(out: &mut String, &Style(prefix, on, off): &Style, line: &str, colour: bool) {
    let text = match (prefix, line) {
        (' ', "") => return out.push('\n'),
        (_, "") => prefix.to_string(),
        _ => format!("{prefix} {line}"),
    };
    if colour {
        out.push_str(&format!("\x1b[{on}m{text}\x1b[{off}m\n"));
    } else {
        out.extend([&text, "\n"]);
    }
}
