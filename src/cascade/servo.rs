//! Sets up Servo's selector parser to take any pseudo-class and pseudo-element.

use std::cell::Cell;
use std::fmt;

use cssparser::{ParseError, ToCss, serialize_identifier, serialize_string};
use precomputed_hash::PrecomputedHash;
use selectors::parser::{NonTSPseudoClass, PseudoElement, SelectorImpl, SelectorParseErrorKind};

/// Those of Selectors Level 3 that the parser leaves to us.
const KNOWN_EVERYWHERE: [&str; 13] = [
    "link",
    "visited",
    "hover",
    "active",
    "focus",
    "target",
    "enabled",
    "disabled",
    "checked",
    "before",
    "after",
    "first-line",
    "first-letter",
];

/// The other pseudo-classes and pseudo-elements whose weight we know.
const NEWER: &str = "any-link autofill default defined dir focus-visible focus-within fullscreen in-range \
    indeterminate invalid lang modal open optional out-of-range placeholder-shown popover-open read-only read-write \
    required state user-invalid user-valid valid backdrop cue details-content file-selector-button marker \
    placeholder selection";

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct AnyBrowser;

#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Text<const IS_QUOTED: bool>(pub String);

impl<const IS_QUOTED: bool> From<&str> for Text<IS_QUOTED> {
    fn from(text: &str) -> Self {
        Self(text.to_owned())
    }
}

impl<const IS_QUOTED: bool> ToCss for Text<IS_QUOTED> {
    fn to_css<W: fmt::Write>(&self, out: &mut W) -> fmt::Result {
        if IS_QUOTED {
            serialize_string(&self.0, out)
        } else {
            serialize_identifier(&self.0, out)
        }
    }
}

/// Only matching needs it.
impl PrecomputedHash for Text<false> {
    fn precomputed_hash(&self) -> u32 {
        0
    }
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Pseudo<const COLONS: usize> {
    pub name: String,
    /// With their brackets.
    arguments: String,
}

impl<const COLONS: usize> Pseudo<COLONS> {
    pub fn is_known_everywhere(&self) -> bool {
        let is_element = ["before", "after", "first-line", "first-letter"].contains(&&*self.name);
        KNOWN_EVERYWHERE.contains(&&*self.name)
            && self.arguments.is_empty()
            && is_element == (COLONS == 2)
    }
}

impl<const COLONS: usize> ToCss for Pseudo<COLONS> {
    fn to_css<W: fmt::Write>(&self, out: &mut W) -> fmt::Result {
        out.write_str(&"::"[..COLONS])?;
        serialize_identifier(&self.name, out)?;
        out.write_str(&self.arguments)
    }
}

impl NonTSPseudoClass for Pseudo<1> {
    fn is_active_or_hover(&self) -> bool {
        false
    }

    fn is_user_action_state(&self) -> bool {
        true
    }
}

impl PseudoElement for Pseudo<2> {
    fn accepts_state_pseudo_classes(&self) -> bool {
        true
    }
}

impl SelectorImpl for AnyBrowser {
    type ExtraMatchingData<'a> = ();
    type AttrValue = Text<true>;
    type Identifier = Text<false>;
    type LocalName = Text<false>;
    type NamespaceUrl = Text<false>;
    type NamespacePrefix = Text<false>;
    type BorrowedNamespaceUrl = Text<false>;
    type BorrowedLocalName = Text<false>;
    type NonTSPseudoClass = Pseudo<1>;
    type PseudoElement = Pseudo<2>;
}

/// It refuses what has a specificity that we cannot be sure of.
#[derive(Default)]
pub struct SelectorParser {
    /// Whether it has met a pseudo-class that some browser lacks.
    pub has_met_newer: Cell<bool>,
    /// Whether it has met a name that a tool may make any selector of.
    pub has_met_unknown: Cell<bool>,
}

type Parsed<T> = Result<T, ParseError<SelectorParseErrorKind>>;

impl SelectorParser {
    /// The case of a name is forgiven only if it is known.
    fn name(&self, written: &str) -> String {
        let name = written.to_ascii_lowercase();
        let is_prefixed = ["-webkit-", "-moz-", "-ms-", "-o-"]
            .iter()
            .any(|it| name.starts_with(it));
        let is_known = is_prefixed
            || KNOWN_EVERYWHERE
                .into_iter()
                .chain(NEWER.split_ascii_whitespace())
                .any(|it| it == name);
        self.has_met_unknown
            .set(self.has_met_unknown.get() || !is_known);
        if is_known { name } else { written.to_owned() }
    }

    fn class(&self, name: &str, arguments: String) -> Parsed<Pseudo<1>> {
        let class = Pseudo {
            name: self.name(name),
            arguments,
        };
        self.has_met_newer
            .set(self.has_met_newer.get() || !class.is_known_everywhere());
        Ok(class)
    }
}

impl<'i> selectors::Parser<'i> for SelectorParser {
    type Impl = AnyBrowser;
    type Error = SelectorParseErrorKind;

    fn parse_nth_child_of(&self) -> bool {
        true
    }

    fn parse_is_and_where(&self) -> bool {
        true
    }

    fn parse_has(&self) -> bool {
        true
    }

    fn allow_forgiving_selectors(&self) -> bool {
        false
    }

    fn parse_non_ts_pseudo_class(&self, name: &str) -> Parsed<Pseudo<1>> {
        self.class(name, String::new())
    }

    fn parse_non_ts_functional_pseudo_class(
        &self,
        name: &str,
        arguments: &mut cssparser::Parser<'i>,
        _: bool,
    ) -> Parsed<Pseudo<1>> {
        if !["lang", "dir", "state"]
            .iter()
            .any(|it| name.eq_ignore_ascii_case(it))
        {
            return Err(ParseError::custom(
                SelectorParseErrorKind::UnsupportedPseudoClassOrElement,
            ));
        }
        let start = arguments.position();
        while arguments.next().is_ok() {}
        self.class(name, format!("({})", arguments.slice_from(start)))
    }

    fn parse_pseudo_element(&self, name: &str) -> Parsed<Pseudo<2>> {
        Ok(Pseudo {
            name: self.name(name),
            arguments: String::new(),
        })
    }
}
