//! A selector list, split: what each selector weighs, and what in it a browser may not know.

use cssparser::{ParseError, Parser, ToCss};
use selectors::attr::ParsedCaseSensitivity::{AsciiCaseInsensitive, ExplicitCaseSensitive};
use selectors::parser::{Combinator, Component};

use super::properties::without_prefix;
use super::servo::{AnyBrowser, SelectorParser};
use super::tokens::{self, DEEPEST, Reading, on_one_line};

type Parsed = selectors::parser::Selector<AnyBrowser>;

/// Each is a box that no other pseudo-element names. The rest have aliases, so they count as one.
const DISTINCT: [&str; 7] = [
    "before",
    "after",
    "marker",
    "first-line",
    "first-letter",
    "selection",
    "backdrop",
];

#[derive(Default)]
pub struct Selector {
    pub key: String,
    pub shown: String,
    /// `None` if it may compete with any other.
    pub weight: Option<Weight>,
    /// The type of element that it styles, if it names one.
    pub tag: Option<String>,
    /// Its parts that would make some browser drop the whole rule.
    pub risky_selectors: Vec<String>,
}

/// Order decides only between selectors of one weight.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub struct Weight {
    pub specificity: u32,
    pseudo_element: &'static str,
}

pub fn selectors_of(list: &str) -> Vec<Selector> {
    let mut parser = Parser::new(list);
    parser.set_nested_block_limit(DEEPEST);
    let one = |parser: &mut Parser| {
        let start = parser.position();
        while parser.next().is_ok() {}
        Ok::<_, ParseError<()>>(Selector::of(parser.slice_from(start)))
    };
    parser
        .parse_comma_separated(one)
        .unwrap_or_else(|_| vec![Selector::unknown(list)])
}

impl Selector {
    /// Whether one box may match both.
    pub fn may_meet(&self, other: &Self) -> bool {
        let [one, another] = [self, other].map(|it| it.weight.map(|it| it.pseudo_element));
        one == another
            && self
                .tag
                .as_ref()
                .zip(other.tag.as_ref())
                .is_none_or(|(one, other)| one == other)
    }

    pub fn unknown(text: &str) -> Self {
        let (key, shown) = (tokens::key(text, Reading::of_selector()), on_one_line(text));
        // In a selector, how a number is spelt may be part of a name, or of `2n+1`.
        let key = if text.contains(|it: char| it.is_ascii_digit()) {
            shown.clone()
        } else {
            key
        };
        Self {
            key,
            risky_selectors: vec![shown.clone()],
            shown,
            ..Self::default()
        }
    }

    fn of(text: &str) -> Self {
        let (hooks, mut parser) = (SelectorParser::default(), Parser::new(text));
        parser.set_nested_block_limit(DEEPEST);
        let Ok(parsed) = parser.parse_entirely(|parser| Parsed::parse(&hooks, parser)) else {
            return Self::unknown(text);
        };
        let key = parsed.to_css_string();
        let pseudo_element = parsed.pseudo_element().map_or("", |element| {
            DISTINCT
                .into_iter()
                .find(|it| *it == without_prefix(&element.name))
                .unwrap_or("other")
        });
        // `:is()` passes over an argument that the browser does not know, and then weighs less.
        let is_sure =
            !(hooks.has_met_unknown.get() || hooks.has_met_newer.get() && key.contains(":is("));
        let is_in_subject = |it: &&Component<_>| {
            it.as_combinator()
                .is_none_or(|it| it == Combinator::PseudoElement)
        };
        let tag = parsed
            .iter_raw_match_order()
            .take_while(is_in_subject)
            .find_map(|it| match it {
                Component::LocalName(name) => Some(name.lower_name.0.clone()),
                _ => None,
            });
        let mut risky_selectors: Vec<_> = parsed
            .iter_raw_match_order()
            .filter(|it| !is_known_everywhere(it))
            .map(ToCss::to_css_string)
            .collect();
        let last_compound = parsed
            .iter_raw_match_order()
            .take_while(|it| !it.is_combinator());
        if parsed.has_pseudo_element() && last_compound.count() > 1 {
            risky_selectors.push(key.clone());
        }
        let weight = is_sure.then_some(Weight {
            specificity: parsed.specificity(),
            pseudo_element,
        });
        Self {
            key,
            shown: on_one_line(text),
            weight,
            tag,
            risky_selectors,
        }
    }
}

/// Whether it is in Selectors Level 3.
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
        Component::AttributeInNoNamespace {
            case_sensitivity, ..
        } => !matches!(
            case_sensitivity,
            AsciiCaseInsensitive | ExplicitCaseSensitive
        ),
        Component::NonTSPseudoClass(class) => class.is_known_everywhere(),
        Component::PseudoElement(element) => element.is_known_everywhere(),
        Component::Negation(list) => match list.slice() {
            [only] => {
                matches!(only.iter_raw_match_order().as_slice(), [simple] if is_known_everywhere(simple))
            }
            _ => false,
        },
        _ => false,
    }
}
