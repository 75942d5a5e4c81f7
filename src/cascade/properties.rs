//! The table of CSS properties: what each one sets, and what its values can hold. `scripts/properties.js` makes the
//! table from the W3C's data. It tells a comparison of stylesheets which spellings of a value mean the same.

use rustc_hash::FxHashMap;
use serde::Deserialize;

use super::rules::numbers::NumberRules;
use super::spelling::SpellingRules;

/// rtlcss mirrors the properties that have one of these in their names, by doing sums on the text of their values.
const FLIPPED_BY_RTLCSS: [&str; 7] = [
    "shadow",
    "transform",
    "translate",
    "rotate",
    "origin",
    "background",
    "object-position",
];

/// What the CSS specifications say of one property.
#[derive(Default, Deserialize)]
#[serde(rename_all = "camelCase", default)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct PropertyDefinition {
    /// What it sets besides itself: its longhands, or the property that it is an alias of.
    pub(super) sets: Vec<String>,
    /// Its logical property group.
    pub(super) group: Option<String>,
    takes_integers: bool,
    takes_colours: bool,
    /// Whether a colour's name can only be that colour in it.
    takes_colour_names: bool,
}

/// All properties that the CSS specifications define, by their names in lower case.
#[derive(Default, Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct Properties(
    #[cfg_attr(
        test,
        ts(as = "std::collections::BTreeMap<String, PropertyDefinition>")
    )]
    FxHashMap<String, PropertyDefinition>,
);

impl Properties {
    /// Looks up the property with exactly this name.
    pub(super) fn get(&self, name: &str) -> Option<&PropertyDefinition> {
        self.0.get(name)
    }

    /// Whether the table has a property with exactly this name.
    pub(super) fn has(&self, name: &str) -> bool {
        self.0.contains_key(name)
    }

    /// Says which spellings count as the same in a value of the property `name`.
    ///
    /// For example, `red` is `#f00` in `color`, but not in `animation-name`. And `1.0` is `1` in `opacity`, but not
    /// in `order`, which takes only integers.
    pub(super) fn spelling_rules(&self, name: &str) -> SpellingRules {
        let is_custom = name.starts_with("--");
        // rtlcss, which makes right-to-left stylesheets, edits some values as text, so fewer spellings are safe there.
        let is_flipped_by_rtlcss =
            !is_custom && FLIPPED_BY_RTLCSS.iter().any(|word| name.contains(word));
        let definition = self
            .get(name)
            .or_else(|| self.get(without_vendor_prefix(name)));
        match definition {
            Some(property) => SpellingRules {
                may_be_selector: false,
                accepts_colours: property.takes_colours,
                accepts_colour_names: property.takes_colour_names,
                numbers: NumberRules {
                    never_takes_integers: !property.takes_integers,
                    is_flipped_by_rtlcss,
                },
            },
            None => SpellingRules {
                may_be_selector: false,
                // The table lacks this property, so we guess only that `--brand` or `foo-color` can hold `#f00`.
                accepts_colours: is_custom || name.ends_with("color"),
                // `red` might be a name of the author's own here, and `1.0` might be refused where `1` is taken.
                accepts_colour_names: false,
                numbers: NumberRules {
                    never_takes_integers: false,
                    is_flipped_by_rtlcss,
                },
            },
        }
    }
}

/// Strips a vendor's prefix, and the `*` or `_` of a hack for Internet Explorer.
/// Both `-webkit-mask` and `*mask` give `mask`. A custom property such as `--gap` has no vendor, and stays as it is.
pub fn without_vendor_prefix(name: &str) -> &str {
    let name = name.trim_start_matches(['*', '_']);
    if let Some(after_dash) = name.strip_prefix('-')
        && let Some((vendor, unprefixed)) = after_dash.split_once('-')
        && !vendor.is_empty()
    {
        return unprefixed;
    }
    name
}
