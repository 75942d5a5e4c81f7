//! Shows how two values differ, from the fields that `sass/internal/_differences.scss` writes.

use super::lines::{against, cut, cut_start, expected_line, legend, received_line, with_hint};
use super::text::count;
use crate::results::Assertion;

const PRINTED_ALIKE: &str = " (another, which Sass prints alike)";

#[derive(Default)]
struct Difference<'a> {
    path: &'a str,
    hint: Option<&'a str>,
    expected: Option<&'a str>,
    received: Option<&'a str>,
}

pub struct Differences<'a> {
    shown: Vec<Difference<'a>>,
    total: usize,
}

impl<'a> Differences<'a> {
    /// `None` for an assertion that True's library wrote.
    pub fn of(assertion: &'a Assertion) -> Option<Self> {
        let (mut shown, mut total) = (Vec::<Difference>::new(), None);
        for (name, value) in &assertion.other_fields {
            match (name.as_str(), shown.last_mut()) {
                ("path", _) => shown.push(Difference {
                    path: value.get(1..value.len() - 1)?,
                    ..Difference::default()
                }),
                ("hint", Some(last)) => last.hint = Some(value),
                ("wanted", Some(last)) => last.expected = Some(value),
                ("found", Some(last)) => last.received = Some(value),
                ("differences", _) => total = value.parse().ok(),
                _ => {}
            }
        }
        Some(Self {
            shown,
            total: total?,
        })
    }

    /// The hint on the values as a whole.
    pub fn hint(&self) -> Option<&'a str> {
        self.shown.first().filter(|only| only.path.is_empty())?.hint
    }

    pub fn write(&self, colour: bool) -> String {
        let mut blocks: Vec<String> = self
            .shown
            .iter()
            .map(|difference| difference.write(colour))
            .collect();
        blocks.extend((self.total > blocks.len()).then(|| {
            format!(
                "and {}\n",
                count(self.total - blocks.len(), "more difference")
            )
        }));
        legend(colour) + &blocks.join("\n")
    }
}

impl Difference<'_> {
    fn write(&self, colour: bool) -> String {
        let heading = if self.path.is_empty() {
            String::new()
        } else {
            with_hint(&cut_start(self.path), self.hint) + "\n"
        };
        let lines = match (self.expected, self.received) {
            (Some(expected), Some(received)) => {
                let note = if expected == received {
                    PRINTED_ALIKE
                } else {
                    ""
                };
                expected_line(&against(expected, received, colour), colour)
                    + &received_line(&(against(received, expected, colour) + note), colour)
            }
            (Some(expected), None) => expected_line(&cut(expected), colour),
            (None, received) => received_line(&cut(received.unwrap_or_default()), colour),
        };
        heading + &lines
    }
}
