//! Reads the statements that define or use a member of a module: a variable, a mixin or a function.
//!
//! A statement's *head* is its text up to its block or its `;`. An `Excerpt` is a piece of a stylesheet's text
//! that knows its own offset in that stylesheet.

use super::Excerpt;
use super::delimiters::find_delimiter;
use super::lists::{Argument, Parameter, split_arguments, split_parameters};
use super::names::name_length;
use super::script::tokens;

/// `$name: value`, or `namespace.$name: value`, with any flags.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Assignment<'text> {
    /// The variable as it is written, with its `$` and any namespace, as in `theme.$gap`.
    pub variable: &'text str,
    pub namespace: Option<&'text str>,
    /// The variable's name with its `$`, as in `$gap`.
    pub name: &'text str,
    /// All that follows the name, the colon included.
    after_name: Excerpt<'text>,
}

impl<'text> Assignment<'text> {
    /// Reads a head such as `$gap: 1px` or `theme.$gap: 1px`. Returns `None` unless it starts with a variable.
    /// In the second example the variable is `theme.$gap`, its namespace `theme` and its name `$gap`.
    pub(super) fn read(head: Excerpt<'text>) -> Option<Self> {
        let (first_word, after_first_word) = head.text.split_at(name_length(head.text));
        let mut namespace = None;
        let mut dollar_offset = 0;
        if after_first_word.starts_with(".$") {
            namespace = Some(first_word);
            dollar_offset = first_word.len() + ".".len();
        }
        let after_dollar = head.text[dollar_offset..].strip_prefix('$')?;
        let name_end = dollar_offset + "$".len() + name_length(after_dollar);
        Some(Self {
            variable: &head.text[..name_end],
            namespace,
            name: &head.text[dollar_offset..name_end],
            after_name: head.skip(name_end),
        })
    }

    /// Returns all that follows the colon, such as `1px !default`. It is empty if there is no colon.
    pub fn value_with_flags(&self) -> Excerpt<'text> {
        let code = self.after_name;
        // `find_delimiter` gives the end of the text if it finds no colon.
        let value_start = match find_delimiter(code.text, 0, b":") {
            Ok(colon) if colon.offset < code.text.len() => colon.offset + ":".len(),
            _ => code.text.len(),
        };
        code.skip(value_start).trim_start()
    }

    /// Returns the value, without `!default` or `!global`.
    pub fn value(&self) -> Excerpt<'text> {
        let code = self.value_with_flags();
        let value_length = match self.flags().first() {
            Some(first_flag) => first_flag.start - code.start,
            None => code.text.len(),
        };
        code.slice(0..value_length).trim()
    }

    /// Returns whether it has `!default`, which lets a user of the module configure the variable.
    pub fn is_default(&self) -> bool {
        self.flags().iter().any(|flag| flag.text == "!default")
    }

    /// Returns whether it has `!global`, and so sets the module's variable from inside a block.
    pub fn is_global(&self) -> bool {
        // Most assignments have no flag, and this spares them the search for tokens.
        self.after_name.text.contains("!global")
            && self.flags().iter().any(|flag| flag.text == "!global")
    }

    /// Returns each `!default` and `!global` of the assignment, in order.
    fn flags(&self) -> Vec<Excerpt<'text>> {
        let code = self.after_name;
        tokens(code.text, 0..code.text.len())
            .into_iter()
            .map(|token| code.slice(token.range))
            .filter(|token| matches!(token.text, "!default" | "!global"))
            .collect()
    }
}

/// The head of a `@mixin` or a `@function`.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Callable<'text> {
    pub name: &'text str,
    /// All that follows the name: the parameters in their brackets, or nothing.
    pub after_name: Excerpt<'text>,
}

impl<'text> Callable<'text> {
    /// Reads what follows `@mixin` or `@function`: `pad($size)` gives the name `pad`, and `($size)` after it.
    pub(super) fn read(signature: Excerpt<'text>) -> Self {
        let name = leading_member_name(signature.text);
        Self {
            name,
            after_name: signature.skip(name.len()),
        }
    }

    /// Returns the parameters that it declares.
    pub fn parameters(&self) -> Vec<Parameter<'text>> {
        split_parameters(self.after_name)
    }
}

/// The head of an `@include`.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Include<'text> {
    /// The mixin as it is written, with any namespace, as in `true.it`.
    pub mixin: &'text str,
    pub namespace: Option<&'text str>,
    /// The mixin's name without its namespace, as in `it`.
    pub name: &'text str,
    /// All that follows the name: any arguments in their brackets, and any `using (…)`.
    pub after_name: Excerpt<'text>,
}

impl<'text> Include<'text> {
    /// Reads what follows `@include`. For `true.it('a')`, the mixin is `true.it`, the namespace `true`, the name `it`.
    pub(super) fn read(call: Excerpt<'text>) -> Self {
        let mixin = leading_member_name(call.text);
        let (namespace, name) = match mixin.rsplit_once('.') {
            Some((namespace, name)) => (Some(namespace), name),
            None => (None, mixin),
        };
        Self {
            mixin,
            namespace,
            name,
            after_name: call.skip(mixin.len()),
        }
    }

    /// Returns the arguments that it passes to the mixin.
    pub fn arguments(&self) -> Vec<Argument<'text>> {
        split_arguments(self.after_name)
    }

    /// Returns the parameters of its content block: `$a` and `$b` for `@include row(2) using ($a, $b)`.
    pub fn block_parameters(&self) -> Vec<Parameter<'text>> {
        let code = self.after_name;
        // Only bracketed arguments can stand before `using`, and the search steps over brackets. So the first `u` that
        // it finds starts `using`. Without one it gives the end of the text, which leaves no parameters.
        let Ok(using_start) = find_delimiter(code.text, 0, b"uU") else {
            return Vec::new();
        };
        let using_clause = code.skip(using_start.offset);
        let after_using = using_clause.skip(name_length(using_clause.text));
        split_parameters(after_using)
    }
}

/// Returns the name of a mixin or a function, with any namespace, from the start of `code`.
fn leading_member_name(code: &str) -> &str {
    // A name may be followed directly by its arguments, as in `a(1)`, or by a comment, as in `a/* b */`.
    let ends_name = |character: char| character.is_whitespace() || matches!(character, '(' | '/');
    let name_end = code.find(ends_name).unwrap_or(code.len());
    &code[..name_end]
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_assignment_has_a_name_a_value_and_flags() {
        let head = Excerpt::whole("theme.$gap : 1px '!global'!default");
        let assignment = Assignment::read(head).unwrap();
        assert_eq!(
            (assignment.namespace, assignment.name),
            (Some("theme"), "$gap")
        );
        assert_eq!(assignment.value().text, "1px '!global'");
        assert!(assignment.is_default());
        assert!(!assignment.is_global());
        assert_eq!(Assignment::read(Excerpt::whole("a.b: $c")), None);
    }

    #[test]
    fn an_include_has_arguments_and_block_parameters() {
        let include = Include::read(Excerpt::whole("grid.row(using, $u: 2) using ($a, $b: 1)"));
        assert_eq!((include.namespace, include.name), (Some("grid"), "row"));
        let values: Vec<_> = include
            .arguments()
            .iter()
            .map(|argument| argument.value.text)
            .collect();
        assert_eq!(values, ["using", "2"]);
        let names: Vec<_> = include
            .block_parameters()
            .iter()
            .map(|parameter| parameter.name)
            .collect();
        assert_eq!(names, ["$a", "$b"]);
        assert_eq!(
            Include::read(Excerpt::whole("row using ($a)")).arguments(),
            []
        );
    }
}
