//! Parses selector lists. For each selector it finds what the cascade needs: its specificity, which elements it can
//! style, and the parts that some browser may not know.
//!
//! A selector's weight is its specificity with its pseudo-element. A part is risky if some browser may not know it,
//! as with `:has()`, because that browser then drops the whole rule. A key is equal for all spellings of a selector.

use cssparser::{ParseError, Parser, ToCss};
use selectors::attr::ParsedCaseSensitivity::{AsciiCaseInsensitive, ExplicitCaseSensitive};
use selectors::parser::{Combinator, Component};

use super::display::on_one_line;
use super::properties::without_prefix;
use super::servo::{AnyBrowser, SelectorParser};
use super::spelling::SpellingRules;
use super::tokens::{self, MOST_NESTING};

/// A selector as Servo's parser gives it.
type ServoSelector = selectors::parser::Selector<AnyBrowser>;

/// The pseudo-elements that have only one name. The rest have aliases, so they all count as one.
const DISTINCT_PSEUDO_ELEMENTS: [&str; 7] = [
    "before",
    "after",
    "marker",
    "first-line",
    "first-letter",
    "selection",
    "backdrop",
];

/// One selector of a list.
#[derive(Default)]
pub struct Selector {
    /// A form that is equal for all spellings of the selector.
    pub key: String,
    /// The selector as it is written, on one line.
    pub shown: String,
    /// Its weight, or `None` if that is not known, so that it may compete with any other selector.
    pub weight: Option<Weight>,
    /// The type of element that it styles, such as `h1`, if it names one.
    pub tag: Option<String>,
    /// Its parts that would make some browser drop the whole rule.
    pub risky_parts: Vec<String>,
}

/// A selector's specificity and pseudo-element. Source order decides only between selectors of equal weight.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub struct Weight {
    pub specificity: u32,
    /// The pseudo-element that it styles. It is empty for the element itself.
    pseudo_element: &'static str,
}

/// Splits a list at its commas, and parses each selector. A list that cannot be split is one unknown selector.
pub fn parse_selector_list(list: &str) -> Vec<Selector> {
    let mut parser = Parser::new(list);
    parser.set_nested_block_limit(MOST_NESTING);
    let parse_up_to_comma = |parser: &mut Parser| {
        let start = parser.position();
        // The parser stops at the next comma, so this skips to the end of one selector.
        while parser.next().is_ok() {}
        Ok::<_, ParseError<()>>(Selector::parse(parser.slice_from(start)))
    };
    parser
        .parse_comma_separated(parse_up_to_comma)
        .unwrap_or_else(|_| vec![Selector::unknown(list)])
}

impl Selector {
    /// Makes the stand-in selector of an at-rule or a directive, which has none of its own.
    pub fn empty() -> Self {
        Self {
            weight: Some(Weight::default()),
            ..Self::default()
        }
    }

    /// Makes a selector that we cannot parse. It has no known weight, and all of it is risky.
    pub fn unknown(text: &str) -> Self {
        let shown = on_one_line(text);
        // In a selector, how a number is spelt may be part of a name, or of `2n+1`.
        let key = if text.contains(|character: char| character.is_ascii_digit()) {
            shown.clone()
        } else {
            tokens::key_of(text, SpellingRules::for_selector())
        };
        Self {
            key,
            risky_parts: vec![shown.clone()],
            shown,
            weight: None,
            tag: None,
        }
    }

