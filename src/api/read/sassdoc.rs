//! Reads the SassDoc annotations that matter to a library's API: `@access` and `@deprecated`.
//!
//! SassDoc is written in `///` comments above a member. A *poster* is a block of them between two
//! `////` lines, and gives defaults for every member of its file.

/// What the SassDoc of a member, or the poster of a file, says.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Annotations {
    /// `Some(true)` for `@access private`, and `Some(false)` for any other `@access`.
    pub is_private: Option<bool>,
    pub is_deprecated: bool,
}

impl Annotations {
    /// Returns the annotations of a file's poster, or none if it has no poster.
    pub fn of_poster(text: &str) -> Self {
        let mut annotations = Self::default();
        if !text.contains("////") {
            return annotations;
        }
        // The poster is the `///` lines that follow the first `////` line.
        let poster_lines = text
            .lines()
            .map(str::trim)
            .skip_while(|line| *line != "////")
            .skip(1)
            .take_while(|line| is_doc_line(line));
        for line in poster_lines {
            annotations.read_line(line);
        }
        annotations
    }

    /// Returns the annotations in the `///` lines above the statement that starts at `offset`.
    pub fn above(text: &str, offset: usize) -> Self {
        let mut annotations = Self::default();
        let mut has_met_doc_line = false;
        let mut lines_upwards = text[..offset].rsplit('\n').map(str::trim);
        // The first item is the text before the statement on its own line.
        let shares_line_with_earlier_code = lines_upwards.next() != Some("");
        if shares_line_with_earlier_code {
            return annotations;
        }
        for line in lines_upwards {
            // A blank line or a linter's comment may stand between the SassDoc and its member.
            let is_filler = line.is_empty() || (line.starts_with("//") && !line.starts_with("///"));
            if is_doc_line(line) {
                has_met_doc_line = true;
                annotations.read_line(line);
            } else if has_met_doc_line || !is_filler {
                // We have passed the top of the SassDoc, or have reached code without finding any.
                break;
            }
        }
        annotations
    }

    /// Notes the annotation on one `///` line, if it has one that we know.
    fn read_line(&mut self, line: &str) {
        let mut words = line.trim_start_matches('/').split_whitespace();
        match words.next() {
            Some("@access") => self.is_private = Some(words.next() == Some("private")),
            Some("@deprecated") => self.is_deprecated = true,
            _ => {}
        }
    }
}

/// Returns whether a trimmed line is SassDoc, and not the `////` that bounds a poster.
fn is_doc_line(line: &str) -> bool {
    line.starts_with("///") && !line.starts_with("////")
}

#[cfg(test)]
mod tests {
    use super::*;

    fn above_last_line(text: &str) -> Annotations {
        Annotations::above(text, text.rfind("$a").unwrap())
    }

    #[test]
    fn sassdoc_belongs_only_to_the_statement_below_it() {
        let private = |text| above_last_line(text).is_private;
        assert_eq!(
            private("/// A.\n/// @access private\n// lint\n\n$a: 1;"),
            Some(true)
        );
        assert_eq!(private("/// @access private\n$b: 1;\n$a: 1;"), None);
        assert_eq!(private("/// @access private\n$b: 1; $a: 1;"), None);
        assert_eq!(private("/// Not @access private.\n$a: 1;"), None);
        assert_eq!(private("////\n/// @access private\n////\n\n$a: 1;"), None);
    }

    #[test]
    fn a_poster_ends_at_its_second_line_of_slashes() {
        let poster =
            Annotations::of_poster("////\n/// @access private\n////\n/// @deprecated\n$a: 1;");
        assert_eq!(
            poster,
            Annotations {
                is_private: Some(true),
                is_deprecated: false
            }
        );
    }
}
