//! New CSS as Sass, for a place in a block.

use std::collections::HashMap;

use super::selectors;
use super::tree::Item;
use crate::css::NodeKind;
use crate::update::escape;
use crate::update::style::Style;

/// Sass gives what is in these no selector from outside.
const ROOTED: [&str; 2] = ["font-face", "keyframes"];

#[derive(Clone, Copy)]
pub struct Printer<'a> {
    pub style: &'a Style,
    /// Whether a rule takes in those after it that extend its selector.
    pub nests: bool,
    pub spaces_rules: bool,
    /// Whether a rule is one line.
    pub is_compact: bool,
    /// By its CSS, the Sass of each declaration that is taken out elsewhere.
    pub moved: Option<&'a HashMap<&'a str, &'a str>>,
}

/// One statement, with what is inside it. Its lines have no indentation from outside.
pub struct Printed {
    pub text: String,
    pub is_rule: bool,
    pub is_trailing: bool,
}

impl Printer<'_> {
    /// If `is_first`, nothing comes before the items in a block with the `parent` selector.
    pub fn items(
        &self,
        mut items: &[Item],
        parent: Option<&str>,
        mut is_first: bool,
    ) -> Vec<Printed> {
        let mut printed = Vec::new();
        while let Some((item, rest)) = items.split_first() {
            items = rest;
            match item.selector() {
                Some(own) if is_first && selectors::is_same(parent, Some(own)) => {
                    printed.extend(self.inside(&item.children))
                }
                Some(own) => {
                    let taken = if self.nests {
                        rest.iter()
                            .take_while(|it| is_under(it, own, false))
                            .count()
                    } else {
                        0
                    };
                    let mut inside = self.inside(&item.children);
                    inside.extend(self.items(&rest[..taken], Some(own), false));
                    items = &rest[taken..];
                    printed.push(self.rule(&self.selector(&selectors::head(parent, own)), inside));
                }
                None => {
                    let is_rooted = ROOTED.iter().any(|it| {
                        item.head
                            .split(' ')
                            .next()
                            .is_some_and(|name| name.ends_with(it))
                    });
                    let leaves_parent = parent.is_some()
                        && !is_rooted
                        && (!item.is_rule() || item.children.iter().any(|it| !it.is_rule()));
                    let own = if item.is_rule() {
                        let inside = self.items(
                            &item.children,
                            parent.filter(|_| !is_rooted && !leaves_parent),
                            true,
                        );
                        self.rule(&escape::at_rule(item.node.text, self.style), inside)
                    } else {
                        self.leaf(item)
                    };
                    printed.push(if leaves_parent {
                        self.rule("@at-root", vec![own])
                    } else {
                        own
                    });
                }
            }
            is_first = false;
        }
        printed
    }

    /// What a style rule holds.
    pub fn inside(&self, items: &[Item]) -> Vec<Printed> {
        self.items(items, None, false)
    }

    pub fn selector(&self, head: &str) -> String {
        let lines: Vec<_> = head.lines().map(str::trim_ascii).collect();
        escape::raw(
            &lines.join(if self.is_compact { " " } else { "\n" }),
            self.style,
        )
    }

    pub fn leaf(&self, item: &Item) -> Printed {
        let (css, style) = (item.node.text, self.style);
        let end = if style.is_indented { "" } else { ";" };
        let text = match (item.node.kind, css.split_once(':')) {
            _ if let Some(own) = self.moved.and_then(|it| it.get(item.head.as_str())) => {
                format!("{own}{end}")
            }
            (NodeKind::Comment, _) => escape::raw(&dedented(item, css), style),
            (NodeKind::Statement, _) => escape::at_rule(css, style) + end,
            (_, Some((name, value))) if name.starts_with("--") => {
                let gap = if value.starts_with(' ') { " " } else { "" };
                format!(
                    "{name}:{gap}{}{end}",
                    escape::custom_value(&dedented(item, &value[gap.len()..]), style)
                )
            }
            (_, Some((name, value))) => {
                format!(
                    "{}: {}{end}",
                    property(name, style),
                    escape::value(value, style)
                )
            }
            (_, None) => format!("{css}{end}"),
        };
        Printed {
            text,
            is_rule: false,
            is_trailing: item.is_trailing && !style.is_indented,
        }
    }

    fn rule(&self, head: &str, inside: Vec<Printed>) -> Printed {
        let deeper = format!("\n{}", self.style.unit);
        let text = match self.joined(&inside, &deeper) {
            body if self.style.is_indented => {
                format!(
                    "{head}{}{body}",
                    if inside.is_empty() { "" } else { &deeper }
                )
            }
            _ if inside.is_empty() => format!("{head} {{}}"),
            _ if self.is_compact => format!("{head} {{ {} }}", self.joined(&inside, " ")),
            body => format!("{head} {{{deeper}{body}\n}}"),
        };
        Printed {
            text,
            is_rule: true,
            is_trailing: false,
        }
    }

    /// `line_break` has the indentation, or is a space.
    pub fn joined(&self, all: &[Printed], line_break: &str) -> String {
        let mut text = String::new();
        for (index, own) in all.iter().enumerate() {
            text.extend(
                index
                    .checked_sub(1)
                    .map(|before| self.gap(all[before].is_rule, own, line_break)),
            );
            let mut lines = own.text.split('\n');
            text.extend(lines.next());
            text.extend(lines.flat_map(|line| {
                [
                    if line.is_empty() || line_break == " " {
                        "\n"
                    } else {
                        line_break
                    },
                    line,
                ]
            }));
        }
        text
    }

    pub fn gap(&self, follows_rule: bool, next: &Printed, line_break: &str) -> String {
        match line_break {
            _ if next.is_trailing => " ".to_owned(),
            " " if next.text.starts_with("/*") => "\n".to_owned(),
            " " => " ".to_owned(),
            _ => format!(
                "{}{line_break}",
                if self.spaces_rules && (follows_rule || next.is_rule) {
                    "\n"
                } else {
                    ""
                }
            ),
        }
    }
}

pub fn property(name: &str, style: &Style) -> String {
    if name.starts_with(|it: char| it.is_alphabetic() || "-_".contains(it)) {
        name.to_owned()
    } else {
        style.interpolated(name)
    }
}

/// Without the indentation that the output gave its later lines.
fn dedented(item: &Item, css: &str) -> String {
    css.replace(&format!("\n{}", "  ".repeat(item.node.depth)), "\n")
}

/// Whether all of the item can be written inside a rule with the selector.
pub fn is_under(item: &Item, selector: &str, may_be_same: bool) -> bool {
    match item.selector() {
        Some(own) if selectors::is_same(Some(own), Some(selector)) => may_be_same,
        Some(own) => selectors::inner(Some(selector), own).is_some(),
        None => {
            !item.children.is_empty() && item.children.iter().all(|it| is_under(it, selector, true))
        }
    }
}
