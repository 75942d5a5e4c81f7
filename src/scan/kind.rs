//! Tells what sort of statement a head is, such as an `@include` or an assignment.
//!
//! A statement's *head* is its text up to its block or its `;`. Telling the kind reads only the
//! first words of the head. The rest, such as a call's arguments, is read when a caller asks.
//!
//! An at-rule's *prelude* is the part of its head after the rule's name. An `Excerpt` is a piece of a
//! stylesheet's text that knows its own offset in that stylesheet.

use super::Excerpt;
use super::members::{Assignment, Callable, Include};
use super::module_rules::{ForwardRule, ImportRule, UseRule};
use super::names::name_length;
use super::script::tokens;

/// What a statement is, with its parts.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum StatementKind<'text> {
    Use(UseRule<'text>),
    Forward(ForwardRule<'text>),
    Import(ImportRule<'text>),
    /// `$name: value`.
    Assignment(Assignment<'text>),
    /// `@mixin`, or `=name` in the indented syntax.
    Mixin(Callable<'text>),
    /// `@function`. It may be CSS's own at-rule of that name; [`super::is_css_function`] tells.
    Function(Callable<'text>),
    /// `@include`, or `+name` in the indented syntax.
    Include(Include<'text>),
    /// `@content`. Its `arguments` have their brackets, and are empty if it passes none.
    Content {
        arguments: Excerpt<'text>,
    },
    Return {
        value: Excerpt<'text>,
    },
    If {
        condition: Excerpt<'text>,
    },
    /// `@else`, which has no condition, or `@else if` or the old `@elseif`, which have one.
    Else {
        condition: Option<Excerpt<'text>>,
    },
    Each(EachRule<'text>),
    For(ForRule<'text>),
    While {
        condition: Excerpt<'text>,
    },
    Debug {
        message: Excerpt<'text>,
    },
    Warn {
        message: Excerpt<'text>,
    },
    Error {
        message: Excerpt<'text>,
    },
    /// `@extend`. Its `target` is the selector with any `!optional`.
    Extend {
        target: Excerpt<'text>,
    },
    /// `@at-root`. Its `prelude` is a selector, a query such as `(without: media)`, or empty.
    AtRoot {
        prelude: Excerpt<'text>,
    },
    Charset,
    /// An at-rule that is none of Sass's own, such as `@media`, or one that we do not know.
    /// Its `name` has no `@`, and ends where an interpolation starts, so it may be empty.
    CssAtRule {
        name: &'text str,
        prelude: Excerpt<'text>,
    },
    /// A style rule or a declaration. Only Sass can always tell the two apart, as in `a:hover`.
    Other {
        head: Excerpt<'text>,
    },
}

impl<'text> StatementKind<'text> {
    /// Reads the head of a statement.
    pub(super) fn read(head: Excerpt<'text>) -> Self {
        if let Some(rule) = head.strip_prefix("@") {
            let name = &rule.text[..name_length(rule.text)];
            let prelude = rule.skip(name.len()).skip_space_and_comments();
            return Self::read_at_rule(name, prelude);
        }
        // The indented syntax may write `=name` for `@mixin name`, and `+name` for `@include name`.
        if let Some(signature) = head.strip_prefix("=") {
            return Self::Mixin(Callable::read(signature.skip_space_and_comments()));
        }
        // A `+` without a name straight after it is a combinator, as in the selector `+ a`.
        if let Some(call) = head.strip_prefix("+")
            && call
                .text
                .starts_with(|first: char| first.is_alphabetic() || first == '_')
        {
            return Self::Include(Include::read(call));
        }
        match Assignment::read(head) {
            Some(assignment) => Self::Assignment(assignment),
            None => Self::Other { head },
        }
    }

    /// Reads an at-rule from its name, without the `@`, and the rest of its head.
    fn read_at_rule(name: &'text str, prelude: Excerpt<'text>) -> Self {
        match name {
            "use" => Self::Use(UseRule { prelude }),
            "forward" => Self::Forward(ForwardRule { prelude }),
            "import" => Self::Import(ImportRule { prelude }),
            "mixin" => Self::Mixin(Callable::read(prelude)),
            "function" => Self::Function(Callable::read(prelude)),
            "include" => Self::Include(Include::read(prelude)),
            "content" => Self::Content { arguments: prelude },
            "return" => Self::Return { value: prelude },
            "if" => Self::If { condition: prelude },
            "else" => Self::Else {
                condition: else_condition(prelude),
            },
            // `@elseif` is an old spelling of `@else if`.
            "elseif" => Self::Else {
                condition: Some(prelude),
            },
            "each" => Self::Each(EachRule { prelude }),
            "for" => Self::For(ForRule { prelude }),
            "while" => Self::While { condition: prelude },
            "debug" => Self::Debug { message: prelude },
            "warn" => Self::Warn { message: prelude },
            "error" => Self::Error { message: prelude },
            "extend" => Self::Extend { target: prelude },
            "at-root" => Self::AtRoot { prelude },
            "charset" => Self::Charset,
            _ => Self::CssAtRule { name, prelude },
        }
    }

    /// Returns whether it is an `@each`, a `@for` or a `@while`, whose block may run many times.
    pub fn is_loop(&self) -> bool {
        matches!(self, Self::Each(_) | Self::For(_) | Self::While { .. })
    }

    /// Returns whether it is an `@if` or an `@else`.
    pub fn is_branch(&self) -> bool {
        matches!(self, Self::If { .. } | Self::Else { .. })
    }

    /// Returns whether it defines a mixin or a function.
    pub fn is_definition(&self) -> bool {
        matches!(self, Self::Mixin(_) | Self::Function(_))
    }
}

/// Returns the condition in the prelude of an `@else`: `$a` for `if $a`. A plain `@else` gives `None`.
fn else_condition(prelude: Excerpt<'_>) -> Option<Excerpt<'_>> {
    if prelude.text.is_empty() {
        return None;
    }
    let prelude_tokens = tokens(prelude.text, 0..prelude.text.len());
    // Only `if` may follow an `@else`, so the condition is all that comes after the first token.
    let if_keyword = prelude_tokens.first()?;
    Some(prelude.skip(if_keyword.range.end).skip_space_and_comments())
}

/// `@each $key, $value in $map`.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct EachRule<'text> {
    /// All that follows `@each`.
    pub prelude: Excerpt<'text>,
}

impl<'text> EachRule<'text> {
    /// Returns the expression after `in`, or `None` if the rule has no `in`.
    pub fn collection(&self) -> Option<Excerpt<'text>> {
        let keyword = find_keyword(self.prelude, &["in"])?;
        Some(after(self.prelude, keyword))
    }
}

/// `@for $i from 1 through $n`.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct ForRule<'text> {
    /// All that follows `@for`.
    pub prelude: Excerpt<'text>,
}

impl<'text> ForRule<'text> {
    /// Returns all that follows `from`: both bounds, and the keyword between them.
    pub fn bounds(&self) -> Option<Excerpt<'text>> {
        let keyword = find_keyword(self.prelude, &["from"])?;
        Some(after(self.prelude, keyword))
    }

    /// Returns the `through` or the `to` that stands before the upper bound.
    pub fn end_keyword(&self) -> Option<Excerpt<'text>> {
        find_keyword(self.prelude, &["through", "to"])
    }
}

/// Returns the first token of `code` that is one of `keywords`.
fn find_keyword<'text>(code: Excerpt<'text>, keywords: &[&str]) -> Option<Excerpt<'text>> {
    tokens(code.text, 0..code.text.len())
        .into_iter()
        .map(|token| code.slice(token.range))
        .find(|token| keywords.contains(&token.text))
}

/// Returns what follows `part` in `code`, from its first character that is not white space.
fn after<'text>(code: Excerpt<'text>, part: Excerpt<'text>) -> Excerpt<'text> {
    code.skip(part.end() - code.start).trim_start()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn kind(head: &str) -> StatementKind<'_> {
        StatementKind::read(Excerpt::whole(head))
    }

    #[test]
    fn each_spelling_of_else_gives_its_condition() {
        let conditions =
            ["@else", "@else if $a", "@else /* b */ if($a)", "@elseif $a"].map(|head| {
                let StatementKind::Else { condition } = kind(head) else {
                    panic!("{head} is no @else");
                };
                condition.map(|condition| condition.text)
            });
        assert_eq!(conditions, [None, Some("$a"), Some("($a)"), Some("$a")]);
    }

    #[test]
    fn the_indented_shorthands_are_a_mixin_and_an_include() {
        assert!(matches!(kind("=a($b)"), StatementKind::Mixin(mixin) if mixin.name == "a"));
        assert!(matches!(kind("+a.b(1)"), StatementKind::Include(call) if call.name == "b"));
        assert!(matches!(kind("+ a"), StatementKind::Other { .. }));
    }

    #[test]
    fn a_comment_may_stand_before_a_mixins_name() {
        let head = "@include /* a */ // b\n c";
        assert!(matches!(kind(head), StatementKind::Include(call) if call.name == "c"));
    }

    #[test]
    fn an_unknown_at_rule_keeps_its_name_and_prelude() {
        let StatementKind::CssAtRule { name, prelude } = kind("@next-year (a: b)") else {
            panic!("it is taken for a rule of Sass");
        };
        assert_eq!(
            (name, prelude.text, prelude.start),
            ("next-year", "(a: b)", 11)
        );
    }

    #[test]
    fn a_loop_gives_its_expressions() {
        let (StatementKind::Each(each), StatementKind::For(count)) = (
            kind("@each $in, $b in c d"),
            kind("@for $to from 1 through $n"),
        ) else {
            panic!("they are not read as loops");
        };
        let parts = [each.collection(), count.bounds(), count.end_keyword()];
        assert_eq!(
            parts.map(|part| part.unwrap().text),
            ["c d", "1 through $n", "through"]
        );
    }
}
