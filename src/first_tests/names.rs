//! Names a test after its call.

use super::arguments::WrittenCall;

/// How long an argument may be in the name of a test, in bytes. A longer one is cut short.
const LONGEST_ARGUMENT: usize = 40;

/// How long the arguments in a name may be before the rest of them are left out.
const LONGEST_ARGUMENT_LIST: usize = 60;

/// Returns the name of the test for a call of the member `callee`: the call itself, without its long parts.
pub fn name_of_test(callee: &str, call: &WrittenCall) -> String {
    let mut arguments: Vec<String> = Vec::new();
    for argument in &call.arguments {
        if arguments.concat().len() > LONGEST_ARGUMENT_LIST {
            arguments.push("...".to_owned());
            break;
        }
        // An unquoted string is passed as `#{'a b'}`, which a name would have to escape.
        let interpolated = argument
            .value
            .strip_prefix("#{")
            .and_then(|rest| rest.strip_suffix('}'));
        let value = shortened(interpolated.unwrap_or(&argument.value));
        arguments.push(format!("{}{value}", argument.label));
    }
    // True writes the name into a CSS comment, which `*/` would end.
    format!("{callee}({})", arguments.join(", ")).replace("*/", "* /")
}

/// Cuts a long value short after a word, and closes what is still open there: `(a: 1, ...)`.
fn shortened(value: &str) -> String {
    let is_variable = value.contains('$') && !value.contains(' ');
    if value.len() <= LONGEST_ARGUMENT || is_variable {
        return value.to_owned();
    }
    let start: String = value.chars().take(LONGEST_ARGUMENT - 8).collect();
    let cut = start
        .rfind(", ")
        .map(|comma| comma + 2)
        .or(start.rfind(' ').map(|space| space + 1));
    let kept = &start[..cut.unwrap_or(start.len())];

    let mut closers = Vec::new();
    for character in kept.chars() {
        match character {
            _ if closers.last() == Some(&character) => _ = closers.pop(),
            '(' => closers.push(')'),
            '[' => closers.push(']'),
            '"' | '\'' => closers.push(character),
            _ => {}
        }
    }
    format!("{kept}...{}", String::from_iter(closers.iter().rev()))
}
