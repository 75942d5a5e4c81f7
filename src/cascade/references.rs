//! Collects a stylesheet's references to properties, such as `var(--a)` and `currentcolor`, to find the properties
//! whose exact spelling matters. `--a: .5` and `--a: 0.5` are usually the same, but not to `my-function(var(--a))`,
//! which may read the text. Likewise, `hsl(from var(--a) h s l)` can tell apart two colours that round to the same
//! RGB.
//!
//! `Exactness` is how much of a value's spelling matters. The owner of a reference is the property in whose value it
//! stands: `--b` in `--b: var(--a)`. A node is a declaration, a comment, or the opening or the end of a block.

use cssparser::{ParseError, Parser, Token};

use super::at_rules::AtRule;
use super::functions::FunctionKind;
use super::spelling::Exactness;
use super::tokens::{MAX_NESTING_DEPTH, opens_block};
use crate::css::{Node, NodeKind};

/// Stands for the name in a reference that may be to any property.
pub const ANY_PROPERTY: &str = "*";
/// Stands for the property of an at-rule's prelude, which is not the value of any.
const NO_PROPERTY: &str = "";

/// The references to properties in one stylesheet.
#[derive(Default)]
pub struct References {
    /// The references through which a value is handed on from one property to another.
    pub links: Vec<PropertyLink>,
    /// The references that can see the spelling of a value.
    pub exact_uses: Vec<ExactUse>,
    /// The properties that a gradient refers to. It sees their exact colours if it interpolates `in` a colour space.
    pub used_in_gradients: Vec<String>,
    /// Whether some property's value has the word `in`, which a `var()` could bring into any gradient.
    pub may_hold_colour_space: bool,
}

/// A reference from one property's value to another property, as in `--owner: var(--target)`.
pub struct PropertyLink {
    pub owner: String,
    pub target: String,
}

/// A reference that can see more of a property's value than its meaning.
pub struct ExactUse {
    pub property: String,
    pub exactness: Exactness,
}

/// What the blocks around a node say about the references in it.
#[derive(Clone, Default)]
struct BlockSurroundings {
    /// The property that the innermost block registers, if that is an `@property` rule.
    registered_property: Option<String>,
    is_in_unknown_at_rule: bool,
}

/// What stands around a token in a value or a prelude.
#[derive(Clone, Copy, Default)]
struct TokenSurroundings<'a> {
    /// The property whose value this is, if another property can refer to it.
    owner: Option<&'a str>,
    /// How much of a value's spelling the functions and at-rules around the token can see.
    exactness: Exactness,
    is_in_gradient: bool,
    /// Whether the token stands directly in the `style()` of a container query.
    is_in_style_query: bool,
}

impl TokenSurroundings<'_> {
    /// Returns the surroundings for the arguments of a call to the function `name`, given that `self` surrounds the
    /// call. `name` is in lower case. The exactness can only rise, since the outer functions see the arguments too.
    fn inside_function(self, name: &str) -> Self {
        let kind = FunctionKind::of(name);
        let exactness = match kind {
            FunctionKind::ComputesColours => Exactness::ColourSpelling,
            FunctionKind::Unknown => Exactness::EveryCharacter,
            _ => Exactness::MeaningOnly,
        };
        Self {
            owner: self.owner,
            exactness: exactness.max(self.exactness),
            is_in_gradient: self.is_in_gradient || kind == FunctionKind::Gradient,
            is_in_style_query: name == "style",
        }
    }
}

impl References {
    /// Collects the references in all declarations and at-rules of a stylesheet.
    pub fn of(nodes: &[Node]) -> Self {
        let mut references = Self::default();
        let mut open_blocks: Vec<BlockSurroundings> = Vec::new();
        for node in nodes {
            // Forget the blocks that have ended before this node.
            open_blocks.truncate(node.depth);
            let mut enclosing = open_blocks.last().cloned().unwrap_or_default();
            // This is `--a` if the node opens `@property --a { … }`.
            let mut registered_property = None;

            if let Some(at_rule) = AtRule::parse(node.text) {
                enclosing.is_in_unknown_at_rule |= !at_rule.is_known();
                references.collect_from_text(NO_PROPERTY, at_rule.prelude, &enclosing);
                if at_rule.name == "property" {
                    registered_property = Some(canonical_name(at_rule.prelude));
                }
            } else if node.kind == NodeKind::Declaration {
                let (property, value) = node.text.split_once(':').unwrap_or_default();
                references.collect_from_text(property, value, &enclosing);
            }

            if node.kind == NodeKind::Open {
                open_blocks.push(BlockSurroundings {
                    registered_property,
                    ..enclosing
                });
            }
        }
        references
    }

