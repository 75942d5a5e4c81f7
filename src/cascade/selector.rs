//! Parses selector lists, with the parser of the Servo browser engine. For each selector it finds what a comparison
//! of stylesheets needs: its specificity, which elements it can style, and its non-portable parts.
//!
//! A part is non-portable if some browser may not know it, as with `:has()`. That matters because such a browser
//! drops the whole rule. A selector's weight is its specificity with its pseudo-element, and its key is its text in a
//! normalised spelling.

use cssparser::{ParseError, Parser, ToCss};
use selectors::attr::ParsedCaseSensitivity::{AsciiCaseInsensitive, ExplicitCaseSensitive};
use selectors::parser::{Combinator, Component};

use super::display::on_one_line;
use super::properties::without_vendor_prefix;
use super::servo::{AnyBrowser, SelectorParser};
use super::spelling::SpellingRules;
use super::tokens::{self, MAX_NESTING_DEPTH};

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
    pub display_text: String,
    /// Its weight, or `None` if that is not known, so that it may compete with any other selector.
    pub weight: Option<Weight>,
    /// The type of element that it styles, such as `h1`, if it names one.
    pub tag: Option<String>,
    /// Its parts that would make some browser drop the whole rule.
    pub non_portable_parts: Vec<String>,
}

/// A selector's specificity and pseudo-element. Source order decides only between selectors of equal weight.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub struct Weight {
    pub specificity: u32,
    /// The pseudo-element that it styles. It is `None` for the element itself.
    pseudo_element: Option<&'static str>,
}

/// Splits a list at its commas, and parses each selector. A list that cannot be split is one unknown selector.
pub fn parse_selector_list(list: &str) -> Vec<Selector> {
    let mut parser = Parser::new(list);
    parser.set_nested_block_limit(MAX_NESTING_DEPTH);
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
    /// Makes the placeholder selector for CSS that has no selector of its own, such as an `@import`.
    pub fn empty() -> Self {
        Self {
            weight: Some(Weight::default()),
            ..Self::default()
        }
    }

    /// Makes a selector from `text` that we cannot parse. To be safe, it has no known weight, and all of it counts as
    /// non-portable.
    pub fn unknown(text: &str) -> Self {
        let display_text = on_one_line(text);
        // Normalising would respell numbers. That is unsafe here, where digits may be part of a name or of `2n+1`.
        let key = if text.contains(|character: char| character.is_ascii_digit()) {
            display_text.clone()
        } else {
            tokens::comparison_key(text, SpellingRules::for_selector())
        };
        Self {
            key,
            non_portable_parts: vec![display_text.clone()],
            display_text,
            weight: None,
            tag: None,
        }
    }

    /// Parses one selector. If Servo's parser refuses it, the result is an unknown selector.
    fn parse(text: &str) -> Self {
        // As it parses, this notes whether it meets a non-portable pseudo-class, or a name that we do not know.
        let selector_parser = SelectorParser::default();
        let mut parser = Parser::new(text);
        parser.set_nested_block_limit(MAX_NESTING_DEPTH);
        let Ok(parsed) =
            parser.parse_entirely(|parser| ServoSelector::parse(&selector_parser, parser))
        else {
            return Self::unknown(text);
        };
        let key = parsed.to_css_string();

        // A browser ignores an argument of `:is()` that it does not know, which may lower the specificity.
        let weight_depends_on_browser =
            selector_parser.saw_non_portable_pseudo_class.get() && key.contains(":is(");
        // A later tool may turn an unknown name into any selector, so that makes the weight unknown too.
        let weight = if weight_depends_on_browser || selector_parser.saw_unknown_name.get() {
            None
        } else {
            Some(Weight {
                specificity: parsed.specificity(),
                pseudo_element: pseudo_element_of(&parsed),
            })
        };
        Self {
            key,
            display_text: on_one_line(text),
            weight,
            tag: tag_of(&parsed),
            non_portable_parts: non_portable_parts_of(&parsed),
        }
    }

    /// Whether both selectors may style the same element, or the same pseudo-element of it.
    pub fn may_style_same_element(&self, other: &Self) -> bool {
        let own_pseudo_element = self.weight.map(|weight| weight.pseudo_element);
        let other_pseudo_element = other.weight.map(|weight| weight.pseudo_element);
        // No element is both an `h1` and an `h2`, but `.a` may match either.
        let have_different_tags = match (&self.tag, &other.tag) {
            (Some(own_tag), Some(other_tag)) => own_tag != other_tag,
            _ => false,
        };
        own_pseudo_element == other_pseudo_element && !have_different_tags
    }
}

/// Returns the name of the pseudo-element that `selector` styles, such as `before`, or `None` if there is none.
///
/// Two names can mean the same pseudo-element, as `::placeholder` and `::-webkit-input-placeholder` do. Only the names
/// in `DISTINCT_PSEUDO_ELEMENTS` are known to be unique. All the rest give `other`, and so count as the same.
fn pseudo_element_of(selector: &ServoSelector) -> Option<&'static str> {
    let name = without_vendor_prefix(&selector.pseudo_element()?.name);
    let distinct_name = DISTINCT_PSEUDO_ELEMENTS
        .into_iter()
        .find(|distinct| *distinct == name);
    Some(distinct_name.unwrap_or("other"))
}

/// Returns the type of element that `selector` styles, in lower case: `nav > a.b::before` gives `a`. Returns `None`
/// if the part after the last combinator names no type, as in `nav > .b`.
fn tag_of(selector: &ServoSelector) -> Option<String> {
    // The components come from right to left, so the first real combinator ends the search. Servo also puts a made-up
    // combinator before each pseudo-element, which does not count.
    for component in selector.iter_raw_match_order() {
        match component {
            Component::LocalName(name) => return Some(name.lower_name.0.clone()),
            Component::Combinator(combinator) if *combinator != Combinator::PseudoElement => {
                return None;
            }
            // A class, an id or a pseudo-element says nothing about the type.
            _ => {}
        }
    }
    None
}

/// Lists the parts of `selector` that some browser may not know.
fn non_portable_parts_of(selector: &ServoSelector) -> Vec<String> {
    let components = selector.iter_raw_match_order();
    let mut non_portable_parts: Vec<_> = components
        .clone()
        .filter(|component| !is_known_to_all_browsers(component))
        .map(ToCss::to_css_string)
        .collect();

    // In `a::before:hover`, every browser knows each part, but not every browser allows a part after a pseudo-element.
    // The components come from right to left, with a made-up combinator before a pseudo-element. So this counts the
    // pseudo-element and all that follows it.
    let trailing_part_count = components
        .take_while(|component| !component.is_combinator())
        .count();
    if selector.has_pseudo_element() && trailing_part_count > 1 {
        non_portable_parts.push(selector.to_css_string());
    }
    non_portable_parts
}

/// Whether every browser knows this part of a selector, which holds for those of Selectors Level 3.
fn is_known_to_all_browsers(component: &Component<AnyBrowser>) -> bool {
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
        // This is Servo's name for a pseudo-class that is not about the tree's structure, such as `:hover`.
        Component::NonTSPseudoClass(class) => class.is_known_to_all_browsers(),
        Component::PseudoElement(element) => element.is_known_to_all_browsers(),
        // At Level 3, `:not()` takes only one simple selector.
        Component::Negation(arguments) => {
            let [argument] = arguments.slice() else {
                return false;
            };
            let parts = argument.iter_raw_match_order().as_slice();
            matches!(parts, [only_part] if is_known_to_all_browsers(only_part))
        }
        _ => false,
    }
}
