//! Sets up the selector parser of the Servo browser engine, from the `selectors` crate, to accept any pseudo-class
//! and pseudo-element. We use it to parse and print selectors, and never to match them against elements.
//!
//! Every browser knows the selectors of the standard Selectors Level 3. Newer ones are non-portable: some browser may
//! lack them.

use std::cell::Cell;
use std::fmt;

use cssparser::{ParseError, ToCss, serialize_identifier, serialize_string};
use precomputed_hash::PrecomputedHash;
use selectors::parser::{NonTSPseudoClass, PseudoElement, SelectorImpl, SelectorParseErrorKind};

/// The pseudo-classes of Selectors Level 3 that Servo's parser leaves to us.
const LEVEL_3_CLASSES: [&str; 9] = [
    "link", "visited", "hover", "active", "focus", "target", "enabled", "disabled", "checked",
];
/// The pseudo-elements of Selectors Level 3.
const LEVEL_3_ELEMENTS: [&str; 4] = ["before", "after", "first-line", "first-letter"];
/// The later pseudo-classes and pseudo-elements whose specificity we know.
const NEWER_PSEUDO_NAMES: &str = "any-link autofill default defined dir focus-visible focus-within fullscreen in-range \
    indeterminate invalid lang modal open optional out-of-range placeholder-shown popover-open read-only read-write \
    required state user-invalid user-valid valid backdrop cue details-content file-selector-button marker \
    placeholder selection";
/// The pseudo-classes whose arguments are not selectors, and so add nothing to the specificity.
const CLASSES_WITH_PLAIN_ARGUMENTS: [&str; 3] = ["lang", "dir", "state"];
/// How the names of browsers' own pseudo-classes and pseudo-elements start.
const VENDOR_PREFIXES: [&str; 4] = ["-webkit-", "-moz-", "-ms-", "-o-"];

/// Tells Servo's parser which types to use for the parts of a selector.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct AnyBrowser;

impl SelectorImpl for AnyBrowser {
    type ExtraMatchingData<'a> = ();
    type AttrValue = AttributeValue;
    type Identifier = Identifier;
    type LocalName = Identifier;
    type NamespaceUrl = Identifier;
    type NamespacePrefix = Identifier;
    type BorrowedNamespaceUrl = Identifier;
    type BorrowedLocalName = Identifier;
    type NonTSPseudoClass = AnyPseudoClass;
    type PseudoElement = AnyPseudoElement;
}

/// A name in a selector, such as that of a class, with its escapes resolved.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Identifier(pub String);

impl From<&str> for Identifier {
    fn from(name: &str) -> Self {
        Self(name.to_owned())
    }
}

impl ToCss for Identifier {
    fn to_css<W: fmt::Write>(&self, out: &mut W) -> fmt::Result {
        serialize_identifier(&self.0, out)
    }
}

impl PrecomputedHash for Identifier {
    /// Returns a constant. Servo requires this hash, but uses it only to match selectors against elements.
    fn precomputed_hash(&self) -> u32 {
        0
    }
}

/// The value in an attribute selector. It is always printed in quotes, so that `[a=b]` and `[a="b"]` are the same.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct AttributeValue(String);

impl From<&str> for AttributeValue {
    fn from(value: &str) -> Self {
        Self(value.to_owned())
    }
}

impl ToCss for AttributeValue {
    fn to_css<W: fmt::Write>(&self, out: &mut W) -> fmt::Result {
        serialize_string(&self.0, out)
    }
}

/// A pseudo-class of any name, such as `:hover` or `:lang(en)`.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct AnyPseudoClass {
    name: String,
    /// Its arguments with their brackets, or nothing.
    arguments: String,
}

impl AnyPseudoClass {
    /// Whether every browser knows this pseudo-class, which holds for those of Selectors Level 3 that have no
    /// arguments.
    pub fn is_known_to_all_browsers(&self) -> bool {
        LEVEL_3_CLASSES.contains(&self.name.as_str()) && self.arguments.is_empty()
    }
}

impl ToCss for AnyPseudoClass {
    /// Writes the pseudo-class as CSS, such as `:hover` or `:lang(en)`. `arguments` includes its own parentheses.
    fn to_css<W: fmt::Write>(&self, out: &mut W) -> fmt::Result {
        out.write_str(":")?;
        serialize_identifier(&self.name, out)?;
        out.write_str(&self.arguments)
    }
}

impl NonTSPseudoClass for AnyPseudoClass {
    /// Always says no. Servo needs to know this only to match selectors in quirks mode.
    fn is_active_or_hover(&self) -> bool {
        false
    }

    /// Always says yes, so that the parser takes any pseudo-class after a pseudo-element.
    fn is_user_action_state(&self) -> bool {
        true
    }
}

/// A pseudo-element of any name, such as `::before`.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct AnyPseudoElement {
    pub name: String,
}

impl AnyPseudoElement {
    /// Whether every browser knows this pseudo-element, which holds for those of Selectors Level 3.
    pub fn is_known_to_all_browsers(&self) -> bool {
        LEVEL_3_ELEMENTS.contains(&self.name.as_str())
    }
}

