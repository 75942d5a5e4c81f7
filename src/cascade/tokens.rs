//! Splits CSS text into tokens for comparing, and gives each a key: its text in a normalised spelling. So `.5` and
//! `0.50` have the same key, and in a property that takes a colour, so do `#fff` and `white`.
//!
//! `SpellingRules` say what the text can hold, such as colours, and so which spellings mean the same in it. A block
//! is a function call or a pair of brackets.

use std::ops::Range;

use cssparser::{ParseError, Parser, SourcePosition, ToCss, Token};

use super::functions::FunctionKind;
use super::rules::colours::{self, RgbColour};
use super::rules::numbers::{self, Nesting};
use super::rules::white_space;
use super::spelling::SpellingRules;

/// How deeply brackets may nest. The parsers recurse, so what is nested deeper is compared as text.
pub const MAX_NESTING_DEPTH: u8 = 32;
/// Follows each token's key in the key of a whole text. No CSS token can hold this character.
pub const KEY_SEPARATOR: &str = "\0";
/// Starts the key of a block that is compared as text, so that it equals no other kind of key.
const VERBATIM_MARK: char = '\u{3}';

/// One token with its key. A whole `url()`, colour function or unknown function is a single token.
pub struct KeyedToken {
    pub key: String,
    /// Where it is in the text, in bytes.
    pub range: Range<usize>,
    /// The colour that it stands for, if it is one.
    pub colour: Option<RgbColour>,
}

impl KeyedToken {
    /// Makes a token that is not a colour.
    pub fn new(key: String, range: Range<usize>) -> Self {
        Self {
            key,
            range,
            colour: None,
        }
    }

    /// Whether it is a run of white space.
    fn is_space(&self) -> bool {
        self.key == " "
    }
}

/// Splits `text` into tokens, and drops the comments and spaces that do not count. Returns `None` if the text has an
/// unclosed bracket or string, which would run on into the CSS after it.
pub fn tokenize(text: &str, rules: SpellingRules) -> Option<Vec<KeyedToken>> {
    let mut parser = Parser::new(text);
    parser.set_nested_block_limit(MAX_NESTING_DEPTH);
    let mut tokens = Vec::new();
    read_tokens(&mut parser, rules, Nesting::TopLevel, &mut tokens).ok()?;
    Some(without_insignificant_spaces(tokens, rules))
}

/// Returns the key of a whole text. A text that cannot be tokenized is its own key.
pub fn comparison_key(text: &str, rules: SpellingRules) -> String {
    match tokenize(text, rules) {
        Some(tokens) => joined_keys(&tokens),
        None => text.trim_ascii().to_owned(),
    }
}

/// Joins the keys of `tokens` into the key of their whole text, with a separator after each.
pub fn joined_keys(tokens: &[KeyedToken]) -> String {
    tokens
        .iter()
        .flat_map(|token| [&token.key, KEY_SEPARATOR])
        .collect()
}

/// Whether `token` is an opening bracket, or a function's name with its opening bracket.
pub fn opens_block(token: &Token) -> bool {
    matches!(
        token,
        Token::Function(_)
            | Token::ParenthesisBlock
            | Token::SquareBracketBlock
            | Token::CurlyBracketBlock
    )
}

/// Drops the spaces that do not change the meaning: repeated ones, those at either end, and those beside
/// punctuation such as the comma in `a, b`.
fn without_insignificant_spaces(
    mut tokens: Vec<KeyedToken>,
    rules: SpellingRules,
) -> Vec<KeyedToken> {
    tokens.dedup_by(|next, previous| previous.is_space() && next.is_space());
    let mut kept: Vec<KeyedToken> = Vec::with_capacity(tokens.len());
    let mut remaining = tokens.into_iter().peekable();
    while let Some(token) = remaining.next() {
        if token.is_space() {
            let (Some(before), Some(after)) = (kept.last(), remaining.peek()) else {
                // The space is at the start or the end.
                continue;
            };
            if white_space::is_insignificant(&before.key, &after.key, rules) {
                continue;
            }
        }
        kept.push(token);
    }
    kept
}

/// The error for text with an unclosed or stray bracket, an unclosed string, or brackets that nest too deeply.
struct Untokenizable;

