//! Decides which white space is ignored when two stylesheets are compared.
//!
//! How much white space stands between two tokens never counts. Whether there is any does count, except beside a
//! separator or just inside a bracket. Even there it counts next to an operator, which `calc()` wants spaced. It also
//! counts between two `var()`s, since either may hold such an operator.

use crate::cascade::spelling::SpellingRules;

/// Whether a space makes no difference between the tokens `before` and `after`, which are in their normalised
/// spelling.
///
/// The space in `a, b` makes none. Those in `1px + 2px` and in `1px solid` do.
pub fn is_insignificant(before: &str, after: &str, rules: SpellingRules) -> bool {
    // A function's token includes its parenthesis, as in `calc(`. An escaped `\(` is only part of a name.
    let follows_open_parenthesis = before.ends_with('(') && !before.ends_with("\\(");
    if rules.may_be_selector {
        // Anywhere else in a selector, a space may be the descendant combinator.
        return follows_open_parenthesis || before == "," || matches!(after, ")" | ",");
    }
    // Beside these signs a space always counts, even next to a separator. `> =`, for example, is not `>=`.
    let is_operator = |key| matches!(key, "+" | "-" | "=" | "." | "#" | "@");
    if is_operator(before) || is_operator(after) {
        return false;
    }
    let is_separator = |key| matches!(key, "," | "/" | "*" | ":" | "!" | "<" | ">");
    let is_just_inside_bracket =
        follows_open_parenthesis || before == "[" || matches!(after, ")" | "]");
    is_just_inside_bracket || is_separator(before) || is_separator(after)
}

#[cfg(test)]
mod tests {
    use crate::cascade::testing::{differs, same};

    #[test]
    fn a_space_counts_unless_a_separator_or_a_bracket_stands_by_it() {
        same(
            r#"
            a { top: calc(«1px*2| 1px  *  2 ») }
            a { top: [«b| b »] «c,d|c , d» }
            @scope («a,b| a , b ») { a { top: 0 } }
            "#,
        );
        differs(
            r#"
            a { top: b«| »c }
            a { top: calc(1px«| »+ 2px) }
            a { top: calc(1px +«| »(2px)) }
            a { top: calc(«| »+ 2px) }
            a { top: calc(1px +«| ») }
            a { top: var(--b)«| »var(--c) }
            a { top: b\(«| »c }
            a { --b:«| »; }
            a { top: own(«| »1) }
            a { --b: {«| »1} }
            a { transform: translate(1px«|/**/») }
            @scope (a«| »:b) { a { top: 0 } }
            @supports selector(a«| »:b) { a { top: 0 } }
            @own b«| » c;
            "#,
        );
    }
}
