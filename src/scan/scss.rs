//! Finds the statements of a stylesheet in SCSS, where braces and semicolons end them.
//!
//! A statement's *head* is its text up to its block or its `;`, such as `@if $a` in `@if $a { … }`.

use std::mem::take;

use super::delimiters::{comment_end, find_delimiter};
use super::statement::IgnoreComments;
use super::{Statement, Unclosed};

/// Returns the statements of an SCSS stylesheet at every depth, as a flat list in the order in which they start.
/// Fails at a stray `}`, or at a block, string or comment that is never closed.
pub fn scan(text: &str) -> Result<Vec<Statement>, Unclosed> {
    let mut statements: Vec<Statement> = Vec::new();
    // The index of the statement whose block we are in.
    let mut open_block: Option<usize> = None;
    // Notes comments such as `// istanbul ignore next`, which exempt the next statement from coverage or mutation.
    let mut ignores = IgnoreComments::default();
    let mut offset = 0;
    while let Some(&byte) = text.as_bytes().get(offset) {
        if byte.is_ascii_whitespace() || byte == b';' {
            offset += 1;
        } else if let Some(end) = comment_end(text, offset)? {
            ignores.read(&text[offset..end]);
            offset = end;
        } else if byte == b'}' {
            // The current block ends, and we are back in the one around it.
            let Some(closed) = open_block else {
                return Err(Unclosed { offset });
            };
            offset += 1;
            statements[closed].end = offset;
            open_block = statements[closed].parent;
            ignores = IgnoreComments::default();
        } else {
            // A new statement starts. If a `{` ends its head, we enter its block.
            let delimiter = find_delimiter(text, offset, b";{}")?;
            // `code_end` leaves out any white space and comments before the delimiter.
            let head = offset..delimiter.code_end;
            let block_start = None;
            let ignores_for_statement = take(&mut ignores);
            let mut statement =
                Statement::new(head, block_start, open_block, ignores_for_statement);
            offset = delimiter.offset;
            if text[offset..].starts_with('{') {
                offset += 1;
                statement.block_start = Some(offset);
                open_block = Some(statements.len());
            }
            statements.push(statement);
        }
    }
    match open_block {
        Some(unclosed) => Err(Unclosed {
            offset: statements[unclosed].head.start,
        }),
        None => Ok(statements),
    }
}

#[cfg(test)]
mod tests {
    use super::scan;

    #[test]
    fn hidden_delimiters_end_nothing() {
        let heads = [
            r#"$a: "}#{"{;"}""#,
            "b: url(//c;{)",
            "--d: { e; // }",
            "f: (g; // )\n)",
            r"h\{ #{i}",
            "j: k /* ; */ l",
        ];
        for head in heads {
            let text = format!("x {{ {head}; y: z }}");
            let found: Vec<_> = scan(&text)
                .unwrap()
                .into_iter()
                .map(|statement| &text[statement.head])
                .collect();
            assert_eq!(found, ["x", head, "y: z"]);
        }
    }

    #[test]
    fn what_is_left_open_is_an_error() {
        assert_eq!(
            ["a { b {}", "a {} }", "a: 'b", "/* a"].map(|text| scan(text).unwrap_err().offset),
            [0, 5, 3, 0]
        );
    }
}
