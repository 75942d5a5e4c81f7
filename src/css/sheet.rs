//! Splits CSS into a flat list of nodes. A node is a declaration, a comment, an at-rule without a block
//! (`Statement`), the text before a `{` (`Open`), or a `}` (`Close`). So `a { top: 0 }` gives three nodes.
//!
//! With no tree, no depth of nesting can overflow the stack. Offsets are in bytes.

use super::cursor::{
    char_or_literal_end, comment_end, name_end, skip_space, starts_comment, unquoted_url_end,
};

/// The blocks whose declarations define names of the author's own, so that their case counts.
const CASE_SENSITIVE_BLOCKS: [&str; 3] = [":export", ":import(", "@font-feature-values"];

/// What sort of thing a node is.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum NodeKind {
    Comment,
    Declaration,
    /// An at-rule with no block.
    Statement,
    /// The selector or at-rule before a `{`.
    Open,
    /// The `}` that ends a block.
    Close,
}

/// A comment, a declaration, an at-rule, or the start or the end of a block.
#[derive(Debug, Clone, Copy)]
pub struct Node<'css> {
    pub kind: NodeKind,
    /// The source, without the `;` or `{` that ends it.
    pub text: &'css str,
    /// The byte at which it starts in the CSS.
    pub offset: usize,
    /// How many blocks enclose the node. An `Open` and its `Close` have the same depth.
    pub depth: usize,
    /// How many line breaks stand between the previous node and this one, counted up to two.
    pub breaks_before: u8,
    /// Whether it stands in a block such as `:export`, in which the case of a property counts.
    pub keeps_case: bool,
}

impl Node<'_> {
    /// Returns whether the node is an `@import` inside exactly `depth` blocks.
    pub fn is_import_at(&self, depth: usize) -> bool {
        self.depth == depth && self.kind == NodeKind::Statement && self.text.starts_with("@import")
    }
}

/// Why some CSS cannot be read.
#[derive(Debug, PartialEq, Eq)]
pub struct SyntaxError {
    /// The byte of the CSS at which the fault starts.
    pub offset: usize,
    /// What is wrong there, such as "Unclosed block".
    pub found: String,
    /// What should have come instead, such as `}`.
    pub sought: &'static str,
}

impl SyntaxError {
    /// Makes the error for the fault at `offset`. `found` says what is wrong there, and `sought` what was expected.
    fn new(offset: usize, found: &str, sought: &'static str) -> Self {
        Self {
            offset,
            found: found.to_owned(),
            sought,
        }
    }
}

/// Returns the nodes of `css` in order. Fails if its braces do not match, or a comment is not closed.
pub fn scan(css: &str) -> Result<Vec<Node<'_>>, SyntaxError> {
    let mut nodes = Vec::new();
    let mut open_blocks: Vec<UnclosedBlock> = Vec::new();
    let mut previous_end = byte_order_mark_length(css);
    loop {
        let offset = skip_space(css, previous_end);
        if offset == css.len() {
            break;
        }
        // A semicolon is no part of any node.
        if css[offset..].starts_with(';') {
            previous_end = offset + 1;
            continue;
        }

        let (kind, text) = read_node(css, offset)?;
        if kind == NodeKind::Close {
            let closed_block = open_blocks.pop();
            if closed_block.is_none() {
                return Err(SyntaxError::new(
                    offset,
                    "Unexpected }",
                    "a rule or a comment",
                ));
            }
        }
        let node = Node {
            kind,
            text,
            offset,
            depth: open_blocks.len(),
            // The layout needs to know only whether there is no line break, one, or a blank line.
            breaks_before: count_up_to_two_breaks(&css[previous_end..offset]),
            // In a block such as `:export`, the case of property names counts.
            keeps_case: open_blocks.last().is_some_and(|block| block.keeps_case),
        };
        previous_end = offset + text.len();
        if kind == NodeKind::Open {
            // The `{` is no part of the node's text.
            previous_end += "{".len();
            open_blocks.push(UnclosedBlock::opened_by(&node));
        }
        nodes.push(node);
    }
    match open_blocks.pop() {
        Some(block) => Err(SyntaxError::new(block.offset, "Unclosed block", "}")),
        None => Ok(nodes),
    }
}

