//! Changes one declaration, comment or at-rule where it stands in a block.
//!
//! Sass is *computed* if it has a variable, a function call or arithmetic. Computed Sass stays as long
//! as it still gives the wanted CSS, and is never replaced.
//!
//! Three texts take part. With `top: $gap 0`, that is the *written* Sass. It compiles to the *old* CSS,
//! `top: 4px 0`. If the *new* CSS is `top: 4px 1px`, the Sass becomes `top: $gap 1px`.

use std::ops::Range;

use super::css_tree::CssItem;
use super::head::{change_head, is_computed_head};
use super::print::Printer;
use super::sass_block::{SassBlock, SassItem};
use crate::compile::Change;
use crate::scan::{find_delimiter, skip_space_and_comments};
use crate::update::finding::Reason;
use crate::update::style::{Attempt, WritingStyle, line_break_at};
use crate::update::{escape, words};

/// The two halves of a declaration, without the colon and the spaces and comments around it.
#[derive(Clone, Copy)]
struct NameAndValue<'a> {
    name: &'a str,
    value: &'a str,
}

impl<'a> NameAndValue<'a> {
    /// Splits a declaration of CSS.
    fn of_css(declaration: &'a CssItem) -> Self {
        let (name, value) = declaration.node.text.split_once(':').unwrap_or_default();
        Self {
            name,
            value: value.trim_ascii(),
        }
    }

    /// Splits a declaration of Sass at its first colon outside interpolation, if it has one.
    fn of_sass(head: &'a str) -> Option<Self> {
        let delimiter = find_delimiter(head, 0, b":").ok()?;
        let (name_end, colon) = (delimiter.code_end, delimiter.offset);
        let after_colon = head.get(colon + 1..)?;
        // In a custom property, a comment is part of the value.
        if head.starts_with("--") {
            let (name, value) = (head[..colon].trim_end(), after_colon.trim_ascii_start());
            return Some(Self { name, value });
        }
        Some(Self {
            name: &head[..name_end],
            value: &after_colon[skip_space_and_comments(after_colon, 0)..],
        })
    }

    /// Returns whether it is a custom property, whose value Sass copies as text and does not evaluate.
    fn is_custom(self) -> bool {
        self.name.starts_with("--")
    }

    /// Returns whether the value of this Sass, which compiles to `compiled`, is computed.
    fn has_computed_value(self, compiled: NameAndValue) -> bool {
        if self.is_custom() {
            words::is_interpolated(self.value)
        } else {
            words::has_expression(self.value, compiled.value)
        }
    }
}

/// One declaration that is to change.
struct DeclarationEdit<'a> {
    /// The Sass that the block has now.
    written: NameAndValue<'a>,
    /// The CSS that this Sass compiles to.
    old: NameAndValue<'a>,
    /// The CSS that it should compile to.
    new: NameAndValue<'a>,
}

/// Returns the changes that make `sass` compile to `new` in place of `old`. Only the head of a rule changes.
pub fn change_leaf(
    block: &SassBlock,
    sass: &SassItem,
    old: &CssItem,
    new: &CssItem,
    printer: &Printer,
) -> Result<Vec<Change>, Reason> {
    let Some(statement) = sass.statement else {
        // What is no statement is a `/* */` comment.
        return Ok(vec![change_comment(block, &sass.range, new, printer)?]);
    };
    if old.is_declaration() {
        return change_declaration(block, statement, old, new, printer.style);
    }
    let new_sass = escape::at_rule(new.node.text, printer.style);
    // The wanted CSS is already written there, and Sass makes something else of it. It needs escaping.
    if words::have_same_words(block.head(statement), new.node.text) {
        return Ok(vec![(block.head_range(statement), new_sass)]);
    }
    let change = change_head(block, statement, old.node.text, &new_sass)?;
    Ok(vec![change])
}

/// Returns whether the own text of `sass`, which compiles to `old`, is computed in any part.
pub fn is_computed(block: &SassBlock, sass: &SassItem, old: &CssItem) -> bool {
    let text = &block.text()[block.text_range(sass)];
    if !old.is_declaration() {
        return is_computed_head(text, old.node.text);
    }
    match NameAndValue::of_sass(text) {
        Some(written) => {
            words::is_interpolated(written.name)
                || written.has_computed_value(NameAndValue::of_css(old))
        }
        None => true,
    }
}

/// Returns the change that replaces the `/* */` comment at `range`. Fails if that has interpolation.
fn change_comment(
    block: &SassBlock,
    range: &Range<usize>,
    new: &CssItem,
    printer: &Printer,
) -> Result<Change, Reason> {
    let text = block.text();
    if words::is_interpolated(&text[range.clone()]) {
        return Err(Reason::Computed);
    }
    let comment = printer.join(&[printer.leaf(new)], &line_break_at(text, range.start));
    Ok((range.clone(), comment))
}