/// Reads all tokens that `parser` has left in its current block, and appends them to `tokens` with their keys.
/// `nesting` says whether they stand inside brackets. Fails on an unclosed bracket or string.
fn read_tokens(
    parser: &mut Parser,
    rules: SpellingRules,
    nesting: Nesting,
    tokens: &mut Vec<KeyedToken>,
) -> Result<(), Untokenizable> {
    loop {
        let start = parser.position();
        let Ok(token) = parser.next_including_whitespace_and_comments().cloned() else {
            return Ok(());
        };
        // Comments are dropped, except in a value that the tool rtlcss flips for right-to-left languages. That tool
        // takes a comment as a part of the value.
        if matches!(token, Token::Comment(_)) && !rules.numbers.is_flipped_by_rtlcss {
            continue;
        }
        if opens_block(&token) {
            read_block(parser, &token, start, rules, tokens)?;
            continue;
        }
        let written = parser.slice_from(start);
        let colour = colour_of_token(&token, written, rules);
        let key = match colour.and_then(RgbColour::key) {
            Some(colour_key) => colour_key,
            None => key_of_token(&token, written, rules, nesting)?,
        };
        tokens.push(KeyedToken {
            key,
            range: range_from(start, parser),
            colour,
        });
    }
}

/// Returns the byte range from `start` to where `parser` is now.
fn range_from(start: SourcePosition, parser: &Parser) -> Range<usize> {
    start.byte_index()..parser.position().byte_index()
}

/// Returns the colour that a token such as `#fff` or `white` stands for, if `rules` let it be one.
fn colour_of_token(token: &Token, written: &str, rules: SpellingRules) -> Option<RgbColour> {
    let may_be_colour = match token {
        Token::Hash(_) | Token::IDHash(_) => rules.accepts_colours,
        Token::Ident(_) => rules.accepts_colour_names,
        _ => false,
    };
    if may_be_colour {
        // Only a colour function such as `rgb(0 0 0)` has inner tokens to pass.
        let no_function_tokens = &[];
        RgbColour::parse(written, no_function_tokens)
    } else {
        None
    }
}

/// Returns the key of a token that is not a colour and opens no block. `written` is its text in the CSS, and
/// `nesting` says whether it stands inside brackets. Fails for a malformed token, such as an unclosed string.
fn key_of_token(
    token: &Token,
    written: &str,
    rules: SpellingRules,
    nesting: Nesting,
) -> Result<String, Untokenizable> {
    let number_key =
        |unit: &str| numbers::key(written, unit, rules.numbers, nesting).ok_or(Untokenizable);
    match token {
        // All comments share one key, and so does all white space.
        Token::Comment(_) => Ok("/**/".to_owned()),
        Token::WhiteSpace(_) => Ok(" ".to_owned()),
        Token::Number { .. } => number_key(""),
        Token::Percentage { .. } => number_key("%"),
        // The unit is printed as an identifier, which normalises its escapes.
        Token::Dimension { unit, .. } => number_key(&Token::Ident(unit.clone()).to_css_string()),
        Token::UnquotedUrl(_) if !written.ends_with(')') => Err(Untokenizable),
        Token::UnquotedUrl(url) => {
            // `url(a)` gets the key of `url("a")`.
            let quoted = Token::QuotedString(url.clone()).to_css_string();
            Ok(["url(", &quoted, ")"].join(KEY_SEPARATOR))
        }
        Token::QuotedString(_) if !has_closing_quote(written) => Err(Untokenizable),
        _ if token.is_parse_error() => Err(Untokenizable),
        _ => Ok(token.to_css_string()),
    }
}

/// Whether a string, as it is `written`, ends with the quote that it starts with.
fn has_closing_quote(written: &str) -> bool {
    let (opening_quote, after_opening_quote) = written.split_at(1);
    after_opening_quote.ends_with(opening_quote)
}

/// Appends a function or a block in brackets to `tokens`. `parser` has just read its `opening`, which began at `start`.
///
/// Most blocks give a token for each of their parts. These give a single token instead:
///
/// - A `url()`, or a colour such as `rgb(0 0 0)`.
/// - An unknown function or a `{…}` block. It may read its content as text, so its key is its exact text.
fn read_block(
    parser: &mut Parser,
    opening: &Token,
    start: SourcePosition,
    rules: SpellingRules,
    tokens: &mut Vec<KeyedToken>,
) -> Result<(), Untokenizable> {
    let name = match opening {
        Token::Function(name) => name.to_ascii_lowercase(),
        _ => String::new(),
    };
    let kind = match opening {
        Token::Function(_) => FunctionKind::of(&name),
        Token::CurlyBracketBlock => FunctionKind::Unknown,
        _ => FunctionKind::Plain,
    };
    // Remember where the block's tokens start, in case they are replaced below.
    let first_index = tokens.len();
    tokens.push(KeyedToken::new(
        opening.to_css_string(),
        range_from(start, parser),
    ));
    read_to_closing_bracket(parser, &name, kind, rules, tokens)?;

    // Some blocks are compared as a whole, so one token takes the place of all that were just read.
    let written = parser.slice_from(start);
    let range = range_from(start, parser);
    let is_colour_function = rules.accepts_colours && colours::FUNCTIONS.contains(&name.as_str());
    if kind == FunctionKind::Unknown {
        tokens.truncate(first_index);
        // The mark keeps this key from equalling a normalised one.
        tokens.push(KeyedToken::new(format!("{VERBATIM_MARK}{written}"), range));
    } else if name == "url" || is_colour_function {
        let parts = without_insignificant_spaces(tokens.split_off(first_index), rules);
        tokens.push(join_into_one_token(&parts, written, range));
    }
    Ok(())
}

