//! Splits CSS into a flat list of nodes. With no tree, no depth of nesting can overflow the stack.

use super::cursor::{bare_url_end, comment_end, name_end, skip_space, starts_comment, unit_end};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum NodeKind {
    Comment,
    Declaration,
    /// An at-rule with no block.
    Statement,
    /// The selector or at-rule before a `{`.
    Open,
    Close,
}

#[derive(Debug, Clone, Copy)]
pub struct Node<'css> {
    pub kind: NodeKind,
    /// The source, without the `;` or `{` that ends it.
    pub text: &'css str,
    pub offset: usize,
    /// How many blocks enclose the node. An `Open` and its `Close` have the same depth.
    pub depth: usize,
    /// Line breaks since the previous node, counted up to two.
    pub breaks_before: u8,
    /// Whether it stands in a block whose declarations make up names, in which case counts.
    pub keeps_case: bool,
}

impl Node<'_> {
    pub fn is_import_at(&self, depth: usize) -> bool {
        self.depth == depth && self.kind == NodeKind::Statement && self.text.starts_with("@import")
    }
}

#[derive(Debug, PartialEq, Eq)]
pub struct SyntaxError {
    pub offset: usize,
    pub found: String,
    pub sought: &'static str,
}

impl SyntaxError {
    fn new(offset: usize, found: &str, sought: &'static str) -> Self {
        Self {
            offset,
            found: found.to_owned(),
            sought,
        }
    }
}

pub fn scan(css: &str) -> Result<Vec<Node<'_>>, SyntaxError> {
    let mut nodes = Vec::new();
    let mut open_blocks: Vec<(usize, bool)> = Vec::new();
    let mut previous_end = if css.starts_with('\u{feff}') { 3 } else { 0 };
    loop {
        let offset = skip_space(css, previous_end);
        let (kind, text_end, end) = match css.as_bytes().get(offset) {
            None => break,
            Some(b';') => {
                previous_end = offset + 1;
                continue;
            }
            Some(b'}') if open_blocks.pop().is_none() => {
                return Err(SyntaxError::new(
                    offset,
                    "Unexpected }",
                    "a rule or a comment",
                ));
            }
            Some(b'}') => (NodeKind::Close, offset + 1, offset + 1),
            Some(_) if starts_comment(css, offset) => {
                let end = closed_comment_end(css, offset)?;
                (NodeKind::Comment, end, end)
            }
            Some(&first) => {
                let end = item_end(css, offset)?;
                match css.as_bytes().get(end) {
                    Some(b'{') => (NodeKind::Open, end, end + 1),
                    _ if first == b'@' => (NodeKind::Statement, end, end),
                    _ => (NodeKind::Declaration, end, end),
                }
            }
        };
        let breaks = css[previous_end..offset]
            .bytes()
            .filter(|&byte| byte == b'\n');
        let keeps_case = open_blocks
            .last()
            .is_some_and(|&(_, keeps_case)| keeps_case);
        nodes.push(Node {
            kind,
            text: &css[offset..text_end],
            offset,
            depth: open_blocks.len(),
            breaks_before: breaks.take(2).count() as u8,
            keeps_case,
        });
        if kind == NodeKind::Open {
            let makes_names = [":export", ":import(", "@font-feature-values"]
                .iter()
                .any(|name| css[offset..].starts_with(name));
            open_blocks.push((offset, keeps_case || makes_names));
        }
        previous_end = end;
    }
    match open_blocks.pop() {
        Some((offset, _)) => Err(SyntaxError::new(offset, "Unclosed block", "}")),
        None => Ok(nodes),
    }
}

fn closed_comment_end(css: &str, start: usize) -> Result<usize, SyntaxError> {
    comment_end(css, start).ok_or_else(|| SyntaxError::new(start, "Unclosed comment", "*/"))
}

/// Finds the `;`, `{` or `}` that ends the declaration or prelude at `start`.
fn item_end(css: &str, start: usize) -> Result<usize, SyntaxError> {
    let bytes = css.as_bytes();
    let holds_braces = bytes[start..].starts_with(b"--")
        && bytes.get(skip_space(css, name_end(css, start))) == Some(&b':');
    let (mut parentheses, mut braces) = (0_usize, 0_usize);
    let mut at = start;
    while let Some(&byte) = bytes.get(at) {
        match byte {
            b'(' => match bare_url_end(css, at) {
                Some(end) => at = end - 1,
                None => parentheses += 1,
            },
            b')' => parentheses = parentheses.saturating_sub(1),
            b'{' if holds_braces => braces += 1,
            b'}' if braces > 0 => braces -= 1,
            // Sass can print an unbalanced `(`. It must not swallow the results that follow.
            b';' | b'{' | b'}' if braces == 0 && (parentheses == 0 || ends_line(bytes, at)) => {
                break;
            }
            b'/' if starts_comment(css, at) => at = closed_comment_end(css, at)? - 1,
            b'"' | b'\'' | b'\\' => at = unit_end(css, at) - 1,
            _ => {}
        }
        at += 1;
    }
    Ok(at)
}

fn ends_line(bytes: &[u8], at: usize) -> bool {
    matches!(bytes.get(at + 1), Some(b'\n' | b'\r'))
}

#[cfg(test)]
mod tests {
    use super::NodeKind::*;
    use super::*;

    fn outline(css: &str) -> Vec<(NodeKind, &str)> {
        scan(css)
            .unwrap()
            .iter()
            .map(|node| (node.kind, node.text))
            .collect()
    }

    #[test]
    fn delimiters_inside_tokens_are_text() {
        assert_eq!(
            outline(r#"a\{{b:"};";c:url(x;/*y);--d:{e;f}}@g;"#),
            [
                (Open, r"a\{"),
                (Declaration, r#"b:"};""#),
                (Declaration, "c:url(x;/*y)"),
                (Declaration, "--d:{e;f}"),
                (Close, "}"),
                (Statement, "@g"),
            ]
        );
    }

    #[test]
    fn an_unbalanced_quote_or_parenthesis_ends_with_its_line() {
        for value in ["b: (", "b: it's"] {
            let css = format!("a {{\n{value};\n}}\n/* next */");
            assert_eq!(outline(&css)[1], (Declaration, value));
            assert_eq!(outline(&css)[3], (Comment, "/* next */"));
        }
    }

    #[test]
    fn errors_point_at_what_was_left_open() {
        assert_eq!(scan("a{} b{").unwrap_err().offset, 4);
        assert_eq!(scan("a{} /* b").unwrap_err().sought, "*/");
        assert_eq!(scan("a{}}").unwrap_err().offset, 3);
    }
}
