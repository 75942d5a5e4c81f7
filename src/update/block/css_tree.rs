//! Represents CSS as a tree of *items*: rules, declarations, comments, and at-rules without a block.
//!
//! An item's `head` is its own text, without its children. In `a { top: 0 }`, the rule has the head `a`, and the
//! declaration has the head `top: 0`. An item's `content` is a declaration's value, or a summary of a rule's
//! children. An item with no children is a *leaf*.
//!
//! The tree is built from a flat list of *nodes*, in which a rule is an `Open` node, the nodes of its children,
//! and a `Close` node. The *wrapper* is the `.test-output` rule that the Sass test library puts around a block.

use crate::css::{Node, NodeKind, node_text, with_tight_slashes};

/// How deeply rules may nest. The editor recurses into rules, so this limit protects the stack.
const MAX_DEPTH: usize = 32;

/// The selector of the rule that the library puts around an `output` or an `expect` block.
pub const WRAPPER: &str = ".test-output";

/// A rule with its children, a declaration, a comment, or an at-rule without a block.
pub struct CssItem<'a> {
    pub node: &'a Node<'a>,
    /// A rule's text before its `{`, or all the text of another item, in the spelling that is compared.
    pub head: String,
    /// A declaration's value, or the fingerprints of a rule's children. Other items have none.
    pub content: String,
    pub children: Vec<CssItem<'a>>,
    /// Whether it is a comment on the same line as the item before it.
    pub is_trailing: bool,
    /// The selector list of the innermost style rule around it, or nothing if there is none.
    pub enclosing_selector: String,
    /// The heads of the at-rules around it, one after the other.
    pub enclosing_at_rules: String,
}

impl<'a> CssItem<'a> {
    /// Returns the item for one node, without any children.
    pub fn new(node: &'a Node<'a>) -> Self {
        // `--a: 1 / 2` and `--a: 1/2` must compare as equal, so the head drops such spaces.
        let head = with_tight_slashes(&node_text(node));
        let content = match head.split_once(':') {
            Some((_, value)) if node.kind == NodeKind::Declaration => value.to_owned(),
            _ => String::new(),
        };
        Self {
            node,
            head,
            content,
            children: Vec::new(),
            is_trailing: false,
            enclosing_selector: String::new(),
            enclosing_at_rules: String::new(),
        }
    }

    /// Builds the top-level items from a flat list of nodes. Returns `None` if they nest too deeply, or if
    /// a `Close` node has no `Open` node.
    pub fn tree(nodes: &'a [Node<'a>]) -> Option<Vec<Self>> {
        // A stack of lists: first the top-level items, and then the children of each rule that is still open.
        // While we read `a { top: 0`, it is `[[a], [top: 0]]`. So a list's parent ends the list before it.
        let mut levels: Vec<Vec<Self>> = vec![Vec::new()];
        for node in nodes {
            if node.kind == NodeKind::Close {
                let children = levels.pop()?;
                let outer_level = levels.last_mut()?;
                let closed_rule = outer_level.last_mut()?;
                closed_rule.content = children.iter().map(Self::fingerprint).collect();
                closed_rule.children = children;
                continue;
            }

            let (siblings, outer_levels) = levels.split_last_mut()?;
            let open_rule = outer_levels.last().and_then(|level| level.last());
            let item = match open_rule {
                Some(parent) => Self::child_of(parent, node, siblings),
                None => Self::new(node),
            };
            siblings.push(item);

            if node.kind == NodeKind::Open {
                levels.push(Vec::new());
            }
            if levels.len() > MAX_DEPTH {
                return None;
            }
        }
        levels.pop()
    }

    /// Returns the item for a node that stands in the rule `parent`, after the `earlier_siblings`.
    /// The item is *trailing* if it is a comment on the line of the sibling before it, as in `top: 0; /* why */`.
    fn child_of(parent: &Self, node: &'a Node<'a>, earlier_siblings: &[Self]) -> Self {
        let mut item = Self::new(node);
        item.take_surroundings_from(parent);
        let starts_new_line = node.breaks_before > 0;
        let shares_line_with_sibling = !starts_new_line && !earlier_siblings.is_empty();
        item.is_trailing = node.kind == NodeKind::Comment && shares_line_with_sibling;
        item
    }

    /// Records the selector and the at-rules that apply to this item, which is a child of `parent`.
    fn take_surroundings_from(&mut self, parent: &Self) {
        self.enclosing_at_rules
            .clone_from(&parent.enclosing_at_rules);
        let is_parent_style_rule = parent.selector().is_some();
        if is_parent_style_rule {
            self.enclosing_selector.clone_from(&parent.head);
        } else {
            // The parent is an at-rule such as `@media print`. It keeps the selector, and joins the at-rules.
            self.enclosing_selector
                .clone_from(&parent.enclosing_selector);
            self.enclosing_at_rules.push_str(&parent.head);
        }
    }

    /// Returns whether the item has a block: a style rule, or an at-rule such as `@media`.
    pub fn is_rule(&self) -> bool {
        self.node.kind == NodeKind::Open
    }

    /// Returns whether the item is a declaration, such as `color: red`.
    pub fn is_declaration(&self) -> bool {
        self.node.kind == NodeKind::Declaration
    }

    /// Returns the selector as the compiler wrote it, if the item is a style rule.
    pub fn selector(&self) -> Option<&'a str> {
        let text = self.node.text.trim_ascii();
        if self.is_rule() && !text.starts_with('@') {
            Some(text)
        } else {
            None
        }
    }

    /// Returns the leaves inside the item at any depth, in order. A leaf returns itself.
    pub fn leaves(&self) -> Vec<&Self> {
        if self.children.is_empty() {
            vec![self]
        } else {
            self.children.iter().flat_map(Self::leaves).collect()
        }
    }

    /// Returns a text that is equal for two items only if they are the same CSS, children included.
    /// A comment at the end of another item's line (`is_trailing`) differs from the same comment on its own line.
    pub fn fingerprint(&self) -> String {
        let Self {
            is_trailing,
            head,
            content,
            ..
        } = self;
        // The braces show where a rule's children end, since their fingerprints are joined without a separator.
        let content_in_braces = ["{", content, "}"].concat();
        format!("{is_trailing} {head}{content_in_braces}")
    }

    /// Returns a key for the item's category. An update edits one item into another only if their keys are equal.
    ///
    /// All style rules share one category, as do all declarations, and all `@media` rules. The wrapper has its own,
    /// since the user's Sass does not write it. So does a comment that shares a line with the item before it.
    pub fn category(&self) -> String {
        let at_rule_name = if self.head.starts_with('@') {
            self.head.split([' ', '(']).next().unwrap_or_default()
        } else {
            ""
        };
        let is_wrapper = self.head == WRAPPER;
        let is_trailing = self.is_trailing;
        let kind = self.node.kind;
        format!("{kind:?} {is_trailing} {at_rule_name} {is_wrapper}")
    }

    /// Returns what identifies the item even if its content changes: a rule's selector or query, or a declaration's
    /// property. A comment or an at-rule without a block has no such name, and gives its category instead.
    pub fn name(&self) -> String {
        match self.node.kind {
            NodeKind::Open => self.head.clone(),
            NodeKind::Declaration => self.head.split(':').next().unwrap_or_default().to_owned(),
            _ => self.category(),
        }
    }
}
