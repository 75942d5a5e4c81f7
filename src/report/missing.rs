//! What `contains` and `contains-string` did not find, and what stands there instead.

use super::lines::{against, cut, cut_start, first_lines};
use super::text::count;
use crate::judge::{Instead, Missing};

const MOST_MISSING: usize = 8;
const MOST_OUTPUT_LINES: usize = 10;

fn listed(items: impl ExactSizeIterator<Item = String>) -> String {
    let more = items
        .len()
        .checked_sub(MOST_MISSING)
        .filter(|more| *more > 0)
        .map(|more| format!("  and {more} more\n"));
    ["Missing from the output:\n".to_owned()]
        .into_iter()
        .chain(items.take(MOST_MISSING))
        .chain(more)
        .collect()
}

pub fn missing_items(missing: &[Missing], colour: bool) -> String {
    listed(missing.iter().map(
        |Missing {
             within,
             item,
             instead,
             ..
         }| {
            let (item, instead) = match instead {
                Instead::Declarations(others) => match &others[..] {
                    [] => (cut(item), String::new()),
                    [only] => (
                        against(item, only, colour),
                        format!("found instead: {}", against(only, item, colour)),
                    ),
                    _ => (
                        cut(item),
                        format!("found instead: {}", cut(&others.join("; "))),
                    ),
                },
                Instead::Blocks(others) if others.is_empty() => {
                    (cut(item), "the output has no such block".to_owned())
                }
                Instead::Blocks(others) => (
                    cut(item),
                    format!(
                        "the output has no such block; its blocks there include {}",
                        cut(&others.join(" | "))
                    ),
                ),
            };
            let opening = cut_start(
                &within
                    .iter()
                    .map(|link| format!("{link} {{ "))
                    .collect::<String>(),
            );
            let closing = " }".repeat(within.len());
            let joint = if opening.len() + item.len() > 150 {
                "\n    "
            } else {
                ""
            };
            format!("  {opening}{joint}{item}{closing}\n")
                + &if instead.is_empty() {
                    instead
                } else {
                    format!("    {instead}\n")
                }
        },
    ))
}

pub fn missing_strings(strings: &[&str], output: &str) -> String {
    let Some(first) = strings.first() else {
        return String::new();
    };
    let list = listed(strings.iter().map(|text| format!("  \"{}\"\n", cut(text))));
    // A long output is shown from where the most of the first string is found.
    let ends: Vec<usize> = first.char_indices().map(|(at, _)| at).skip(1).collect();
    let found = ends.partition_point(|&end| output.contains(&first[..end]));
    let nearest = found
        .checked_sub(1)
        .and_then(|last| output.find(&first[..ends[last]]))
        .unwrap_or(0);
    let is_long = output.lines().count() > MOST_OUTPUT_LINES;
    let skipped = if is_long {
        output[..nearest].matches('\n').count().saturating_sub(2)
    } else {
        0
    };
    let shown = first_lines(
        &output.lines().skip(skipped).collect::<Vec<_>>().join("\n"),
        MOST_OUTPUT_LINES,
    );
    match skipped {
        _ if output.is_empty() => format!("{list}\nThere is no output.\n"),
        0 => format!("{list}\nThe output:\n{shown}"),
        _ => format!(
            "{list}\nThe output, after {}:\n{shown}",
            count(skipped, "line")
        ),
    }
}