/// Appends the inside of the block that `parser` has just opened to `tokens`, and then its closing bracket. Fails if
/// the block is never closed.
///
/// `name` and `kind` are those of the function that the block belongs to. For plain brackets, `name` is empty.
fn read_to_closing_bracket(
    parser: &mut Parser,
    name: &str,
    kind: FunctionKind,
    rules: SpellingRules,
    tokens: &mut Vec<KeyedToken>,
) -> Result<(), Untokenizable> {
    let read_inside = |parser: &mut Parser| {
        // Inside a function, other rules may hold, as for which spellings of a colour are equal.
        let inner_rules = rules_for_arguments(parser, name, kind, rules);
        match read_tokens(parser, inner_rules, Nesting::InBrackets, tokens) {
            Ok(()) => Ok(parser.position()),
            // `parse_nested_block` needs its own type of error. It is turned back into ours below.
            Err(Untokenizable) => Err(ParseError::<()>::unexpected_token()),
        }
    };
    let end_of_inside = parser
        .parse_nested_block(read_inside)
        .map_err(|_| Untokenizable)?;

    // The parser accepts a block that runs to the end of the text, so we check for the bracket ourselves.
    let closing_bracket = parser.slice_from(end_of_inside);
    if closing_bracket.is_empty() {
        return Err(Untokenizable);
    }
    tokens.push(KeyedToken::new(
        closing_bracket.to_owned(),
        range_from(end_of_inside, parser),
    ));
    Ok(())
}

/// Returns the spelling rules for the `arguments` of the function `name`, given the `outer` rules around the call.
///
/// `#fff` and `white` stay the same only in a function that uses a colour as it is, such as `drop-shadow()`. In one
/// that computes with it, such as `color-mix()`, each spelling counts as another value.
fn rules_for_arguments(
    arguments: &mut Parser,
    name: &str,
    kind: FunctionKind,
    outer: SpellingRules,
) -> SpellingRules {
    let uses_colours_as_they_are = match kind {
        FunctionKind::PassesColours => true,
        FunctionKind::Gradient => !may_name_colour_space(arguments),
        _ => false,
    };
    if !uses_colours_as_they_are || !outer.accepts_colours {
        return outer.without_colours();
    }
    // Inside such a function, a name such as `red` is always a colour. The exception is `var(--a, red)`, where it is
    // a colour only if it would be one outside the `var()`.
    let is_var_fallback = name == "var";
    SpellingRules {
        accepts_colour_names: outer.accepts_colour_names || !is_var_fallback,
        ..outer
    }
}

/// Whether a gradient's `arguments` may name a colour space, as `in oklch` does. The parser is left where it was.
fn may_name_colour_space(arguments: &mut Parser) -> bool {
    let start = arguments.state();
    // In `linear-gradient(in oklch, red, blue)`, only the part before the first comma can name the space.
    let mut may_name_space = false;
    while let Ok(token) = arguments.next() {
        match token {
            Token::Comma => break,
            Token::Ident(word) => may_name_space |= word.eq_ignore_ascii_case("in"),
            Token::Function(name) => {
                // A function such as `var()` could expand to `in oklch`. A colour such as `rgb()` cannot.
                let is_colour =
                    FunctionKind::of(&name.to_ascii_lowercase()) == FunctionKind::ComputesColours;
                may_name_space |= !is_colour;
            }
            _ => {}
        }
    }
    arguments.reset(&start);
    may_name_space
}

/// Merges `parts`, the tokens of a `url()` or a colour function, into one token. `written` is the text of the whole
/// call, and `range` is its position.
///
/// Where possible, a colour gets the key that all its spellings share, so that `rgb(0 0 0)` equals `#000`.
/// Otherwise the keys of the parts are joined.
fn join_into_one_token(parts: &[KeyedToken], written: &str, range: Range<usize>) -> KeyedToken {
    let part_keys: Vec<_> = parts.iter().map(|part| part.key.as_str()).collect();
    let colour = RgbColour::parse(written, &part_keys);
    let key = match colour.and_then(RgbColour::key) {
        Some(colour_key) => colour_key,
        None => part_keys.join(KEY_SEPARATOR),
    };
    KeyedToken { key, range, colour }
}
