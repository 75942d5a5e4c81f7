//! Rule: white space.
//!
//! How much of it stands between two tokens never counts. That there is any counts, except beside a separator or
//! just inside a bracket. Even there it counts next to an operator, which `calc()` wants spaced. Between two
//! `var()`s it counts, since either may hold such an operator.

/// The two are the keys of the tokens on its sides.
pub fn is_forgiven(before: &str, after: &str, may_be_selector: bool) -> bool {
    let is_opening = before.ends_with('(') && !before.ends_with("\\(");
    if may_be_selector {
        return is_opening || before == "," || matches!(after, ")" | ",");
    }
    let is_separator = |key| matches!(key, "," | "/" | "*" | ":" | "!" | "<" | ">");
    let is_operator = |key| matches!(key, "+" | "-" | "=" | "." | "#" | "@");
    let is_free = is_opening || before == "[" || matches!(after, ")" | "]");
    (is_free || is_separator(before) || is_separator(after))
        && !is_operator(before)
        && !is_operator(after)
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
