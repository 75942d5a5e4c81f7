//! CSS as a tree of *items*: rules, declarations, comments, and at-rules without a block.
//!
//! An item with no children is a *leaf*. In `a { top: 0 }`, the rule has the *head* `a`. The declaration
//! has the head `top: 0`, and its value is its *body*. The tree is built from a flat list of *nodes*, in
//! which a rule is an `Open` node, the nodes of its children, and a `Close` node.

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
    pub body: String,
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
        let head = with_tight_slashes(&node_text(node));
        let body = match head.split_once(':') {
            Some((_, value)) if node.kind == NodeKind::Declaration => value.to_owned(),
            _ => String::new(),
        };
        Self {
            node,
            head,
            body,
            children: Vec::new(),
            is_trailing: false,
            enclosing_selector: String::new(),
            enclosing_at_rules: String::new(),
        }
    }

    /// Builds the top-level items from a flat list of nodes. Returns `None` if they nest too deeply.
    pub fn tree(nodes: &'a [Node<'a>]) -> Option<Vec<Self>> {
        // The items found so far at the top level, and in each rule that is still open.
        let mut levels: Vec<Vec<Self>> = vec![Vec::new()];
        for node in nodes {
            if node.kind == NodeKind::Close {
                // The innermost level is complete. It belongs to the last item of the level outside it.
                let children = levels.pop()?;
                let rule = levels.last_mut()?.last_mut()?;
                rule.body = children.iter().map(Self::fingerprint).collect();
                rule.children = children;
                continue;
            }

            let (siblings, outer_levels) = levels.split_last_mut()?;
            let mut item = Self::new(node);
            if let Some(parent) = outer_levels.last().and_then(|level| level.last()) {
                item.take_surroundings_from(parent);
                item.is_trailing = node.kind == NodeKind::Comment
                    && node.breaks_before == 0
                    && !siblings.is_empty();
            }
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

    /// Records the selector and the at-rules that apply to this item, which is a child of `parent`.
    fn take_surroundings_from(&mut self, parent: &Self) {
        self.enclosing_at_rules
            .clone_from(&parent.enclosing_at_rules);
        if parent.selector().is_some() {
            self.enclosing_selector.clone_from(&parent.head);
        } else {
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
    pub fn fingerprint(&self) -> String {
        let Self {
            is_trailing,
            head,
            body,
            ..
        } = self;
        let body_in_braces = ["{", body, "}"].concat();
        format!("{is_trailing} {head}{body_in_braces}")
    }

    /// Returns a text that is equal for two items if an edit of the head can turn one into the other.
    ///
    /// So all style rules have one category, as do all `@media` rules. The wrapper has its own, since
    /// the library writes it.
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

    /// Returns what the item is known by when its content changes: a rule's head, a declaration's
    /// property, or else its category.
    pub fn name(&self) -> String {
        match self.node.kind {
            NodeKind::Open => self.head.clone(),
            NodeKind::Declaration => self.head.split(':').next().unwrap_or_default().to_owned(),
            _ => self.category(),
        }
    }
}
