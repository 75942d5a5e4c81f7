//! Decides when the case of a property's name is ignored in comparing two stylesheets, so that `TOP` equals `top`.
//!
//! That holds for a property that CSS defines, unless it also has a form with a vendor's prefix. Autoprefixer adds
//! such forms only to a name in lower case, so `MASK` and `mask` may end up as different CSS.

use crate::cascade::properties::Properties;

/// Returns the form in which a property's `name` is compared: in lower case if its case is ignored, and as it is
/// otherwise.
pub fn key(name: &str, properties: &Properties) -> String {
    let lower_case = name.to_ascii_lowercase();
    if lower_case == name {
        return lower_case;
    }
    // `properties` lists the properties that CSS defines, with their prefixed forms.
    let has_prefixed_form = properties.has(&format!("-webkit-{lower_case}"));
    let is_case_ignored = properties.has(&lower_case) && !has_prefixed_form;
    if is_case_ignored {
        lower_case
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
