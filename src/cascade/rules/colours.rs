//! Decides which spellings of a colour count as the same when two stylesheets are compared. They are the same if a
//! browser makes the same 8-bit colour of both, as of `#fff`, `white` and `rgb(100%, 100%, 100%)`.
//!
//! That holds only in a property that takes a colour, where no function around the colour may compute with it, and
//! where `exactness.rs` finds that nothing else can see its spelling.
//!
//! A key is a token's text in a normalised spelling. `token_keys` are the keys of all tokens of a call such as
//! `rgb(0 0 0)`, from which `quantities_in` reads the numbers back.

use cssparser::Parser;
use cssparser_color::{Color, hsl_to_rgb, hwb_to_rgb};

use super::numbers::{self, Quantity};

/// The colour functions whose results are compared as 8-bit colours.
pub const FUNCTIONS: [&str; 5] = ["rgb", "rgba", "hsl", "hsla", "hwb"];
/// How far apart two channel values may be and still count as equal. It is far above the error of a browser's arithmetic.
const TOLERANCE: f64 = 0.002;
/// The size of a hue from which we do not rely on browsers to wrap it around as `cssparser_color` does.
const HUE_LIMIT: f64 = 1000.0;
/// Starts the key of a colour, so that it equals no other kind of key.
const COLOUR_MARK: char = '\u{2}';

/// A colour in sRGB.
#[derive(Clone, Copy)]
pub struct RgbColour {
    /// Red, green and blue, from 0 to 255 and not rounded.
    channels: [f64; 3],
    alpha: f32,
    /// Whether a channel is so near a half that browsers may round it either way. Chromium rounds `165.5` up, and
    /// `64.9019607843%` down.
    may_round_either_way: bool,
}

impl RgbColour {
    /// Parses the text of a colour, such as `red`, `#f00` or `rgb(255 0 0)`. Returns `None` for anything that we
    /// cannot safely take as an 8-bit colour.
    ///
    /// `token_keys` has the normalised tokens of a function call. It is empty for a name or a hex colour.
    pub fn parse(written: &str, token_keys: &[&str]) -> Option<Self> {
        // `rgb(none 0 0)` looks like `rgb(0 0 0)`, but gives another result when it is mixed with a colour.
        if token_keys
            .iter()
            .any(|key| key.eq_ignore_ascii_case("none"))
        {
            return None;
        }
        let mut parser = Parser::new(written);
        let parsed = Color::parse(&mut parser).ok()?;
        if !parser.is_exhausted() {
            // More text follows the colour.
            return None;
        }
        match parsed {
            // A name or a hex colour has whole channels.
            Color::Rgba(rgba) if token_keys.is_empty() => Some(Self {
                channels: [rgba.red, rgba.green, rgba.blue].map(f64::from),
                alpha: rgba.alpha,
                may_round_either_way: false,
            }),
            // The parser rounds the channels of an `rgb()`, so we read the exact ones from its tokens.
            Color::Rgba(rgba) => Self::from_rgb_arguments(token_keys, rgba.alpha),
            // These conversions take the hue as a fraction of a turn.
            Color::Hsl(hsl) if has_arguments_in_range(token_keys) => {
                let rgb = hsl_to_rgb(hsl.hue? / 360.0, hsl.saturation?, hsl.lightness?);
                Some(Self::from_fractions(rgb.into(), hsl.alpha?))
            }
            Color::Hwb(hwb) if has_arguments_in_range(token_keys) => {
                let rgb = hwb_to_rgb(hwb.hue? / 360.0, hwb.whiteness?, hwb.blackness?);
                Some(Self::from_fractions(rgb.into(), hwb.alpha?))
            }
            // This is another colour space, `currentcolor`, or a function with arguments out of range.
            _ => None,
        }
    }

    /// Makes a colour from the first three numbers in an `rgb()`, or returns `None` if it has fewer.
    ///
    /// `cssparser_color` gives only rounded channels, and we need the exact ones to tell whether browsers could round
    /// them either way. `rgb(100%, 0%, 50%)` gives the channels 255, 0 and 127.5.
    fn from_rgb_arguments(token_keys: &[&str], alpha: f32) -> Option<Self> {
        let mut arguments = quantities_in(token_keys);
        let mut channels = [0.0; 3];
        let mut may_round_either_way = false;
        for channel in &mut channels {
            let Quantity { value, unit } = arguments.next()?;
            let unclamped = if unit == "%" {
                value * 255.0 / 100.0
            } else {
                value
            };
            *channel = unclamped.clamp(0.0, 255.0);
            // Browsers may disagree on a channel near x.5, if floating-point error can push it to either side. That
            // can happen with `64.9019607843%`. It cannot with a multiple of 0.5, such as `50%` or `165.5`.
            let is_exact_in_binary = (value * 2.0).fract() == 0.0;
            if !is_exact_in_binary && is_near_half(*channel) {
                may_round_either_way = true;
            }
        }
        Some(Self {
            channels,
            alpha,
            may_round_either_way,
        })
    }

