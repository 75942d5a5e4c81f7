//! Words the compile error of an old side, whose files are not those on the disk.
//!
//! The *old side* is the compile of a stylesheet as it was before a change, usually from a git commit. A *frame* is
//! one line of a Sass stack trace, and a *span* is the stretch of source that Dart Sass attaches to an error.

use crate::compile::{CompileError, ErrorKind};
use crate::engines::resolve::{Disk, file_of, origin_of};
use crate::git::Checkout;
use crate::patterns::real_path;
use crate::report::{Frame, Places, excerpt, printable};

/// Follows the error of an old side that would compile without `fatalDeprecations`.
pub const FATAL_DEPRECATION_HINT: &str = "It fails only for a deprecation that `fatalDeprecations` makes fatal. \
    Leave that out until the old side is clean, or use `--against` a checkout whose configuration lacks it.";

/// Returns the text that a report shows for an error on the old side: the message, the line of Sass, and its
/// position.
///
/// Our usual wording reads that line from the file on disk, which may have changed since. So this one uses the line
/// that the compiler has sent with the error. `old_checkout` has the commit's files, if the side comes from git.
pub fn message(error: &CompileError, places: &Places, old_checkout: Option<&Checkout>) -> String {
    // If git could not give a stylesheet, the compiler says only that it is missing. Our own error says why.
    let read_error = old_checkout.and_then(Checkout::take_unreadable_stylesheet);
    let mut text = match read_error {
        Some(read_error) => printable(&read_error.to_string()).into_owned(),
        None => printable(&error.message).into_owned(),
    };
    let Some(frame) = innermost_frame(error, places) else {
        return text;
    };
    if let Some(line) = quoted_line(error) {
        let numbered_lines = std::iter::once((frame.line, line));
        let marked_line = excerpt(numbered_lines, frame.line, frame.column);
        text += &format!("\n\n{marked_line}\n");
    }
    format!("{text}\n  {}", places.position(&frame))
}

/// Returns the place at which `error` was raised, or `None` if it has no stack trace.
fn innermost_frame(error: &CompileError, places: &Places) -> Option<Frame> {
    let span = error.span.as_deref();
    let mut frame = places.frames_with(&error.trace, span).into_iter().next()?;
    // A trace shortens the names of files, so we prefer the whole path in the span.
    if let Some(url) = span.and_then(|span| span.url.as_deref()) {
        let origin = origin_of(url);
        // The URL may be an importer's, and name no file. The frame then keeps its own name.
        if file_of(&origin).is_some() {
            frame.origin = origin;
        }
    }
    Some(frame)
}

/// Returns the line of Sass on which an error lies, if the compiler has sent it along.
fn quoted_line(error: &CompileError) -> Option<&str> {
    // The line may come as the error's own `context`. Dart Sass sends all the lines of the error's span instead.
    if let Some(line) = &error.context {
        return Some(line);
    }
    let lines_of_span = error.span.as_ref()?.context.as_ref()?;
    lines_of_span.lines().next()
}

/// Returns advice if the failed compile of the git commit `old_checkout` has looked for a file that git ignores.
///
/// Such a file is often generated. It is on disk but in no commit, which may be the reason for `error`.
pub fn ignored_file_hint(error: &CompileError, old_checkout: &Checkout) -> Option<String> {
    // A missing file gives an ordinary Sass error, and not a crash or a timeout.
    if error.kind != ErrorKind::Sass {
        return None;
    }
    let ignored_file = old_checkout.paths_asked().into_iter().find(|path| {
        let exists_only_today = path.is_file() && !old_checkout.is_file(path);
        exists_only_today && old_checkout.tree.ignores(&real_path(path))
    })?;
    let name = old_checkout.tree.name_of(&ignored_file);
    Some(format!(
        "Git ignores {name}, so no commit has it. If it is generated, check out the old side in \
        another folder, generate it there, and use `--against` that folder."
    ))
}