impl ToCss for AnyPseudoElement {
    fn to_css<W: fmt::Write>(&self, out: &mut W) -> fmt::Result {
        out.write_str("::")?;
        serialize_identifier(&self.name, out)
    }
}

impl PseudoElement for AnyPseudoElement {
    /// Always says yes, so that the parser takes a pseudo-class after any pseudo-element.
    fn accepts_state_pseudo_classes(&self) -> bool {
        true
    }
}

/// Answers the questions of Servo's parser for one selector, and notes what makes its specificity uncertain.
#[derive(Default)]
pub struct SelectorParser {
    /// Whether it has met a pseudo-class that some browser lacks.
    pub saw_non_portable_pseudo_class: Cell<bool>,
    /// Whether it has met a name that we do not know, which a later tool may turn into any selector.
    pub saw_unknown_name: Cell<bool>,
}

/// The result of parsing one part of a selector.
type SelectorResult<T> = Result<T, ParseError<SelectorParseErrorKind>>;

impl SelectorParser {
    /// Returns the name of a pseudo-class or pseudo-element in lower case, if we know it or its vendor prefix.
    ///
    /// A later tool may turn an unknown name into any selector. So such a name is returned as it is `written`, and
    /// `saw_unknown_name` is set to tell the caller.
    fn normalise_pseudo_name(&self, written: &str) -> String {
        let name = written.to_ascii_lowercase();
        let has_vendor_prefix = VENDOR_PREFIXES
            .iter()
            .any(|prefix| name.starts_with(prefix));
        let is_known = has_vendor_prefix
            || LEVEL_3_CLASSES.contains(&name.as_str())
            || LEVEL_3_ELEMENTS.contains(&name.as_str())
            || NEWER_PSEUDO_NAMES
                .split_ascii_whitespace()
                .any(|newer| newer == name);
        if is_known {
            return name;
        }
        self.saw_unknown_name.set(true);
        written.to_owned()
    }

    /// Makes a pseudo-class, and sets `saw_non_portable_pseudo_class` if some browser lacks it. `arguments` includes
    /// the parentheses, as in `(en)`, or is empty.
    fn read_pseudo_class(&self, name: &str, arguments: String) -> AnyPseudoClass {
        let class = AnyPseudoClass {
            name: self.normalise_pseudo_name(name),
            arguments,
        };
        if !class.is_known_to_all_browsers() {
            self.saw_non_portable_pseudo_class.set(true);
        }
        class
    }
}

impl<'i> selectors::Parser<'i> for SelectorParser {
    type Impl = AnyBrowser;
    type Error = SelectorParseErrorKind;

    /// Switches on `:nth-child(2 of a)`.
    fn parse_nth_child_of(&self) -> bool {
        true
    }

    /// Switches on `:is()` and `:where()`.
    fn parse_is_and_where(&self) -> bool {
        true
    }

    /// Switches on `:has()`.
    fn parse_has(&self) -> bool {
        true
    }

    /// Makes a bad argument of `:is()` an error. Dropping it, as a browser does, could hide a difference.
    fn allow_forgiving_selectors(&self) -> bool {
        false
    }

    /// Accepts a pseudo-class of any name that has no arguments, such as `:hover`. "Non-TS" is Servo's term for those
    /// that are not tree-structural, as `:first-child` is.
    fn parse_non_ts_pseudo_class(&self, name: &str) -> SelectorResult<AnyPseudoClass> {
        Ok(self.read_pseudo_class(name, String::new()))
    }

    /// Parses a pseudo-class with arguments that Servo does not handle itself ("non-ts" is "not tree-structural").
    ///
    /// Only `:lang()`, `:dir()` and `:state()` are accepted, whose arguments are plain words. Any other is refused,
    /// since its arguments may be selectors that add to the specificity.
    fn parse_non_ts_functional_pseudo_class(
        &self,
        name: &str,
        arguments: &mut cssparser::Parser<'i>,
        _is_after_part: bool,
    ) -> SelectorResult<AnyPseudoClass> {
        let has_plain_arguments = CLASSES_WITH_PLAIN_ARGUMENTS
            .iter()
            .any(|class| name.eq_ignore_ascii_case(class));
        if !has_plain_arguments {
            return Err(ParseError::custom(
                SelectorParseErrorKind::UnsupportedPseudoClassOrElement,
            ));
        }
        let start = arguments.position();
        // Skip to the closing bracket, since the arguments are kept as text.
        while arguments.next().is_ok() {}
        let arguments_text = format!("({})", arguments.slice_from(start));
        Ok(self.read_pseudo_class(name, arguments_text))
    }

    /// Takes a pseudo-element of any name that has no arguments.
    fn parse_pseudo_element(&self, name: &str) -> SelectorResult<AnyPseudoElement> {
        Ok(AnyPseudoElement {
            name: self.normalise_pseudo_name(name),
        })
    }
}
