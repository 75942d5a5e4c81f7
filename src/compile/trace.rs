//! Reads a stack trace as Sass prints it.

/// One frame of a stack trace, such as `src/_a.scss 3:4  pad()`.
#[derive(Debug, PartialEq, Eq)]
pub struct TraceLine<'trace> {
    /// The stylesheet: a path, often relative, or a URL.
    pub name: &'trace str,
    pub line: usize,
    pub column: usize,
    /// What was running there, such as `pad()` or `root stylesheet`.
    pub member: &'trace str,
}

/// Returns the frames of a stack trace, innermost first. A line that is no frame is passed over.
pub fn parse_trace(trace: &str) -> impl Iterator<Item = TraceLine<'_>> {
    trace.lines().filter_map(parse_line)
}

/// Parses one frame of a stack trace, such as `src/_a.scss 3:4  pad()`. Returns `None` for any other text.
///
/// Its `name` is the stylesheet. Its `member`, after two spaces, is the function or mixin that was running.
fn parse_line(text: &str) -> Option<TraceLine<'_>> {
    // We read from the right: a file's name may hold any spaces, but a member never holds two in a row.
    let (place, member) = text.trim().rsplit_once("  ")?;
    let (name, position) = place.trim_end().rsplit_once(' ')?;
    let (line, column) = position.split_once(':')?;
    Some(TraceLine {
        name,
        line: line.parse().ok()?,
        column: column.parse().ok()?,
        member,
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_may_look_like_positions() {
        let lines: Vec<_> =
            parse_trace("  a  1:2 b.scss 3:4    root stylesheet\nnoise\n").collect();
        assert_eq!(
            lines,
            [TraceLine {
                name: "a  1:2 b.scss",
                line: 3,
                column: 4,
                member: "root stylesheet"
            }]
        );
    }
}