/// Returns the changes that make the declaration `statement` compile to `new` in place of `old`.
///
/// The name and the value each get a change only if they differ, so a comment between them stays.
fn change_declaration(
    block: &SassBlock,
    statement: usize,
    old: &CssItem,
    new: &CssItem,
    style: &WritingStyle,
) -> Result<Vec<Change>, Reason> {
    let head = block.head_range(statement);
    let written = NameAndValue::of_sass(block.head(statement)).ok_or(Reason::Computed)?;
    let edit = DeclarationEdit {
        written,
        old: NameAndValue::of_css(old),
        new: NameAndValue::of_css(new),
    };

    let mut changes = Vec::new();
    if let Some(name) = edit.new_name(style)? {
        changes.push((head.start..head.start + written.name.len(), name));
    }
    if let Some(mut value) = edit.new_value(&style.with_quotes_of(written.value))? {
        // In place of the empty value of `--a:;`, the new one needs a space before it.
        let touches_colon = written.value.is_empty() && !block.text()[head.end..].starts_with(' ');
        if touches_colon {
            value.insert(0, ' ');
        }
        changes.push((head.end - written.value.len()..head.end, value));
    }
    Ok(changes)
}

impl DeclarationEdit<'_> {
    /// Returns the Sass for the new name, or `None` if the name stays.
    fn new_name(&self, style: &WritingStyle) -> Result<Option<String>, Reason> {
        if self.old.name == self.new.name {
            return Ok(None);
        }
        // The written name differs from the compiled one if it is interpolated, or in a nested property.
        if self.written.name != self.old.name {
            return Err(Reason::Computed);
        }
        // Sass does not evaluate a custom property, so an expression cannot move into or out of one.
        let changes_kind = self.old.is_custom() != self.new.is_custom();
        if changes_kind && words::has_expression(self.written.value, self.old.value) {
            return Err(Reason::Computed);
        }
        Ok(Some(escape::property(self.new.name, style)))
    }

    /// Returns the Sass for the new value, or `None` if the value can stay as it is written.
    fn new_value(&self, style: &WritingStyle) -> Result<Option<String>, Reason> {
        let will_be_custom = self.will_be_read_as_custom();
        if self.old.value == self.new.value && will_be_custom == self.written.is_custom() {
            return Ok(None);
        }
        let value = if will_be_custom {
            self.custom_value(style)?
        } else {
            self.script_value(style)?
        };
        Ok(Some(value))
    }

    /// Returns whether Sass will take the edited declaration for a custom property.
    /// It does not if the name stays and starts with interpolation, as in `#{$prefix}-gap`.
    fn will_be_read_as_custom(&self) -> bool {
        let is_renamed = self.old.name != self.new.name;
        self.new.is_custom() && (is_renamed || self.written.is_custom())
    }

    /// Returns whether the written value is computed.
    fn is_computed(&self) -> bool {
        self.written.has_computed_value(self.old)
    }

    /// Returns the new value as the text of a custom property, with any interpolation kept.
    fn custom_value(&self, style: &WritingStyle) -> Result<String, Reason> {
        if self.is_computed() {
            self.edit_words(|css| escape::verbatim(css, style))
        } else {
            Ok(escape::custom_value(self.new.value, style))
        }
    }

    /// Returns the new value as SassScript, for a declaration that is not a custom property.
    ///
    /// CSS that Sass would read as an expression, and so change, is *escaped*: written so that it comes out as it is.
    fn script_value(&self, style: &WritingStyle) -> Result<String, Reason> {
        let needs_escaping =
            style.attempt == Attempt::Fallback || !escape::is_plain(self.new.value);
        // The wanted CSS may be written there already, as `calc(2 * 4px)`, and Sass makes `8px` of it.
        let is_already_written = words::have_same_words(self.written.value, self.new.value);

        // The usual case: change only the words that differ, so that any variable stays.
        if !is_already_written && (!needs_escaping || self.is_computed()) {
            return self.edit_words(|css| escape::requoted(css, style));
        }
        // The value must be escaped. Only comments are a reason to go word by word.
        if words::has_comments(self.written.value) {
            return self.edit_words(|css| escape::value(css, style));
        }
        Ok(escape::value(self.new.value, style))
    }

    /// Returns the written value with only the differing words replaced. `to_sass` spells the new words.
    fn edit_words(&self, to_sass: impl Fn(&str) -> String) -> Result<String, Reason> {
        words::rewritten(self.written.value, self.old.value, self.new.value, to_sass)
    }
}
