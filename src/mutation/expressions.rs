//! Finds the small changes that mutation testing can make inside one SassScript expression, such as `+` to `-`.
//!
//! The expression is not parsed. It is split into tokens, and each operator or word is judged by its neighbours.
//! A `Word` token is a name, a variable or a number, and a `Text` token is a string or an interpolation.
//! `text` is always the whole stylesheet, ranges are in its bytes, and an *index* is that of a token.

use std::ops::Range;

use super::change::MutantKind::{self, Arithmetic, Boundary, Comparison};
use super::change::{MutantChange, UntakenArms};
use crate::scan::{Token, TokenKind, interpolations, tokens};

/// The functions whose arguments Sass passes on as plain text, so that nothing in them is mutated.
const SPECIAL_FUNCTIONS: [&str; 4] = ["expression", "element", "-moz-element", "-webkit-calc"];

/// The words after which a `+` or a `-` is a sign, and not an operator between two values.
const KEYWORDS: [&str; 7] = ["and", "or", "not", "in", "from", "through", "to"];

/// Returns the change that replaces a whole condition with `constant`, which is `true` or `false`.
///
/// Returns `None` if the condition is empty, or is a constant already.
pub fn force_condition(
    text: &str,
    condition: Range<usize>,
    constant: &str,
) -> Option<MutantChange> {
    if matches!(&text[condition.clone()], "true" | "false" | "") {
        return None;
    }
    Some(MutantChange::new(
        MutantKind::Condition,
        condition,
        constant,
    ))
}

/// Returns the changes inside each `#{…}` of a range that is otherwise no SassScript, such as a selector.
pub fn changes_in_interpolations(text: &str, within: Range<usize>) -> Vec<MutantChange> {
    interpolations(text, within)
        .into_iter()
        .flat_map(|inside| changes_in_expression(text, inside))
        .collect()
}

/// Returns the changes in the expression at `within`, and in the interpolations of its strings.
pub fn changes_in_expression(text: &str, within: Range<usize>) -> Vec<MutantChange> {
    let mut changes = Vec::new();
    // A list in place of recursion lets interpolations nest to any depth.
    let mut pending = vec![within];
    while let Some(range) = pending.pop() {
        let expression = ExpressionTokens {
            text,
            tokens: tokens(text, range),
        };
        let mut index = 0;
        while let Some(token) = expression.tokens.get(index) {
            match token.kind {
                TokenKind::Text => pending.extend(interpolations(text, token.range.clone())),
                TokenKind::Operator => changes.extend(expression.operator_changes(index)),
                TokenKind::Word if SPECIAL_FUNCTIONS.contains(&expression.token_text(index)) => {
                    // Sass does not evaluate the arguments of such a function, so we skip them.
                    if let Some(call) = expression.call_at(index) {
                        index = call.closing_index;
                    }
                }
                TokenKind::Word => changes.extend(expression.word_changes(index)),
                TokenKind::Open | TokenKind::Close | TokenKind::Other => {}
            }
            index += 1;
        }
    }
    changes
}

/// The tokens of one expression.
struct ExpressionTokens<'a> {
    /// The text of the whole stylesheet.
    text: &'a str,
    tokens: Vec<Token>,
}

/// A call of a function within an [`ExpressionTokens`].
struct FunctionCall {
    /// The index of the token with the function's name, which includes any namespace.
    name_index: usize,
    /// The bytes of each argument.
    arguments: Vec<Range<usize>>,
    /// The index of the `)`.
    closing_index: usize,
}

