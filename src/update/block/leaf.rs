//! Edits one declaration, comment or at-rule of an `expect` block in place, so that it compiles to new CSS.
//!
//! Three texts take part. Say the *written* Sass is `top: $gap 0`, and compiles to the *old* CSS `top: 4px 0`.
//! If the *new* CSS is `top: 4px 1px`, the Sass becomes `top: $gap 1px`.
//!
//! Sass is *computed* if it has a variable, a function call or arithmetic. It stays as long as it still gives the
//! wanted CSS. If it does not, the edit fails with `Reason::Computed`. A statement's *head* is its text before its
//! `{` or `;`. A `Change` is a byte range of the stylesheet with its new text.

use std::ops::Range;

use super::css_tree::CssItem;
use super::head::{change_head, is_computed_head};
use super::print::Printer;
use super::sass_block::{SassBlock, SassItem};
use crate::compile::Change;
use crate::scan::{find_delimiter, skip_space_and_comments};
use crate::update::finding::Reason;
use crate::update::style::{Attempt, WritingStyle, line_break_at};
use crate::update::{escape, sass_text};

/// The two halves of a declaration, without the colon and the spaces and comments around it.
#[derive(Clone, Copy)]
struct NameAndValue<'a> {
    name: &'a str,
    value: &'a str,
}

impl<'a> NameAndValue<'a> {
    /// Splits a declaration of CSS, such as `top: 4px`, at its first colon. Every declaration has one.
    fn of_css(declaration: &'a CssItem) -> Self {
        let (name, value) = declaration.node.text.split_once(':').unwrap_or_default();
        Self {
            name,
            value: value.trim_ascii(),
        }
    }

    /// Splits a declaration of Sass, such as `top: $gap`, at its first colon outside interpolation.
    /// Returns `None` if it has no such colon.
    fn of_sass(declaration: &'a str) -> Option<Self> {
        let colon = find_delimiter(declaration, 0, b":").ok()?;
        // Without a colon, the search stops at the end of the text, and so `get` gives `None`.
        let after_colon = declaration.get(colon.offset + 1..)?;
        // In a custom property, a comment is part of the value, so only white space is trimmed.
        if declaration.starts_with("--") {
            return Some(Self {
                name: declaration[..colon.offset].trim_end(),
                value: after_colon.trim_ascii_start(),
            });
        }
        // `code_end` is the end of the name, before any spaces and comments.
        let name_end = colon.code_end;
        let value_start = skip_space_and_comments(after_colon, 0);
        Some(Self {
            name: &declaration[..name_end],
            value: &after_colon[value_start..],
        })
    }

    /// Returns whether it is a custom property, whose value Sass copies as text and does not evaluate.
    fn is_custom(self) -> bool {
        self.name.starts_with("--")
    }

