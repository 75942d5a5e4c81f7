//! What an update has changed, and what it has left.

use std::path::Path;

use super::edit::{Edit, Left};
use crate::patterns::{real_path, relative};
use crate::report::{Colour, count, cut, printable};

const MOST_LINES: usize = 6;

fn name(file: &str, cwd: &Path) -> String {
    let path = Path::new(file);
    printable(&if path.is_absolute() {
        relative(&real_path(cwd), path)
    } else {
        "<source string>".to_owned()
    })
    .into_owned()
}

/// With all of its lines if `is_whole`.
pub fn edit(edit: &Edit, cwd: &Path, is_whole: bool, colour: bool) -> String {
    let shown = &edit.lines[..if is_whole {
        edit.lines.len()
    } else {
        edit.lines.len().min(MOST_LINES)
    }];
    let indents = shown
        .iter()
        .filter(|it| !it[1..].trim().is_empty())
        .map(|it| it.len() - 1 - it[1..].trim_ascii_start().len());
    let indent = indents.min().unwrap_or_default();
    let mut text = format!("  {}:{}", name(&edit.file, cwd), edit.line);
    for line in shown {
        let (mark, code) = (
            &line[..1],
            printable(line.get(1 + indent..).unwrap_or_default()),
        );
        let line = format!(
            "{mark} {}",
            if is_whole {
                code.into_owned()
            } else {
                cut(&code)
            }
        );
        text.extend([
            "\n    ",
            &(if mark == "-" {
                Colour::Red
            } else {
                Colour::Green
            })
            .paint(line.trim_end(), colour),
        ]);
    }
    text.extend((edit.lines.len() > shown.len()).then(|| {
        format!(
            "\n    and {}",
            count(edit.lines.len() - shown.len(), "more line")
        )
    }));
    text
}

/// One block of text for each file that has changed, and one for what is left.
pub fn blocks(written: &[Edit], left: &[Left], cwd: &Path, colour: bool) -> Vec<String> {
    let mut blocks = Vec::new();
    for edits in written.chunk_by(|one, next| one.file == next.file) {
        let heading = format!(
            "Updated {} in {}:",
            count(edits.len(), "expectation"),
            name(&edits[0].file, cwd)
        );
        blocks.push(
            [heading]
                .into_iter()
                .chain(edits.iter().map(|it| edit(it, cwd, false, colour)))
                .collect::<Vec<_>>()
                .join("\n"),
        );
    }
    let mut left: Vec<_> = left
        .iter()
        .map(|it| (name(&it.file, cwd), it.line, printable(&it.reason)))
        .collect();
    left.sort();
    left.dedup();
    if !left.is_empty() {
        let lines = left.iter().map(|(file, line, reason)| {
            format!(
                "\n  {file}{}: {reason}",
                line.map(|it| format!(":{it}")).unwrap_or_default()
            )
        });
        blocks.push(Colour::Yellow.paint("Not updated:", colour) + &lines.collect::<String>());
    }
    blocks
}
