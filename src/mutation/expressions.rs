//! The changes inside one SassScript expression.

use std::ops::Range;

use serde::{Deserialize, Serialize};

use crate::scan::{Token, TokenKind, interpolations, tokens};

pub struct Change {
    pub kind: &'static str,
    pub range: Range<usize>,
    pub replacement: String,
    pub untaken: Option<Arms>,
}

/// What a condition that is made true or false never leads to.
#[derive(Debug, Clone, Serialize, Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct Arms {
    pub range: Range<usize>,
    /// An arm of `if()` has none.
    pub probes: Vec<usize>,
}

impl Change {
    pub fn new(kind: &'static str, range: Range<usize>, replacement: &str) -> Self {
        Self {
            kind,
            range,
            replacement: replacement.to_owned(),
            untaken: None,
        }
    }
}

/// Sass passes the inside of these on as text.
const SPECIAL_FUNCTIONS: [&str; 4] = ["expression", "element", "-moz-element", "-webkit-calc"];

/// A condition made true and false, unless it is one of them already.
pub fn forced(text: &str, condition: Range<usize>, values: &[&str]) -> Vec<Change> {
    let is_constant = matches!(&text[condition.clone()], "true" | "false" | "");
    values
        .iter()
        .filter(|_| !is_constant)
        .map(|value| Change::new("condition", condition.clone(), value))
        .collect()
}

pub fn in_interpolations(text: &str, within: Range<usize>) -> Vec<Change> {
    interpolations(text, within)
        .into_iter()
        .flat_map(|inside| in_expression(text, inside))
        .collect()
}

pub fn in_expression(text: &str, within: Range<usize>) -> Vec<Change> {
    let (mut changes, mut pending) = (Vec::new(), vec![within]);
    while let Some(within) = pending.pop() {
        let expression = Expression {
            text,
            tokens: tokens(text, within),
        };
        let mut index = 0;
        while let Some(token) = expression.tokens.get(index) {
            match token.kind {
                TokenKind::Text => pending.extend(interpolations(text, token.range.clone())),
                TokenKind::Operator => changes.extend(expression.of_operator(index)),
                TokenKind::Word if SPECIAL_FUNCTIONS.contains(&expression.word(index)) => {
                    index = expression.call(index).map_or(index, |(_, close)| close);
                }
                TokenKind::Word => changes.extend(expression.of_word(index)),
                _ => {}
            }
            index += 1;
        }
    }
    changes
}

struct Expression<'a> {
    text: &'a str,
    tokens: Vec<Token>,
}

