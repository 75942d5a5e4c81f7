//! Rule: the case of a property's name.
//!
//! It is forgiven in a property that CSS defines, unless that has a twin with a prefix. Autoprefixer adds those only
//! to a name in lower case.

use crate::cascade::properties::Properties;

pub fn key(name: &str, properties: &Properties) -> String {
    let lower = name.to_ascii_lowercase();
    let is_forgiven = || properties.has(&lower) && !properties.has(&format!("-webkit-{lower}"));
    if lower == name || is_forgiven() {
        lower
    } else {
        name.to_owned()
    }
}

#[cfg(test)]
mod tests {
    use crate::cascade::testing::{differs, same};

    #[test]
    fn only_a_known_property_with_no_prefixed_twin_has_any_case() {
        same(
            r#"
            a { «top|TOP»: 0 «!important|! IMPORTANT» }
            a { «top|t\6fp»: 0 }
            "#,
        );
        differs(
            r#"
            a { «mask|MASK»: none }
            a { «own|OWN»: 0 }
            a { «--b|--B»: 0 }
            :export { «top|TOP»: 0 }
            :export { top: «0.5|.5» }
            a { top: 0 «!important|» }
            a { top: 0 «! b|» }
            a { top: 0 «b important|c important» }
            a { filter: progid:b(c=«0.5|.5») }
            a { top: 0 «!|b» important }
            a { top: 0 ! «b|c» }
            a { top: 0 «b|c» important }
            :export { --b: «0.5|.5» }
            "#,
        );
    }
}
