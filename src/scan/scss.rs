//! Statements in SCSS.

use super::tokens::{comment_end, head_end};
use super::{Ignores, Statement};

pub fn scan(text: &str) -> Result<Vec<Statement>, usize> {
    let mut statements: Vec<Statement> = Vec::new();
    let (mut at, mut parent, mut ignores) = (0, None::<usize>, Ignores::default());
    while let Some(&byte) = text.as_bytes().get(at) {
        if byte.is_ascii_whitespace() || byte == b';' {
            at += 1;
        } else if let Some(end) = comment_end(text, at).transpose()? {
            ignores.read(&text[at..end]);
            at = end;
        } else if byte == b'}' {
            let closed = &mut statements[parent.ok_or(at)?];
            at += 1;
            (closed.end, parent, ignores) = (at, closed.parent, Ignores::default());
        } else {
            let (stop, last) = head_end(text, at, b";{}")?;
            let block_start = text[stop..].starts_with('{').then_some(stop + 1);
            statements.push(ignores.take(at..last, block_start, parent));
            parent = block_start.map(|_| statements.len() - 1).or(parent);
            at = block_start.unwrap_or(stop);
        }
    }
    parent.map_or(Ok(()), |open| Err(statements[open].head.start))?;
    Ok(statements)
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
            ["a { b {}", "a {} }", "a: 'b", "/* a"].map(|text| scan(text).unwrap_err()),
            [0, 5, 3, 0]
        );
    }
}