impl ExpressionTokens<'_> {
    /// Returns the text of the token at `index`, or an empty string if there is no such token.
    fn token_text(&self, index: usize) -> &str {
        match self.tokens.get(index) {
            Some(token) => &self.text[token.range.clone()],
            None => "",
        }
    }

    /// Returns the kind of the token at `index`, or `None` if there is no such token.
    fn token_kind(&self, index: usize) -> Option<TokenKind> {
        self.tokens.get(index).map(|token| token.kind)
    }

    /// Returns the bytes from the start of the token at `first_index` to the end of that at `last_index`.
    fn bytes_of_tokens(&self, first_index: usize, last_index: usize) -> Range<usize> {
        self.tokens[first_index].range.start..self.tokens[last_index].range.end
    }

    /// Returns whether the token at `index` follows the one before it with no space between them.
    fn touches_previous(&self, index: usize) -> bool {
        if index == 0 || index >= self.tokens.len() {
            return false;
        }
        self.tokens[index - 1].range.end == self.tokens[index].range.start
    }

    /// Returns the call whose name is the token at `name_index`, or `None` if no `(` follows the name
    /// at once or that `(` is never closed.
    fn call_at(&self, name_index: usize) -> Option<FunctionCall> {
        let opening_index = name_index + 1;
        if self.token_text(opening_index) != "(" || !self.touches_previous(opening_index) {
            return None;
        }
        let mut arguments = Vec::new();
        let mut argument_start = opening_index + 1;
        // The depth counts the brackets that are open inside the call's own.
        let mut depth = 0;
        for index in opening_index + 1..self.tokens.len() {
            let kind = self.tokens[index].kind;
            let ends_argument = kind == TokenKind::Close || self.token_text(index) == ",";
            if depth == 0 && ends_argument {
                // After a trailing comma, or in `()`, there is no argument.
                if argument_start < index {
                    arguments.push(self.bytes_of_tokens(argument_start, index - 1));
                }
                argument_start = index + 1;
            }
            match kind {
                TokenKind::Open => depth += 1,
                TokenKind::Close if depth > 0 => depth -= 1,
                // This is the call's own closing bracket.
                TokenKind::Close => {
                    return Some(FunctionCall {
                        name_index,
                        arguments,
                        closing_index: index,
                    });
                }
                _ => {}
            }
        }
        None
    }

    /// Returns the changes that replace the operator at `index` with another.
    ///
    /// A comparison gets its opposite, as `>=` for `<`. An ordering also gets a `Boundary` change, as `<=` for `<`,
    /// which only a test with equal operands can notice.
    fn operator_changes(&self, index: usize) -> Vec<MutantChange> {
        if !self.is_between_operands(index) {
            return Vec::new();
        }
        let range = &self.tokens[index].range;
        let change = |kind: MutantKind, operator| MutantChange::new(kind, range.clone(), operator);
        match self.token_text(index) {
            "==" => vec![change(Comparison, "!=")],
            "!=" => vec![change(Comparison, "==")],
            "<" => vec![change(Boundary, "<="), change(Comparison, ">=")],
            "<=" => vec![change(Boundary, "<"), change(Comparison, ">")],
            ">" => vec![change(Boundary, ">="), change(Comparison, "<=")],
            ">=" => vec![change(Boundary, ">"), change(Comparison, "<")],
            _ => match self.other_arithmetic_operator(index) {
                Some(operator) => vec![change(Arithmetic, operator)],
                None => Vec::new(),
            },
        }
    }

    /// Returns whether the operator at `index` has a value before it and any token after it.
    fn is_between_operands(&self, index: usize) -> bool {
        if index == 0 || index + 1 >= self.tokens.len() {
            return false;
        }
        // A `Close` token is a `)` or a `]`.
        let follows_value = matches!(
            self.tokens[index - 1].kind,
            TokenKind::Word | TokenKind::Text | TokenKind::Close
        );
        // After a keyword, as in `$a and -$b`, a `-` or a `+` is only a sign.
        follows_value && !KEYWORDS.contains(&self.token_text(index - 1))
    }

    /// Returns the text to put in place of the arithmetic operator at `index`, which has two operands.
    ///
    /// Returns `None` where the operator does no arithmetic, or where no test could see the change.
    fn other_arithmetic_operator(&self, index: usize) -> Option<&'static str> {
        let (left, right) = (index - 1, index + 1);
        // Beside a string or an interpolation, an operator joins text.
        let is_text = |operand| self.token_kind(operand) == Some(TokenKind::Text);
        if is_text(left) || is_text(right) {
            return None;
        }
        // Spaces decide what a sign means: `a - b` subtracts, but `a -b` is a list.
        let touches_left = self.touches_previous(index);
        let has_both_spaces = !touches_left && !self.touches_previous(right);
        // A slash between two plain values, as in `1/2`, divides nothing.
        let has_computed_operand = self.token_text(left).contains(['$', ')'])
            || self.token_text(right).contains(['$', '(']);

        match self.token_text(index) {
            // Adding zero and subtracting it give the same number.
            "+" | "-" if self.token_text(right) == "0" => None,
            "+" if has_both_spaces => Some("-"),
            // In `$a+1`, a `-` without spaces would become a part of the name.
            "+" if touches_left => Some(" - "),
            "-" | "*" if has_both_spaces => Some("+"),
            // In `$a*2`, the `+` gets spaces so that it cannot be read as a sign.
            "*" => Some(" + "),
            "%" if has_both_spaces => Some("*"),
            "/" if has_computed_operand => Some("*"),
            _ => None,
        }
    }

    /// Returns the changes for the word at `index`: a boolean, a logical operator or a function's name.
    fn word_changes(&self, index: usize) -> Vec<MutantChange> {
        if self.is_part_of_longer_name(index) {
            return Vec::new();
        }
        let range = self.tokens[index].range.clone();
        let next_token = self.tokens.get(index + 1);
        // An `Other` token is punctuation such as a comma, and a `Close` token is a `)` or a `]`.
        let is_followed_by_value = next_token
            .is_some_and(|next| !matches!(next.kind, TokenKind::Other | TokenKind::Close));
        let has_operands = index > 0 && is_followed_by_value;

        let change = match self.token_text(index) {
            "true" => MutantChange::new(MutantKind::Boolean, range, "false"),
            "false" => MutantChange::new(MutantKind::Boolean, range, "true"),
            "and" if has_operands => MutantChange::new(MutantKind::Logic, range, "or"),
            "or" if has_operands => MutantChange::new(MutantKind::Logic, range, "and"),
            // A `not` is removed, together with the space after it.
            "not" if let Some(operand) = next_token => {
                MutantChange::new(MutantKind::Logic, range.start..operand.range.start, "")
            }
            _ => return self.call_changes(index),
        };
        vec![change]
    }

    /// Returns whether the word at `index` touches an interpolation, as `true` does in `#{$a}true`.
    ///
    /// Such a word is only a piece of a name, and so must not be changed.
    fn is_part_of_longer_name(&self, index: usize) -> bool {
        let is_text = |neighbour| self.token_kind(neighbour) == Some(TokenKind::Text);
        let touches_text_before = self.touches_previous(index) && is_text(index - 1);
        let touches_text_after = self.touches_previous(index + 1) && is_text(index + 1);
        touches_text_before || touches_text_after
    }

    /// Returns the changes for the call whose name is the word at `index`, if that word is called.
    fn call_changes(&self, index: usize) -> Vec<MutantChange> {
        let Some(call) = self.call_at(index) else {
            return Vec::new();
        };
        let full_name = self.token_text(index);
        if full_name == "if" {
            return self.if_function_changes(&call);
        }
        // Drop any namespace: `math.floor` gives `floor`.
        let name = full_name.rsplit('.').next().unwrap_or(full_name);
        match self.math_function_change(name, &call) {
            Some(change) => vec![change],
            None => Vec::new(),
        }
    }

    /// Returns the change that swaps a function of `sass:math` for its counterpart, as `math.min()` for `math.max()`.
    /// `name` is the function's name without its namespace.
    ///
    /// Returns `None` for any other function, and where both would give the same result, as in `min($a)` or `floor($n)
    /// == $n`.
    fn math_function_change(&self, name: &str, call: &FunctionCall) -> Option<MutantChange> {
        let counterpart = match name {
            "min" if self.has_several_arguments(call) => "max",
            "max" if self.has_several_arguments(call) => "min",
            "floor" if !self.is_compared_with_its_argument(call) => "ceil",
            "ceil" if !self.is_compared_with_its_argument(call) => "floor",
            "div" => return self.division_as_product(call),
            _ => return None,
        };
        let full_name = self.token_text(call.name_index);
        let namespace_and_dot = &full_name[..full_name.len() - name.len()];
        let name_end = self.tokens[call.name_index].range.end;
        let range = name_end - name.len()..name_end;
        Some(MutantChange {
            // The change is dropped later unless both of these names turn out to be Sass's own functions.
            math_functions: vec![
                full_name.to_owned(),
                format!("{namespace_and_dot}{counterpart}"),
            ],
            ..MutantChange::new(MutantKind::Function, range, counterpart)
        })
    }

    /// Returns the changes that make the condition of a call of `if($condition, $a, $b)` always true, and always false.
    ///
    /// Each change also records which of `$a` and `$b` can then never be evaluated, if that can be told.
    fn if_function_changes(&self, call: &FunctionCall) -> Vec<MutantChange> {
        let [condition, if_true, if_false] = &call.arguments[..] else {
            return Vec::new();
        };
        // If the first argument is given by name, it need not be the condition.
        if !self.is_positional(condition) {
            return Vec::new();
        }
        // Arms that are given by name may stand in either order.
        let are_arms_in_order = self.is_positional(if_true) && self.is_positional(if_false);

        let mut changes = Vec::new();
        for (constant, untaken_arm) in [("true", if_false), ("false", if_true)] {
            // A condition that is `true` or `false` already gets no change.
            let Some(mut change) = force_condition(self.text, condition.clone(), constant) else {
                continue;
            };
            if are_arms_in_order {
                change.untaken = Some(UntakenArms {
                    range: untaken_arm.clone(),
                    // Probes count how often a block of statements runs, and an arm of `if()` is no such block.
                    probes: Vec::new(),
                });
            }
            changes.push(change);
        }
        changes
    }

    /// Returns the change that turns `math.div($a, $b)` into `($a * $b)`.
    ///
    /// Returns `None` unless the call has two arguments, both given by position.
    fn division_as_product(&self, call: &FunctionCall) -> Option<MutantChange> {
        let [dividend, divisor] = &call.arguments[..] else {
            return None;
        };
        if !self.is_positional(dividend) || !self.is_positional(divisor) {
            return None;
        }
        let left = as_factor(&self.text[dividend.clone()]);
        let right = as_factor(&self.text[divisor.clone()]);
        let whole_call = self.bytes_of_tokens(call.name_index, call.closing_index);
        let product = format!("({left} * {right})");
        Some(MutantChange {
            // The change is dropped later unless this name turns out to be Sass's own `div`.
            math_functions: vec![self.token_text(call.name_index).to_owned()],
            ..MutantChange::new(Arithmetic, whole_call, &product)
        })
    }

    /// Returns whether a call has more than one argument, or may have through `$list...`.
    ///
    /// With one argument, `min()` and `max()` give the same result.
    fn has_several_arguments(&self, call: &FunctionCall) -> bool {
        match &call.arguments[..] {
            [] => false,
            [argument] => self.text[argument.clone()].ends_with("..."),
            _ => true,
        }
    }

    /// Returns whether a call is compared with its only argument, as in `floor($n) == $n`.
    ///
    /// That asks whether `$n` is whole, and `ceil($n) == $n` gives the same answer.
    fn is_compared_with_its_argument(&self, call: &FunctionCall) -> bool {
        let [argument] = &call.arguments[..] else {
            return false;
        };
        let argument = &self.text[argument.clone()];
        let is_equality_operator = |index: usize| matches!(self.token_text(index), "==" | "!=");
        let is_argument = |index: usize| self.token_text(index) == argument;
        let (first, last) = (call.name_index, call.closing_index);
        // This is `floor($n) == $n`.
        let is_compared_after = is_equality_operator(last + 1) && is_argument(last + 2);
        // This is `$n == floor($n)`.
        let is_compared_before =
            first >= 2 && is_equality_operator(first - 1) && is_argument(first - 2);
        is_compared_after || is_compared_before
    }

    /// Returns whether an argument is given by position, as `$a` is, and not by name, as `$if-true: $a` is.
    ///
    /// Any `:` outside brackets counts as a name. That also rules out the arguments of CSS's own `if(condition:
    /// value)`.
    fn is_positional(&self, argument: &Range<usize>) -> bool {
        let mut depth = 0;
        for token in tokens(self.text, argument.clone()) {
            match token.kind {
                TokenKind::Open => depth += 1,
                TokenKind::Close => depth -= 1,
                _ if depth <= 0 && &self.text[token.range] == ":" => return false,
                _ => {}
            }
        }
        true
    }
}

/// Returns an expression as it must be written beside a `*`: in parentheses, if it may hold an operator.
///
/// `$a + 1` gives `($a + 1)`. `$a-b` is one token, a variable with a hyphen, and stays as it is.
fn as_factor(expression: &str) -> String {
    let is_one_token = tokens(expression, 0..expression.len()).len() == 1;
    if expression.contains([' ', '+', '-', '/']) && !is_one_token {
        format!("({expression})")
    } else {
        expression.to_owned()
    }
}
