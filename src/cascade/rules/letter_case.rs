//! Rule: the case of a property's name.
//!
//! It is forgiven in a property that CSS defines, unless that has a twin with a prefix. Autoprefixer adds those only
//! to a name in lower case.

use crate::cascade::properties::Properties;

pub fn key(name: &str, properties: &Properties) -> String {
    let lower = name.to_ascii_lowercase();
    let is_forgiven = || properties.has(&lower) && !properties.has(&format!("-webkit-{lower}"));
    if lower == name || is_forgiven() { lower } else { name.to_owned() }
}