/// Returns the length in bytes of the byte order mark that `css` starts with, or zero if it has none.
fn byte_order_mark_length(css: &str) -> usize {
    const BYTE_ORDER_MARK: char = '\u{feff}';
    if css.starts_with(BYTE_ORDER_MARK) {
        BYTE_ORDER_MARK.len_utf8()
    } else {
        0
    }
}

/// A block whose `}` has not been read yet.
struct UnclosedBlock {
    /// Where its selector or at-rule starts.
    offset: usize,
    /// Whether the case of the properties in it counts.
    keeps_case: bool,
}

impl UnclosedBlock {
    /// Returns the record of the block that `node` opens.
    ///
    /// In a few blocks, such as CSS Modules' `:export`, the properties are names of the author's own, so their case
    /// counts. A nested block inherits that through `node.keeps_case`.
    fn opened_by(node: &Node) -> Self {
        let is_case_sensitive = CASE_SENSITIVE_BLOCKS
            .iter()
            .any(|name| node.text.starts_with(name));
        Self {
            offset: node.offset,
            keeps_case: node.keeps_case || is_case_sensitive,
        }
    }
}

/// Returns the kind and the text of the node that starts at `start`.
fn read_node(css: &str, start: usize) -> Result<(NodeKind, &str), SyntaxError> {
    if css[start..].starts_with('}') {
        return Ok((NodeKind::Close, &css[start..=start]));
    }
    if starts_comment(css, start) {
        let end = closed_comment_end(css, start)?;
        return Ok((NodeKind::Comment, &css[start..end]));
    }
    let end = find_terminator(css, start)?;
    let kind = if css[end..].starts_with('{') {
        NodeKind::Open
    } else if css[start..].starts_with('@') {
        NodeKind::Statement
    } else {
        NodeKind::Declaration
    };
    Ok((kind, &css[start..end]))
}

/// Counts the line breaks in some white space, and stops at two, which make a blank line.
fn count_up_to_two_breaks(space: &str) -> u8 {
    let breaks = space.bytes().filter(|&byte| byte == b'\n');
    breaks.take(2).count() as u8
}

/// Returns the end of the comment that opens at `start`, or an error if it is never closed.
fn closed_comment_end(css: &str, start: usize) -> Result<usize, SyntaxError> {
    comment_end(css, start).ok_or_else(|| SyntaxError::new(start, "Unclosed comment", "*/"))
}

/// Returns the offset of the `;`, `{` or `}` that ends the declaration, selector or at-rule at `start`, or the end of
/// the CSS if there is none. Those inside strings, comments and parentheses do not count. Fails on an unclosed
/// comment.
fn find_terminator(css: &str, start: usize) -> Result<usize, SyntaxError> {
    // Only the value of a custom property may have braces of its own, as in `--a: { b; c }`.
    let may_hold_braces = starts_custom_property(css, start);
    let mut open_parentheses = 0_usize;
    let mut open_braces = 0_usize;
    let mut offset = start;
    while let Some(&byte) = css.as_bytes().get(offset) {
        let mut next = offset + 1;
        match byte {
            // An unquoted `url(a;b)` may hold any character, so it is skipped as a whole.
            b'(' => match unquoted_url_end(css, offset) {
                Some(url_end) => next = url_end,
                None => open_parentheses += 1,
            },
            b')' => open_parentheses = open_parentheses.saturating_sub(1),
            b'{' if may_hold_braces => open_braces += 1,
            b'}' if open_braces > 0 => open_braces -= 1,
            b';' | b'{' | b'}' if open_braces == 0 && open_parentheses == 0 => break,
            // Sass can print an unbalanced `(`. So that it does not swallow the lines that follow, a terminator at the
            // end of a line counts even inside parentheses.
            b';' | b'{' | b'}' if open_braces == 0 && css[next..].starts_with(['\n', '\r']) => {
                break;
            }
            b'/' if starts_comment(css, offset) => next = closed_comment_end(css, offset)?,
            // Skip a whole string, or an escaped character.
            b'"' | b'\'' | b'\\' => next = char_or_literal_end(css, offset),
            _ => {}
        }
        offset = next;
    }
    Ok(offset)
}

/// Returns whether a custom property, such as `--name: value`, starts at `start`.
fn starts_custom_property(css: &str, start: usize) -> bool {
    if !css[start..].starts_with("--") {
        return false;
    }
    let after_name = skip_space(css, name_end(css, start));
    css[after_name..].starts_with(':')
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