    /// Makes a colour of computed channels that run from 0 to 1.
    fn from_fractions(fractions: [f32; 3], alpha: f32) -> Self {
        let channels = fractions.map(|fraction| f64::from(fraction) * 255.0);
        Self {
            channels,
            alpha,
            may_round_either_way: channels.into_iter().any(is_near_half),
        }
    }

    /// Returns a key that is equal for all spellings of one 8-bit colour, or `None` if browsers may round it either way.
    pub fn key(self) -> Option<String> {
        if self.may_round_either_way {
            return None;
        }
        let [red, green, blue] = self.channels.map(f64::round);
        // The mark is a control character, which keeps this key from equalling that of any other kind of token.
        Some(format!("{COLOUR_MARK}{red} {green} {blue} {}", self.alpha))
    }

    /// Returns the colour as `#rrggbb`, or as `#rrggbbaa` if it is not opaque.
    pub fn hex(self) -> String {
        let [red, green, blue] = self.channels.map(|channel| channel.round() as u8);
        let opaque = format!("#{red:02x}{green:02x}{blue:02x}");
        if self.alpha < 1.0 {
            let alpha = (f64::from(self.alpha) * 255.0).round() as u8;
            format!("{opaque}{alpha:02x}")
        } else {
            opaque
        }
    }

    /// Whether rounding may be all that sets two colours apart, as with `rgb(127.5, 0, 0)` and `rgb(127, 0, 0)`. That
    /// is so if each rounded channel differs by 1 at most, and one of the colours has a channel that is not whole.
    pub fn may_round_to(self, other: Self) -> bool {
        let mut channel_pairs = self.channels.into_iter().zip(other.channels);
        let is_within_one_step =
            channel_pairs.all(|(own, others)| (own.round() - others.round()).abs() <= 1.0);
        is_within_one_step
            && self.alpha == other.alpha
            && (self.needs_rounding() || other.needs_rounding())
    }

    /// Whether some channel is not a whole number.
    fn needs_rounding(self) -> bool {
        self.channels
            .iter()
            .any(|channel| (channel - channel.round()).abs() > TOLERANCE)
    }
}

/// Whether `channel` lies about halfway between two whole numbers.
fn is_near_half(channel: f64) -> bool {
    (channel.fract() - 0.5).abs() < TOLERANCE
}

/// Lists the numbers among the keys of a function's tokens.
fn quantities_in<'a>(token_keys: &[&'a str]) -> impl Iterator<Item = Quantity<'a>> {
    token_keys.iter().filter_map(|key| numbers::parse_key(key))
}

/// Whether the hue and the two percentages of an `hsl()` or `hwb()` are in their usual ranges. `cssparser_color` clamps
/// other values, which browsers may not do.
fn has_arguments_in_range(token_keys: &[&str]) -> bool {
    let mut arguments = quantities_in(token_keys);
    let is_hue_in_range = match arguments.next() {
        Some(hue) => hue.value.abs() < HUE_LIMIT,
        None => true,
    };
    let mut percentages = arguments.take(2);
    is_hue_in_range && percentages.all(|percentage| (0.0..=100.0).contains(&percentage.value))
}

#[cfg(test)]
mod tests {
    use crate::cascade::testing::{differs, same};

    #[test]
    fn two_spellings_are_the_same_only_as_one_8_bit_colour() {
        same(
            r#"
            a { color: «#fff|white» }
            a { color: «#808080|rgb(50%, 50%, 50%)» }
            a { color: «#336699|hsl(210, 50%, 40%)» }
            a { color: «#336699|hwb(210 20% 40%)» }
            a { color: «#010203|rgb(1.4, 1.6, 3)» }
            a { color: «#020202|rgb(1.5, 2, 2)» }
            a { background: linear-gradient(«red|#f00», blue) }
            "#,
        );
        differs(
            r#"
            a { color: «#fff|#fffffe» }
            a { color: rgb(0 0 0 / «0.5|0.501») }
            a { color: rgb(«0|none» 0 0) }
            a { color: «#a6b5cc|rgb(64.9019607843%, 70.9803921569%, 80%)» }
            a { color: «#404040|hsl(0, 0%, 24.902%)» }
            a { color: «#fff|hsl(0, 50%, 120%)» }
            a { color: «#fff|hwb(0 120% 0%)» }
            a { color: «red|hsl(3600, 100%, 50%)» }
            a { animation-name: «red|#f00» }
            a { top: «rgb(0, 0, 0)|rgb(0.1, 0, 0)» }
            a { --b: «aqua|cyan» }
            a { --b: var(--c, «aqua|cyan») }
            a { background: element(«#abc|#aabbcc») }
            a { color: color-mix(in hsl, «#fff|#ffffff», red) }
            a { background: linear-gradient(in hsl, «#fff|#ffffff», red) }
            a { background: linear-gradient(var(--b), «#fff|#ffffff», red) }
            a { color: color-mix(in hsl, «aqua|cyan», blue) }
            a { --b: {«#fff|#ffffff»} }
            a { --b: {«0.5|.5»} }
            "#,
        );
    }
}
