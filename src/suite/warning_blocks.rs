//! Judges `assert-warn` and `assert-no-warn`.

use super::blocks::wanted_text;
use super::signals::Signals;
use crate::compile::Message;
use crate::results::{Assertion, AssertionKind};

const GRASS_CANNOT_TELL: &str = "grass cannot judge this: it reports each `@warn` rule only the \
    first time it runs, and one has already run; use another engine";

fn is_warning(message: &Message) -> bool {
    !message.is_debug && !message.is_deprecation
}

pub fn judge(assertion: &mut Assertion, signals: &mut Signals, reports_repeats: bool) {
    let wants_warning = match assertion.kind {
        Some(AssertionKind::RaisesWarning) => true,
        Some(AssertionKind::RaisesNoWarning) => false,
        _ => return,
    };
    let Some(block) = assertion.id.and_then(|id| signals.blocks.get(&id)).cloned() else {
        return;
    };
    let wanted = assertion.expected.as_deref().and_then(wanted_text);
    let raised: Vec<usize> = block
        .clone()
        .filter(|&index| is_warning(&signals.messages[index]))
        .collect();
    let text = |index: usize| signals.messages[index].text.as_str();
    let matching: Vec<usize> = raised
        .iter()
        .copied()
        .filter(|&index| text(index).contains(wanted.unwrap_or_default()))
        .collect();
    let may_have_missed =
        || !reports_repeats && signals.messages[..block.end].iter().any(is_warning);

    let problem = match (wants_warning, matching.is_empty()) {
        (true, false) => None,
        (false, false) => Some("the block raised a warning"),
        _ if may_have_missed() => Some(GRASS_CANNOT_TELL),
        (false, true) => None,
        (true, true) if raised.is_empty() => Some("the block raised no warning"),
        (true, true) => Some("the block raised other warnings"),
    };
    let shown: Vec<String> = raised
        .iter()
        .map(|&index| format!("the warning: {}", text(index)))
        .collect();
    assertion.expected = Some(match wanted {
        _ if !wants_warning => "no warning".to_owned(),
        Some(text) => format!("a warning containing: {text}"),
        None => "any warning".to_owned(),
    });
    assertion.output = Some(if shown.is_empty() {
        "no warning".to_owned()
    } else {
        shown.join("\n")
    });
    assertion.details = problem.map(str::to_owned);
    assertion.passed = problem.is_none();
    // A failure shows the block's warnings itself.
    for index in if assertion.passed { matching } else { raised } {
        signals.is_consumed[index] = true;
    }
}