    /// Returns whether the value of this Sass declaration is computed. `compiled` is the CSS that it gives.
    fn has_computed_value(self, compiled: NameAndValue) -> bool {
        if self.is_custom() {
            // In a custom property, such as `--gap`, Sass evaluates nothing but `#{…}`.
            sass_text::is_interpolated(self.value)
        } else {
            sass_text::has_expression(self.value, compiled.value)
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

/// Returns the changes that make `sass`, which is a declaration, a comment or an at-rule, compile to `new`
/// in place of `old`. The children of an at-rule are not touched.
pub fn change_item(
    block: &SassBlock,
    sass: &SassItem,
    old: &CssItem,
    new: &CssItem,
    printer: &Printer,
) -> Result<Vec<Change>, Reason> {
    match sass.statement {
        // The only item that is not a statement is a `/* */` comment.
        None => Ok(vec![change_comment(block, &sass.range, new, printer)?]),
        Some(statement) if old.is_declaration() => {
            change_declaration(block, statement, old, new, printer.style)
        }
        Some(at_rule) => {
            let change = change_at_rule(block, at_rule, old, new, printer.style)?;
            Ok(vec![change])
        }
    }
}

/// Returns the change to the head of the at-rule `statement` that makes it compile to `new` in place of `old`.
fn change_at_rule(
    block: &SassBlock,
    statement: usize,
    old: &CssItem,
    new: &CssItem,
    style: &WritingStyle,
) -> Result<Change, Reason> {
    let escaped_head = escape::at_rule(new.node.text, style);
    // The source may already read like the wanted CSS, and yet compile to `old`, because Sass evaluates a part of
    // it. The whole head is then replaced with its escaped form, which Sass leaves alone.
    let is_already_written = sass_text::have_same_tokens(block.head(statement), new.node.text);
    if is_already_written {
        return Ok((block.head_range(statement), escaped_head));
    }
    // Otherwise replace only the parts of the head that differ.
    change_head(block, statement, old.node.text, &escaped_head)
}

/// Returns whether any part of `sass`, which compiles to `old`, is computed. The children of a rule do not
/// count. A declaration that cannot be split into a name and a value is assumed to be computed.
pub fn is_computed(block: &SassBlock, sass: &SassItem, old: &CssItem) -> bool {
    let text = &block.text()[block.text_range(sass)];
    if !old.is_declaration() {
        // For a rule, an at-rule or a comment, compare its own text with the CSS that this gave.
        return is_computed_head(text, old.node.text);
    }
    match NameAndValue::of_sass(text) {
        Some(written) => {
            let compiled = NameAndValue::of_css(old);
            sass_text::is_interpolated(written.name) || written.has_computed_value(compiled)
        }
        None => true,
    }
}

/// Returns the change that replaces the `/* */` comment at `range` with the comment `new`.
/// Fails if the old comment has interpolation, which would be lost.
fn change_comment(
    block: &SassBlock,
    range: &Range<usize>,
    new: &CssItem,
    printer: &Printer,
) -> Result<Change, Reason> {
    let text = block.text();
    if sass_text::is_interpolated(&text[range.clone()]) {
        return Err(Reason::Computed);
    }
    // If the new comment has several lines, `join` gives the later ones the old comment's indentation.
    let indented_line_break = line_break_at(text, range.start);
    let printed_comment = printer.leaf(new);
    let comment = printer.join(&[printed_comment], &indented_line_break);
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
        let name_range = head.start..head.start + written.name.len();
        changes.push((name_range, name));
    }
    // New strings get the kind of quotes that the value has already.
    let value_style = style.with_quotes_of(written.value);
    if let Some(mut value) = edit.new_value(&value_style)? {
        // `--a:;` has an empty value and no space after its colon, so the new value brings one.
        let touches_colon = written.value.is_empty() && !block.text()[head.end..].starts_with(' ');
        if touches_colon {
            value.insert(0, ' ');
        }
        // The value is the last part of the head.
        let value_range = head.end - written.value.len()..head.end;
        changes.push((value_range, value));
    }
    Ok(changes)
}

impl DeclarationEdit<'_> {
    /// Returns the Sass for the new name, or `None` if the name stays.
    fn new_name(&self, style: &WritingStyle) -> Result<Option<String>, Reason> {
        if self.old.name == self.new.name {
            return Ok(None);
        }
        // A name such as `#{$side}`, or the `size` in `font: { size: 1em }`, compiles to another. It cannot be edited.
        if self.written.name != self.old.name {
            return Err(Reason::Computed);
        }
        // Sass does not evaluate a custom property, so an expression cannot move into or out of one.
        let changes_kind = self.old.is_custom() != self.new.is_custom();
        if changes_kind && sass_text::has_expression(self.written.value, self.old.value) {
            return Err(Reason::Computed);
        }
        Ok(Some(escape::property(self.new.name, style)))
    }

    /// Returns the Sass for the new value, or `None` if the value can stay as it is written.
    fn new_value(&self, style: &WritingStyle) -> Result<Option<String>, Reason> {
        // Sass copies the value of a custom property, such as `--gap`, as text, and evaluates any other value.
        // So even an unchanged value must be written anew if the declaration changes from one kind to the other.
        let will_be_custom = self.will_be_read_as_custom();
        let keeps_kind = will_be_custom == self.written.is_custom();
        if self.old.value == self.new.value && keeps_kind {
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

    /// Returns the Sass for the new value of a custom property, such as `--gap`.
    ///
    /// If the written value has interpolation, as `#{$a} 1px` does, only the tokens that differ are replaced.
    /// Otherwise the whole value is. Both ways escape any new CSS that Sass would not copy as it is.
    fn custom_value(&self, style: &WritingStyle) -> Result<String, Reason> {
        if self.is_computed() {
            self.replace_differing_tokens(|css| escape::verbatim(css, style))
        } else {
            Ok(escape::custom_value(self.new.value, style))
        }
    }

    /// Returns the new value as SassScript, for a declaration that is not a custom property.
    ///
    /// CSS that Sass would evaluate, such as `1 + 2`, must be *escaped*, as in `#{'1 + 2'}`.
    fn script_value(&self, style: &WritingStyle) -> Result<String, Reason> {
        // The new CSS needs escaping if Sass would evaluate it. The fallback attempt always escapes it, because that
        // attempt is for when the unescaped text does not give the wanted CSS.
        let needs_escaping =
            style.attempt == Attempt::Fallback || !escape::is_plain(self.new.value);
        // The source may already read like the wanted CSS, say `calc(2 * 4px)`, which Sass turns into `8px`.
        // Only escaping helps then.
        let is_already_written = sass_text::have_same_tokens(self.written.value, self.new.value);
        // A computed value is not escaped, since that would lose its variables.
        let must_escape = is_already_written || (needs_escaping && !self.is_computed());

        if !must_escape {
            // The new CSS goes in as it is, apart from taking the stylesheet's kind of quotes.
            self.replace_differing_tokens(|css| escape::requoted(css, style))
        } else if sass_text::has_comments(self.written.value) {
            // Replacing the whole value would lose its comments.
            self.replace_differing_tokens(|css| escape::value(css, style))
        } else {
            Ok(escape::value(self.new.value, style))
        }
    }

    /// Returns the written value with only the differing tokens replaced.
    /// `to_sass` turns each piece of the new CSS into Sass.
    fn replace_differing_tokens(&self, to_sass: impl Fn(&str) -> String) -> Result<String, Reason> {
        sass_text::rewritten(self.written.value, self.old.value, self.new.value, to_sass)
    }
}
