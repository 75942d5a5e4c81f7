//! Terminal colours.

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Colour {
    Red,
    Green,
    Yellow,
    Dim,
    Inverse,
}

impl Colour {
    /// Each line is painted by itself, since runners indent a message line by line.
    pub fn paint(self, text: &str, colour: bool) -> String {
        let (on, off) = match self {
            _ if !colour || text.is_empty() => return text.to_owned(),
            Self::Red => (31, 39),
            Self::Green => (32, 39),
            Self::Yellow => (33, 39),
            Self::Dim => (2, 22),
            Self::Inverse => (7, 27),
        };
        text.split('\n')
            .map(|line| format!("\x1b[{on}m{line}\x1b[{off}m"))
            .collect::<Vec<_>>()
            .join("\n")
    }
}
