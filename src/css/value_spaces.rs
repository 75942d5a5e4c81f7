//! Decides between which tokens of a CSS value a space goes when the value is formatted.
//!
//! The rules are those that Prettier follows, except that a space which a browser needs is never added or removed. A
//! group is a pair of parentheses that belongs to no function.

use super::value_tokens::{ValueToken, ValueTokenKind as Kind};

/// The starts of the calls that can give a font size.
const SIZE_FUNCTIONS: [&str; 5] = ["var(", "calc(", "min(", "max(", "clamp("];

/// Changes to `LineHeightSlash` the kind of each slash that directly follows a font size, as in `1em/1.5` or
/// `var(--size)/1.5`. Such a slash gets no spaces around it.
pub fn mark_line_height_slashes(tokens: &mut [ValueToken]) {
    let mut open_functions: Vec<&str> = Vec::new();
    // Whether the previous token could end a font size: a number, or the `)` of a function such as `var()`.
    let mut follows_size = false;
    for token in tokens {
        if token.kind == Kind::Operator(b'/') && follows_size && token.space_before.is_empty() {
            token.kind = Kind::LineHeightSlash;
        }
        follows_size = false;
        match token.kind {
            Kind::Number => follows_size = true,
            Kind::FunctionStart => open_functions.push(token.text),
            Kind::FunctionEnd => {
                let closed_function = open_functions.pop().unwrap_or_default();
                follows_size = SIZE_FUNCTIONS
                    .iter()
                    .any(|size_function| size_function.eq_ignore_ascii_case(closed_function));
            }
            _ => {}
        }
    }
}

/// Returns whether a space goes between the token at `index`, which is not the first, and the one
/// before it. The first arm that fits the two tokens decides.
pub fn has_space_before(tokens: &[ValueToken], index: usize) -> bool {
    let (left, right) = (&tokens[index - 1], &tokens[index]);
    let had_space_in_source = !right.space_before.is_empty();
    match (left.kind, right.kind) {
        // Punctuation has fixed spaces, and the slash in a font's `1em/1.5` has none.
        (Kind::FunctionStart | Kind::GroupStart | Kind::LineHeightSlash, _)
        | (_, Kind::LineHeightSlash) => false,
        (_, Kind::FunctionEnd | Kind::GroupEnd | Kind::Comma | Kind::Colon) => false,
        (Kind::Comma | Kind::Colon, _) => true,
        // A browser accepts `calc(1px + (2px))` and refuses `calc(1px +(2px))`, so that space stays as it was.
        (Kind::Operator(b'+' | b'-'), Kind::GroupStart) if left.is_in_math_function => {
            had_space_in_source
        }
        (_, Kind::GroupStart) => true,

        // An operator keeps the spaces that it has, and some operators always get them.
        (Kind::Operator(_), _) | (_, Kind::Operator(_)) => {
            had_space_in_source
                || is_spaced_operator(tokens, index - 1)
                || is_spaced_operator(tokens, index)
        }

        // The `]` that closes a grid line's name, as in `[main-start]`, never gets a space before it.
        (_, Kind::Word) if right.text.starts_with(']') => false,
        // Words and numbers that touch stay together, except before a word that starts with `@`.
        (
            Kind::Word | Kind::Number,
            Kind::Word | Kind::Number | Kind::FunctionStart | Kind::Url,
        ) => had_space_in_source || right.text.starts_with('@'),
        _ => true,
    }
}

/// Returns whether the token at `index` is an operator that gets a space on both sides, even if it was
/// written with none. A *name* here is a word, a function or a URL.
fn is_spaced_operator(tokens: &[ValueToken], index: usize) -> bool {
    let token = &tokens[index];
    match token.kind {
        // `2*3` becomes `2 * 3`.
        Kind::Operator(b'*') => true,
        // `calc(1px/2)` and `a/2` get spaces, but a plain `1/2` does not.
        Kind::Operator(b'/') => token.is_in_calc || is_beside_name(tokens, index),
        // In a math function, spaces around a `+` decide whether a browser accepts it, so none are added.
        Kind::Operator(b'+') if token.is_in_math_function => false,
        // `a+b` gets spaces, but neither the sign in `+a` nor `1+2` does.
        Kind::Operator(b'+') => has_left_operand(tokens, index) && is_beside_name(tokens, index),
        _ => false,
    }
}

/// Returns whether an operand stands before the operator at `index`, so that it is not a sign.
fn has_left_operand(tokens: &[ValueToken], index: usize) -> bool {
    let Some(left) = tokens[..index].last() else {
        return false;
    };
    matches!(
        left.kind,
        Kind::Word
            | Kind::Number
            | Kind::String
            | Kind::Comment
            | Kind::Url
            | Kind::FunctionEnd
            | Kind::GroupEnd
    )
}

/// Returns whether one operand of the operator at `index` is a word, a function or a URL.
fn is_beside_name(tokens: &[ValueToken], index: usize) -> bool {
    let left = tokens[..index].last().map(|token| token.kind);
    let mut later_kinds = tokens[index + 1..].iter().map(|token| token.kind);
    let mut right = later_kinds.next();
    // The hyphen of a name such as `-moz-box` is a token of its own.
    if right == Some(Kind::Operator(b'-')) {
        right = later_kinds.next();
    }
    matches!(left, Some(Kind::Word | Kind::FunctionEnd | Kind::Url))
        || matches!(right, Some(Kind::Word | Kind::FunctionStart | Kind::Url))
}
