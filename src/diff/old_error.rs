//! Words the compile error of an old side, whose files are not those on the disk.

use crate::compile::{CompileError, ErrorKind};
use crate::engines::resolve::{Disk, file_of, origin_of};
use crate::git::Checkout;
use crate::patterns::real_path;
use crate::report::{Places, excerpt, printable};

/// Follows the error of an old side that would compile without `fatalDeprecations`.
pub const FATAL_DEPRECATION_HINT: &str = "It fails only for a deprecation that `fatalDeprecations` makes fatal. \
    Leave that out until the old side is clean, or use `--against` a checkout whose configuration lacks it.";

/// Returns an error's message, with the line that the compiler quotes and its position.
/// The usual message cannot serve, because it quotes that line from today's file.
/// `past` is the commit's checkout, if the side comes from git.
pub fn message(error: &CompileError, places: &Places, past: Option<&Checkout>) -> String {
    // Of a file that we could not read for it, the compiler says only that it cannot find it.
    let mut text = match past.and_then(Checkout::take_unreadable_stylesheet) {
        Some(read_error) => printable(&read_error.to_string()).into_owned(),
        None => printable(&error.message).into_owned(),
    };
    let span = error.span.as_deref();
    let frames = places.frames_with(&error.trace, span);
    let Some(mut frame) = frames.into_iter().next() else {
        return text;
    };
    // A trace shortens the names of files, and a span has the whole path.
    if let Some(url) = span.and_then(|span| span.url.as_deref()) {
        let origin = origin_of(url);
        if file_of(&origin).is_some() {
            frame.origin = origin;
        }
    }
    if let Some(line) = quoted_line(error) {
        let numbered_lines = std::iter::once((frame.line, line));
        let marked_line = excerpt(numbered_lines, frame.line, frame.column);
        text += &format!("\n\n{marked_line}\n");
    }
    format!("{text}\n  {}", places.position(&frame))
}

/// Returns the line of Sass on which an error lies, if the compiler has sent it along.
fn quoted_line(error: &CompileError) -> Option<&str> {
    if let Some(line) = &error.context {
        return Some(line);
    }
    let lines_of_span = error.span.as_ref()?.context.as_ref()?;
    lines_of_span.lines().next()
}

/// Returns advice if a failed compile has looked for a file that git ignores, as it does generated ones.
pub fn ignored_file_hint(error: &CompileError, past: &Checkout) -> Option<String> {
    if error.kind != ErrorKind::Sass {
        return None;
    }
    let ignored_file = past.paths_asked().into_iter().find(|path| {
        let exists_only_today = path.is_file() && !past.is_file(path);
        exists_only_today && past.tree.ignores(&real_path(path))
    })?;
    let name = past.tree.name_of(&ignored_file);
    Some(format!(
        "Git ignores {name}, so no commit has it. If it is generated, check out the old side in \
        another folder, generate it there, and use `--against` that folder."
    ))
}