impl Expression<'_> {
    fn word(&self, index: usize) -> &str {
        self.tokens
            .get(index)
            .map_or("", |token| &self.text[token.range.clone()])
    }

    fn kind(&self, index: usize) -> Option<TokenKind> {
        self.tokens.get(index).map(|token| token.kind)
    }

    /// Whether the token at `index` follows the one before with nothing between.
    fn is_joined(&self, index: usize) -> bool {
        let pair = self
            .tokens
            .get(index.wrapping_sub(1))
            .zip(self.tokens.get(index));
        pair.is_some_and(|(left, right)| left.range.end == right.range.start)
    }

    /// If the word at `index` is called, its arguments and the index of the `)`.
    fn call(&self, index: usize) -> Option<(Vec<Range<usize>>, usize)> {
        if self.word(index + 1) != "(" || !self.is_joined(index + 1) {
            return None;
        }
        let (mut arguments, mut first, mut depth) = (Vec::new(), index + 2, 0);
        for (at, token) in self.tokens.iter().enumerate().skip(first) {
            if depth == 0 && (token.kind == TokenKind::Close || self.word(at) == ",") {
                arguments.extend(
                    (first < at)
                        .then(|| self.tokens[first].range.start..self.tokens[at - 1].range.end),
                );
                first = at + 1;
            }
            match token.kind {
                TokenKind::Open => depth += 1,
                TokenKind::Close if depth == 0 => return Some((arguments, at)),
                TokenKind::Close => depth -= 1,
                _ => {}
            }
        }
        None
    }

    fn of_operator(&self, index: usize) -> Vec<Change> {
        let (left, right) = (index.wrapping_sub(1), index + 1);
        let is_operand = matches!(
            self.kind(left),
            Some(TokenKind::Word | TokenKind::Text | TokenKind::Close)
        ) && !matches!(
            self.word(left),
            "and" | "or" | "not" | "in" | "from" | "through" | "to"
        );
        let is_spaced = !self.is_joined(index) && !self.is_joined(right);
        // A `+` beside text joins it. `a -b` is a list, and a slash between plain values divides nothing.
        let is_of_text = [left, right]
            .iter()
            .any(|&side| self.kind(side) == Some(TokenKind::Text));
        let is_computed =
            self.word(left).contains(['$', ')']) || self.word(right).contains(['$', '(']);
        let others: &[(&str, &str)] = match self.word(index) {
            _ if !is_operand || self.kind(right).is_none() => &[],
            "==" => &[("comparison", "!=")],
            "!=" => &[("comparison", "==")],
            "<" => &[("boundary", "<="), ("comparison", ">=")],
            "<=" => &[("boundary", "<"), ("comparison", ">")],
            ">" => &[("boundary", ">="), ("comparison", "<=")],
            ">=" => &[("boundary", ">"), ("comparison", "<")],
            _ if is_of_text => &[],
            "+" | "-" if self.word(right) == "0" => &[],
            "+" if is_spaced => &[("arithmetic", "-")],
            "+" if self.is_joined(index) => &[("arithmetic", " - ")],
            "-" if is_spaced => &[("arithmetic", "+")],
            "*" if is_spaced => &[("arithmetic", "+")],
            "*" => &[("arithmetic", " + ")],
            "%" if is_spaced => &[("arithmetic", "*")],
            "/" if is_computed => &[("arithmetic", "*")],
            _ => &[],
        };
        others
            .iter()
            .map(|(kind, other)| Change::new(kind, self.tokens[index].range.clone(), other))
            .collect()
    }

    fn of_word(&self, index: usize) -> Vec<Change> {
        let (range, word) = (self.tokens[index].range.clone(), self.word(index));
        // Beside an interpolation it is part of a longer name.
        let is_part = |other: usize, joint: usize| {
            self.kind(other) == Some(TokenKind::Text) && self.is_joined(joint)
        };
        if is_part(index.wrapping_sub(1), index) || is_part(index + 1, index + 1) {
            return Vec::new();
        }
        let has_operands = index > 0
            && self
                .kind(index + 1)
                .is_some_and(|kind| !matches!(kind, TokenKind::Other | TokenKind::Close));
        let name = word.rsplit('.').next().unwrap_or(word);
        let renamed = |other| {
            vec![Change::new(
                "function",
                range.end - name.len()..range.end,
                other,
            )]
        };
        match (word, name, self.call(index)) {
            ("true", ..) => vec![Change::new("boolean", range, "false")],
            ("false", ..) => vec![Change::new("boolean", range, "true")],
            ("and", ..) if has_operands => vec![Change::new("logic", range, "or")],
            ("or", ..) if has_operands => vec![Change::new("logic", range, "and")],
            ("not", ..) if let Some(next) = self.tokens.get(index + 1) => {
                vec![Change::new("logic", range.start..next.range.start, "")]
            }
            (_, "min", Some((arguments, _))) if has_choice(self.text, &arguments) => renamed("max"),
            (_, "max", Some((arguments, _))) if has_choice(self.text, &arguments) => renamed("min"),
            (_, "floor" | "ceil", Some((arguments, close)))
                if self.asks_if_whole(index, &arguments, close) =>
            {
                Vec::new()
            }
            (_, "floor", Some(_)) => renamed("ceil"),
            (_, "ceil", Some(_)) => renamed("floor"),
            ("if", _, Some((arguments, _)))
                if arguments.len() == 3 && self.is_plain(&arguments[0]) =>
            {
                let changes = forced(self.text, arguments[0].clone(), &["true", "false"]);
                let is_in_order = arguments.iter().all(|it| self.is_plain(it));
                let untaken = [2, 1].map(|arm| {
                    is_in_order.then(|| Arms {
                        range: arguments[arm].clone(),
                        probes: Vec::new(),
                    })
                });
                changes
                    .into_iter()
                    .zip(untaken)
                    .map(|(change, untaken)| Change { untaken, ..change })
                    .collect()
            }
            (_, "div", Some((arguments, close)))
                if arguments.len() == 2 && arguments.iter().all(|it| self.is_plain(it)) =>
            {
                let factors = arguments.iter().map(|it| &self.text[it.clone()]);
                let factors = factors.map(|it| {
                    if it.contains([' ', '+', '-', '/']) && !is_one_word(it) {
                        format!("({it})")
                    } else {
                        it.to_owned()
                    }
                });
                let product = format!("({})", factors.collect::<Vec<_>>().join(" * "));
                vec![Change::new(
                    "arithmetic",
                    range.start..self.tokens[close].range.end,
                    &product,
                )]
            }
            _ => Vec::new(),
        }
    }

    /// `floor($n) == $n` says what `ceil($n) == $n` does.
    fn asks_if_whole(&self, call: usize, arguments: &[Range<usize>], close: usize) -> bool {
        let sides = [
            (close + 1, close + 2),
            (call.wrapping_sub(1), call.wrapping_sub(2)),
        ];
        let is_argument =
            |word: &str| matches!(arguments, [only] if self.text[only.clone()] == *word);
        sides.iter().any(|&(operator, other)| {
            matches!(self.word(operator), "==" | "!=") && is_argument(self.word(other))
        })
    }

    /// Whether the argument is given by position. CSS's own `if()` has colons too.
    fn is_plain(&self, argument: &Range<usize>) -> bool {
        let mut depth = 0;
        tokens(self.text, argument.clone()).iter().all(|token| {
            depth += i32::from(token.kind == TokenKind::Open)
                - i32::from(token.kind == TokenKind::Close);
            depth > 0 || &self.text[token.range.clone()] != ":"
        })
    }
}

fn is_one_word(text: &str) -> bool {
    tokens(text, 0..text.len()).len() == 1
}

/// The least of one number is also the greatest.
fn has_choice(text: &str, arguments: &[Range<usize>]) -> bool {
    arguments.len() > 1 || arguments.iter().any(|it| text[it.clone()].ends_with("..."))
}
