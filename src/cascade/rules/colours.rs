//! Rule: the spelling of a colour.
//!
//! Two are the same if a browser makes one 8-bit colour of both. That holds only in a property that takes a colour,
//! where no function stands round it that may compute with it, and where `readers.rs` finds that none reads it.

use cssparser::Parser;
use cssparser_color::{Color, Hsl, Hwb, hsl_to_rgb, hwb_to_rgb};

use super::numbers;

pub const FUNCTIONS: [&str; 5] = ["rgb", "rgba", "hsl", "hsla", "hwb"];
/// Far above the error of a browser's arithmetic.
const MARGIN: f64 = 0.002;

#[derive(Clone, Copy)]
pub struct Colour {
    /// From 0 to 255, not rounded.
    channels: [f64; 3],
    alpha: f32,
    /// Whether a channel is so near a half that browsers may round it either way. Chromium rounds `165.5` up, and
    /// `64.9019607843%` down.
    is_halfway: bool,
}

impl Colour {
    pub fn key(self) -> Option<String> {
        let [red, green, blue] = self.channels.map(f64::round);
        (!self.is_halfway).then(|| format!("\u{2}{red} {green} {blue} {}", self.alpha))
    }

    pub fn hex(self) -> String {
        let alpha = (self.alpha < 1.0).then(|| f64::from(self.alpha) * 255.0);
        self.channels
            .into_iter()
            .chain(alpha)
            .fold("#".to_owned(), |hex, it| {
                format!("{hex}{:02x}", it.round() as u8)
            })
    }

    /// Whether the two are one step apart at most, and one of them lies between steps.
    pub fn rounds_to(self, other: Self) -> bool {
        let is_near = |(one, other): (&f64, f64)| (one.round() - other.round()).abs() <= 1.0;
        self.channels
            .iter()
            .chain(&other.channels)
            .any(|it| (it - it.round()).abs() > MARGIN)
            && self.alpha == other.alpha
            && self.channels.iter().zip(other.channels).all(is_near)
    }
}

/// `parts` are the keys of the tokens of a function.
pub fn of(written: &str, parts: &[&str]) -> Option<Colour> {
    // A missing channel is zero only until the colour is mixed with another.
    if parts.iter().any(|it| it.eq_ignore_ascii_case("none")) {
        return None;
    }
    let mut parser = Parser::new(written);
    let scaled = |(red, green, blue): (f32, f32, f32)| {
        [red, green, blue].map(|it| (f64::from(it) * 255.0, false))
    };
    let (channels, alpha) = match Color::parse(&mut parser)
        .ok()
        .filter(|_| parser.is_exhausted())?
    {
        Color::Rgba(it) if parts.is_empty() => (
            [it.red, it.green, it.blue].map(|it| (f64::from(it), true)),
            it.alpha,
        ),
        Color::Rgba(it) => (unrounded(parts)?, it.alpha),
        Color::Hsl(Hsl {
            hue,
            saturation,
            lightness,
            alpha,
        }) if is_in_range(parts) => (
            scaled(hsl_to_rgb(hue? / 360.0, saturation?, lightness?)),
            alpha?,
        ),
        Color::Hwb(Hwb {
            hue,
            whiteness,
            blackness,
            alpha,
        }) if is_in_range(parts) => (
            scaled(hwb_to_rgb(hue? / 360.0, whiteness?, blackness?)),
            alpha?,
        ),
        _ => return None,
    };
    let is_halfway = channels
        .iter()
        .any(|&(value, is_exact)| !is_exact && (value.fract() - 0.5).abs() < MARGIN);
    Some(Colour {
        channels: channels.map(|(value, _)| value),
        alpha,
        is_halfway,
    })
}

fn numbers<'a>(parts: &[&'a str]) -> impl Iterator<Item = (f64, &'a str)> {
    parts.iter().filter_map(|it| numbers::in_key(it))
}

/// The library clamps what browsers may not.
fn is_in_range(parts: &[&str]) -> bool {
    numbers(parts).take(1).all(|(hue, _)| hue.abs() < 1000.0)
        && numbers(parts)
            .skip(1)
            .take(2)
            .all(|(value, _)| (0.0..=100.0).contains(&value))
}

/// The library gives only rounded channels. Each comes with whether it is exact.
fn unrounded(parts: &[&str]) -> Option<[(f64, bool); 3]> {
    let channels = numbers(parts).take(3).map(|(number, unit)| {
        let value = if unit == "%" {
            number * 255.0 / 100.0
        } else {
            number
        };
        (value.clamp(0.0, 255.0), (number * 2.0).fract() == 0.0)
    });
    channels.collect::<Vec<_>>().try_into().ok()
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