    /// Collects the references in `text`, which is the value of `property`. For the prelude of an at-rule, `property`
    /// is `NO_PROPERTY`. `enclosing` describes the blocks around the text.
    fn collect_from_text(&mut self, property: &str, text: &str, enclosing: &BlockSurroundings) {
        // Most values, such as `1px solid`, hold no reference that matters, and need not be tokenized. A `(` may start
        // a `var()`, and a backslash may hide a name.
        let may_hold_reference = property.starts_with("--")
            || text.contains(['(', '\\'])
            || enclosing.registered_property.is_some()
            || enclosing.is_in_unknown_at_rule;
        if !may_hold_reference {
            return;
        }
        // `name` is the property to which the value belongs. Inside `@property --a { … }`, that is `--a`, even for a
        // declaration such as `initial-value: 0`.
        let name = match &enclosing.registered_property {
            Some(registered) => registered.clone(),
            None => canonical_name(property),
        };
        let mut surroundings = TokenSurroundings::default();
        // Only a custom property and `color` can hand their value on to another property, through `var()` or
        // `currentcolor`.
        if name.starts_with("--") || name == "color" {
            surroundings.owner = Some(&name);
        }
        // A tool that handles an at-rule which we do not know may read its values as text.
        if enclosing.is_in_unknown_at_rule {
            surroundings.exactness = Exactness::EveryCharacter;
        }
        let mut parser = Parser::new(text);
        parser.set_nested_block_limit(MAX_NESTING_DEPTH);
        self.collect_from_tokens(&mut parser, surroundings);
    }

    /// Collects the references in all tokens that `parser` has left, and in the blocks among them.
    fn collect_from_tokens(&mut self, parser: &mut Parser, mut enclosing: TokenSurroundings) {
        // Whether the previous token was a name such as `top`, as opposed to a custom one such as `--a`.
        let mut follows_standard_name = false;
        while let Ok(token) = parser.next().cloned() {
            match &token {
                Token::Ident(name) if name.starts_with("--") => {
                    self.record_reference(name, enclosing)
                }
                Token::Ident(name) if name.eq_ignore_ascii_case("currentcolor") => {
                    self.record_reference("color", enclosing)
                }
                Token::Ident(name) if name.eq_ignore_ascii_case("in") => {
                    self.record_in_keyword(&mut enclosing)
                }
                // `@container style(top: 1px)` reads `top`. A shorthand such as `inset` can set that too, so we count
                // it as a reference to any property.
                Token::Colon if enclosing.is_in_style_query && follows_standard_name => {
                    self.record_reference(ANY_PROPERTY, enclosing)
                }
                Token::Function(name) => {
                    self.collect_from_function(&name.to_ascii_lowercase(), parser, enclosing)
                }
                _ if opens_block(&token) => self.collect_from_block(parser, enclosing),
                _ => {}
            }
            follows_standard_name = matches!(&token, Token::Ident(name) if !name.starts_with("--"));
        }
    }

    /// Handles the keyword `in`, which names the colour space of a gradient. In `linear-gradient(in oklch, a, b)` the
    /// browser computes with `a` and `b`, so the exact spelling of those colours matters.
    fn record_in_keyword(&mut self, enclosing: &mut TokenSurroundings) {
        if enclosing.is_in_gradient {
            // The caller goes on using `enclosing`, so this holds for the rest of the gradient's arguments.
            enclosing.exactness = enclosing.exactness.max(Exactness::ColourSpelling);
        } else if enclosing.owner.is_some() && enclosing.exactness == Exactness::MeaningOnly {
            // This `in` stands in a value that can be handed on. With `--space: in oklch`, any gradient could get it
            // through `var(--space)`.
            self.may_hold_colour_space = true;
        }
    }

    /// Collects the references in a call of the function `name`, whose opening `parser` has just read.
    fn collect_from_function(
        &mut self,
        name: &str,
        parser: &mut Parser,
        enclosing: TokenSurroundings,
    ) {
        // `ident()` can make any name, and `attr()` takes a value from the page that may hold any `var()`.
        if matches!(name, "attr" | "ident") {
            self.record_reference(ANY_PROPERTY, enclosing);
        }
        self.collect_from_block(parser, enclosing.inside_function(name));
    }

    /// Collects the references in the block whose opening `parser` has just read.
    fn collect_from_block(&mut self, parser: &mut Parser, inside: TokenSurroundings) {
        let outcome = parser.parse_nested_block(|parser| {
            self.collect_from_tokens(parser, inside);
            // The parser wants a `Result`, though collecting cannot fail.
            Ok::<_, ParseError<()>>(())
        });
        if outcome.is_err() {
            // The block is nested too deeply to read, so it may see the text of any property.
            self.exact_uses.push(ExactUse {
                property: ANY_PROPERTY.to_owned(),
                exactness: Exactness::EveryCharacter,
            });
        }
    }

    /// Records one reference to `property`, in each list to which it belongs:
    ///
    /// - `links`, if it stands in the value of a property that can hand it on;
    /// - `exact_uses`, if the functions or at-rules around it can see how the value is spelt;
    /// - `used_in_gradients`, if they cannot, and it stands in a gradient.
    fn record_reference(&mut self, property: &str, enclosing: TokenSurroundings) {
        if let Some(owner) = enclosing.owner {
            self.links.push(PropertyLink {
                owner: owner.to_owned(),
                target: property.to_owned(),
            });
        }
        if enclosing.exactness > Exactness::MeaningOnly {
            self.exact_uses.push(ExactUse {
                property: property.to_owned(),
                exactness: enclosing.exactness,
            });
        } else if enclosing.is_in_gradient {
            self.used_in_gradients.push(property.to_owned());
        }
    }
}

/// Returns a property's name without escapes, and in lower case unless it is a custom property's. `COLOR` gives
/// `color`, and `--Gap` stays as it is. Text that does not start with a name gives an empty string.
pub fn canonical_name(written: &str) -> String {
    match Parser::new(written).expect_ident() {
        Ok(name) if name.starts_with("--") => name.to_string(),
        Ok(name) => name.to_ascii_lowercase(),
        Err(_) => String::new(),
    }
}