    /// Parses one selector. If Servo's parser refuses it, the result is an unknown selector.
    fn parse(text: &str) -> Self {
        let selector_parser = SelectorParser::default();
        let mut parser = Parser::new(text);
        parser.set_nested_block_limit(MOST_NESTING);
        let Ok(parsed) =
            parser.parse_entirely(|parser| ServoSelector::parse(&selector_parser, parser))
        else {
            return Self::unknown(text);
        };
        let key = parsed.to_css_string();

        // `:is()` passes over an argument that the browser does not know, and then weighs less.
        let weight_depends_on_browser = selector_parser.has_met_newer.get() && key.contains(":is(");
        let weight = if weight_depends_on_browser || selector_parser.has_met_unknown.get() {
            None
        } else {
            Some(Weight {
                specificity: parsed.specificity(),
                pseudo_element: pseudo_element_of(&parsed),
            })
        };
        Self {
            key,
            shown: on_one_line(text),
            weight,
            tag: tag_of(&parsed),
            risky_parts: risky_parts_of(&parsed),
        }
    }

    /// Whether both selectors may style the same element, or the same pseudo-element of it.
    pub fn may_style_same_box(&self, other: &Self) -> bool {
        let pseudo_element = |selector: &Self| selector.weight.map(|weight| weight.pseudo_element);
        let have_different_tags =
            self.tag.is_some() && other.tag.is_some() && self.tag != other.tag;
        pseudo_element(self) == pseudo_element(other) && !have_different_tags
    }
}

/// Names the pseudo-element that `selector` styles. It is empty if there is none, and `other` if it may have aliases.
fn pseudo_element_of(selector: &ServoSelector) -> &'static str {
    let Some(element) = selector.pseudo_element() else {
        return "";
    };
    let name = without_prefix(&element.name);
    DISTINCT_PSEUDO_ELEMENTS
        .into_iter()
        .find(|distinct| *distinct == name)
        .unwrap_or("other")
}

/// Returns the type of element that `selector` styles, in lower case: `nav > a.b::before` gives `a`.
fn tag_of(selector: &ServoSelector) -> Option<String> {
    // The components come from right to left. Servo puts a combinator of its own before a pseudo-element.
    for component in selector.iter_raw_match_order() {
        match component {
            Component::LocalName(name) => return Some(name.lower_name.0.clone()),
            Component::Combinator(combinator) if *combinator != Combinator::PseudoElement => {
                return None;
            }
            _ => {}
        }
    }
    None
}

/// Lists the parts of `selector` that some browser may not know.
fn risky_parts_of(selector: &ServoSelector) -> Vec<String> {
    let components = selector.iter_raw_match_order();
    let mut risky_parts: Vec<_> = components
        .clone()
        .filter(|component| !is_known_everywhere(component))
        .map(ToCss::to_css_string)
        .collect();

    // In `a::before:hover`, every browser knows each part, but not every browser takes them in this order.
    let last_compound_length = components
        .take_while(|component| !component.is_combinator())
        .count();
    if selector.has_pseudo_element() && last_compound_length > 1 {
        risky_parts.push(selector.to_css_string());
    }
    risky_parts
}

/// Whether every browser knows this part of a selector, which holds for those of Selectors Level 3.
fn is_known_everywhere(component: &Component<AnyBrowser>) -> bool {
    match component {
        Component::LocalName(_)
        | Component::ID(_)
        | Component::Class(_)
        | Component::AttributeInNoNamespaceExists { .. }
        | Component::ExplicitUniversalType
        | Component::Root
        | Component::Empty
        | Component::Nth(_)
        | Component::Combinator(_) => true,
        // The flags in `[a=b i]` and `[a=b s]` came later.
        Component::AttributeInNoNamespace {
            case_sensitivity, ..
        } => !matches!(
            case_sensitivity,
            AsciiCaseInsensitive | ExplicitCaseSensitive
        ),
        Component::NonTSPseudoClass(class) => class.is_known_everywhere(),
        Component::PseudoElement(element) => element.is_known_everywhere(),
        // At Level 3, `:not()` takes only one simple selector.
        Component::Negation(arguments) => {
            let [argument] = arguments.slice() else {
                return false;
            };
            let parts = argument.iter_raw_match_order().as_slice();
            matches!(parts, [only_part] if is_known_everywhere(only_part))
        }
        _ => false,
    }
}
