//! Groups the compile errors of `--diff`, so that a report prints each once. One mistake in a partial
//! can fail every stylesheet, and both sides of each.

use crate::diff::Compared;

/// One error, with all the compiles that it fails.
pub struct SharedError<'a> {
    /// The fullest of their messages.
    pub message: &'a str,
    pub compiles: Vec<FailedCompile<'a>>,
    identity: ErrorIdentity<'a>,
}

/// One side of one stylesheet that does not compile.
pub struct FailedCompile<'a> {
    pub file: &'a str,
    pub side_title: &'a str,
}

/// The parts of a message that tell its error from others. The rest varies between the compiles that
/// one error fails: they have their own stack traces, and an old side has a shorter excerpt.
#[derive(PartialEq, Eq)]
enum ErrorIdentity<'a> {
    /// An error with an excerpt of its Sass.
    Placed {
        first_line: &'a str,
        /// The line of Sass that the excerpt marks, without its number.
        marked_sass: &'a str,
        /// The innermost position, as in `_a.scss:3:5`.
        position: &'a str,
        /// Any paragraphs of advice after the stack trace.
        hints: Vec<&'a str>,
    },
    /// Any other error, with its whole message.
    Unplaced(&'a str),
}

impl<'a> ErrorIdentity<'a> {
    /// Picks the parts of an error message that are the same in each compile that the error fails.
    /// A message looks like this, and may end in paragraphs of hints:
    ///
    /// ```text
    /// Undefined variable.
    ///
    /// > 3 |   top: $a;
    ///     |        ^
    ///
    ///   _a.scss:3:8  some-mixin()
    /// ```
    ///
    /// A message in any other form is `Unplaced`, and is compared as a whole.
    fn of(message: &'a str) -> Self {
        let paragraphs: Vec<&str> = message.split("\n\n").collect();
        let [wording, excerpt, trace, hints @ ..] = paragraphs.as_slice() else {
            return Self::Unplaced(message);
        };
        let marked_line = excerpt.lines().find(|line| line.starts_with('>'));
        let Some((_number, marked_sass)) = marked_line.and_then(|line| line.split_once('|')) else {
            return Self::Unplaced(message);
        };
        let innermost_frame = trace.lines().next().unwrap_or_default().trim_start();
        Self::Placed {
            first_line: wording.lines().next().unwrap_or_default(),
            marked_sass,
            // Two spaces stand between the position and the name of the mixin or function.
            position: innermost_frame.split("  ").next().unwrap_or_default(),
            hints: hints.to_vec(),
        }
    }
}

/// Returns the distinct errors of `stylesheets`, in order of first appearance. Each lists the compiles that it fails.
///
/// One error's message varies between compiles, as in its stack trace. So errors are compared by an `ErrorIdentity`,
/// which leaves those parts out.
pub fn shared_errors<'a>(stylesheets: &[&'a Compared<'a>]) -> Vec<SharedError<'a>> {
    let mut shared: Vec<SharedError> = Vec::new();
    for stylesheet in stylesheets {
        for error in &stylesheet.errors {
            let identity = ErrorIdentity::of(&error.message);
            let compile = FailedCompile {
                file: &stylesheet.pair.file,
                side_title: error.side_title,
            };
            match shared.iter_mut().find(|known| known.identity == identity) {
                Some(known) => {
                    known.compiles.push(compile);
                    // The longest message is kept, since it shows the most context.
                    if error.message.len() > known.message.len() {
                        known.message = &error.message;
                    }
                }
                None => shared.push(SharedError {
                    message: &error.message,
                    compiles: vec![compile],
                    identity,
                }),
            }
        }
    }
    shared
}
