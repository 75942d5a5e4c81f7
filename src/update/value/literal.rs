//! A value as Sass source.

use super::description::{Collection, Entry, Value};
use crate::update::escape::is_plain;
use crate::update::finding::Reason;
use crate::update::style::Style;

/// A longer map or list gets a line for each entry.
const WIDEST: usize = 60;

#[derive(Clone)]
pub struct Writer {
    pub style: Style,
    pub inspects: bool,
    /// That of the line on which the value starts.
    pub indent: String,
    /// Whether it replaces a quoted string. Quotes make no difference to `==`.
    pub prefers_quotes: bool,
}

impl Writer {
    pub fn value(&self, value: &Value, is_in_space_list: bool) -> Result<String, Reason> {
        match value {
            Value::Literal(usual, exact) => {
                // Sass may have cut such a channel short.
                let is_long =
                    |fraction: &str| fraction.bytes().take_while(u8::is_ascii_digit).count() >= 10;
                let is_rounded = usual.contains('(') && usual.split('.').skip(1).any(is_long);
                Ok(if self.style.is_careful || is_rounded {
                    exact
                } else {
                    usual
                }
                .clone())
            }
            Value::String(printed, is_quoted) => Ok(self.string(printed, *is_quoted)),
            Value::Collection(collection) => self.collection(collection, is_in_space_list),
            Value::Same | Value::Instead(..) | Value::None => Err(Reason::NoLiteral),
        }
    }

    fn string(&self, printed: &str, is_quoted: bool) -> String {
        let (text, quoted) = (
            crate::compile::unquote(printed),
            self.style.requoted(printed),
        );
        let is_name = text
            .trim_start_matches('-')
            .starts_with(char::is_alphabetic)
            && text
                .chars()
                .all(|it| it.is_ascii_alphanumeric() || "-_".contains(it));
        let lowercase = text.to_ascii_lowercase();
        let is_other_type = ["true", "false", "transparent"].contains(&&*lowercase)
            || cssparser::color::parse_named_color(&lowercase).is_ok();
        let is_variable = text.starts_with("var(--")
            && text.find(')') == Some(text.len() - 1)
            && !text.contains(',');
        let is_bare =
            !self.style.is_careful && is_plain(&text) && (is_name && !is_other_type || is_variable);
        match is_quoted {
            false if is_bare && (self.inspects || !self.prefers_quotes) => text,
            false if self.inspects => format!("#{{{quoted}}}"),
            _ => quoted,
        }
    }

    pub fn entry(&self, entry: &Entry, is_in_space_list: bool) -> Result<String, Reason> {
        let key = entry
            .key
            .as_ref()
            .map(|it| self.value(it, false))
            .transpose()?;
        Ok(key.map(|it| it + ": ").unwrap_or_default()
            + &self.value(&entry.value, is_in_space_list)?)
    }

    fn collection(
        &self,
        collection: &Collection,
        is_in_space_list: bool,
    ) -> Result<String, Reason> {
        let Collection {
            separator,
            is_bracketed,
            entries,
            ..
        } = collection;
        let deeper = Self {
            indent: format!("{}{}", self.indent, self.style.unit),
            prefers_quotes: false,
            ..self.clone()
        };
        let is_spaced = separator.as_deref() == Some("space");
        let items = entries
            .iter()
            .map(|it| deeper.entry(it, is_spaced))
            .collect::<Result<Vec<_>, _>>()?;
        let (open, close) = if *is_bracketed {
            ('[', ']')
        } else {
            ('(', ')')
        };
        let line = items.join(if is_spaced { " " } else { ", " });
        Ok(match (separator.as_deref(), items.len()) {
            (Some("slash"), _) => return Err(Reason::NoLiteral),
            (Some("space"), 1) if !is_bracketed => return Err(Reason::NoLiteral),
            (Some("space"), 2..) if !is_bracketed && !is_in_space_list => line,
            (Some("comma"), 1) => format!("{open}{line},{close}"),
            _ if is_spaced
                || self.style.is_indented
                || line.len() <= WIDEST && !line.contains('\n') =>
            {
                format!("{open}{line}{close}")
            }
            _ => {
                let lines: String = items
                    .iter()
                    .map(|it| format!("\n{}{it},", deeper.indent))
                    .collect();
                format!("{open}{lines}\n{}{close}", self.indent)
            }
        })
    }
}
