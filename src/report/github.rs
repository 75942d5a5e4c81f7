//! Workflow commands, from which GitHub Actions makes annotations.

use std::path::{Path, PathBuf};

use super::text::{count, cut_round, printable};
use crate::patterns::{normalize, real_path, relative};

/// Of one level in one step. GitHub drops the rest without a word.
const MOST_ANNOTATIONS: usize = 10;
const LONGEST_TITLE: usize = 255;
const LONGEST_MESSAGE: usize = 4000;

#[derive(Default)]
pub struct Annotation {
    pub is_warning: bool,
    /// From the working directory.
    pub file: Option<String>,
    pub line: Option<usize>,
    pub column: Option<usize>,
    pub title: String,
    pub message: String,
}

impl Annotation {
    pub fn error(title: &str, message: &str) -> Self {
        Self {
            title: title.to_owned(),
            message: message.to_owned(),
            ..Self::default()
        }
    }

    fn command(&self, cwd: &Path, top: &Path) -> String {
        let escaped = |text: &str, special: &str| -> String {
            let spell = |it: char| {
                if "%\n".contains(it) || special.contains(it) {
                    format!("%{:02X}", u32::from(it))
                } else {
                    it.into()
                }
            };
            printable(text).chars().map(spell).collect()
        };
        let file = self
            .file
            .as_ref()
            .map(|it| relative(top, &real_path(&normalize(&cwd.join(it)))))
            .filter(|it| !it.starts_with("../"));
        let [line, column] = [self.line, self.column]
            .map(|it| it.filter(|_| file.is_some()).map(|it| it.to_string()));
        let properties = [
            ("file", file),
            ("line", line),
            ("col", column),
            ("title", Some(cut_round(&self.title, 0, LONGEST_TITLE).0)),
        ];
        let written: Vec<_> = properties
            .iter()
            .filter_map(|(key, value)| Some(format!("{key}={}", escaped(value.as_ref()?, ":,"))))
            .collect();
        let message = cut_round(&without_colour(&self.message), 0, LONGEST_MESSAGE).0;
        format!(
            "::{} {}::{}\n",
            if self.is_warning { "warning" } else { "error" },
            written.join(","),
            escaped(&message, "")
        )
    }
}

/// Users' own escapes have been spelt out by now, so these are ours.
pub fn without_colour(text: &str) -> String {
    text.split("\x1b[")
        .enumerate()
        .map(|(at, it)| it.split_once('m').filter(|_| at > 0).map_or(it, |it| it.1))
        .collect()
}

pub fn write(all: Vec<Annotation>, cwd: &Path) -> String {
    let in_git = cwd
        .ancestors()
        .find(|it| it.join(".git").exists())
        .map(Path::to_owned);
    let top = real_path(
        &in_git
            .or_else(|| std::env::var_os("GITHUB_WORKSPACE").map(PathBuf::from))
            .unwrap_or(cwd.to_owned()),
    );
    let of_level = |is_warning: bool| {
        let own: Vec<_> = all
            .iter()
            .filter(|it| it.is_warning == is_warning)
            .collect();
        let (shown, rest) = own.split_at(if own.len() > MOST_ANNOTATIONS {
            MOST_ANNOTATIONS - 1
        } else {
            own.len()
        });
        let titles: Vec<_> = rest.iter().map(|it| &*it.title).collect();
        let more = Annotation {
            is_warning,
            ..Annotation::error(
                &format!("And {}", count(rest.len(), "more annotation")),
                &titles.join("\n"),
            )
        };
        shown
            .iter()
            .copied()
            .chain((!rest.is_empty()).then_some(&more))
            .map(|it| it.command(cwd, &top))
            .collect::<String>()
    };
    of_level(false) + &of_level(true)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn users_text_can_start_no_other_command_or_property() {
        let annotation = Annotation {
            file: Some("a,b.scss".to_owned()),
            line: Some(2),
            ..Annotation::error("c::d", "\x1b[31m5%\x1b[39m\n::e\r")
        };
        assert_eq!(
            annotation.command(Path::new("/no/f"), Path::new("/no")),
            "::error file=f/a%2Cb.scss,line=2,title=c%3A%3Ad::5%25%0A::e\\x0d\n"
        );
    }
}
