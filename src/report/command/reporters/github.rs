//! The `github` reporter: workflow commands, from which GitHub Actions makes annotations.

use std::path::{Path, PathBuf};

use super::ReportSettings;
use crate::patterns::{normalize, real_path, relative};
use crate::report::command::{Annotation, Level, Summary};
use crate::report::lines::{cut_middle, cut_to_width};
use crate::report::{count, printable, without_colour};

/// How many annotations of one level GitHub shows for a step. It drops the rest without a word.
const MAX_ANNOTATIONS: usize = 10;
/// How many characters of a title are written.
const MAX_TITLE_LENGTH: usize = 255;
/// How many characters of a message are written.
const MAX_MESSAGE_LENGTH: usize = 4000;

/// Returns a workflow command for each annotation of the summary, the errors before the warnings.
pub fn write(summary: &dyn Summary, settings: &ReportSettings) -> String {
    let (errors, warnings): (Vec<_>, Vec<_>) = summary
        .annotations()
        .into_iter()
        .partition(|annotation| annotation.level == Level::Error);
    let repository = repository_folder(settings.cwd);

    let mut commands = String::new();
    // GitHub shows only a few annotations of each level, so the surplus of each level is merged into one.
    for annotations in [errors, warnings] {
        for annotation in merge_surplus(annotations) {
            commands += &workflow_command(&annotation, settings.cwd, &repository);
        }
    }
    commands
}

/// Returns the real path of the repository that `cwd` is in, since GitHub names files from there.
/// Without a `.git`, it falls back on the folder of the Actions checkout, and then on `cwd`.
fn repository_folder(cwd: &Path) -> PathBuf {
    if let Some(folder) = cwd.ancestors().find(|folder| folder.join(".git").exists()) {
        return real_path(folder);
    }
    match std::env::var_os("GITHUB_WORKSPACE") {
        Some(workspace) => real_path(Path::new(&workspace)),
        None => real_path(cwd),
    }
}

/// Cuts a list of errors, or of warnings, down to the `MAX_ANNOTATIONS` that GitHub shows.
/// If there are more, the last place goes to a new annotation that lists the titles of those left out.
fn merge_surplus(mut annotations: Vec<Annotation>) -> Vec<Annotation> {
    if annotations.len() <= MAX_ANNOTATIONS {
        return annotations;
    }
    let surplus = annotations.split_off(MAX_ANNOTATIONS - 1);
    let titles: Vec<&str> = surplus.iter().map(|hidden| hidden.title.as_str()).collect();
    let title = format!("And {}", count(surplus.len(), "more annotation"));
    let shared_level = surplus[0].level;
    annotations.push(Annotation::new(shared_level, &title, &titles.join("\n")));
    annotations
}

/// Returns the line for one annotation, such as `::error file=a.scss,line=2,title=Failed::The message`.
fn workflow_command(annotation: &Annotation, cwd: &Path, repository: &Path) -> String {
    let mut properties = Vec::new();
    if let Some(file) = file_in_repository(annotation, cwd, repository) {
        properties.push(format!("file={}", escape_property(&file)));
        if let Some(line) = annotation.line {
            properties.push(format!("line={line}"));
        }
        if let Some(column) = annotation.column {
            properties.push(format!("col={column}"));
        }
    }
    let title = cut_middle(&annotation.title, MAX_TITLE_LENGTH);
    properties.push(format!("title={}", escape_property(&title)));

    let name = match annotation.level {
        Level::Error => "error",
        Level::Warning => "warning",
    };
    let message = cut_to_width(&without_colour(&annotation.message), MAX_MESSAGE_LENGTH);
    format!(
        "::{name} {}::{}\n",
        properties.join(","),
        escape_message(&message)
    )
}

/// Returns the path of the annotation's file from the top of `repository`, if it has a file in there.
fn file_in_repository(annotation: &Annotation, cwd: &Path, repository: &Path) -> Option<String> {
    let file = annotation.file.as_ref()?;
    let absolute = real_path(&normalize(&cwd.join(file)));
    let path = relative(repository, &absolute);
    if path.starts_with("../") {
        return None;
    }
    Some(path)
}

/// Escapes the characters that would end a command's message, or start an escape in it.
fn escape_message(text: &str) -> String {
    printable(text).replace('%', "%25").replace('\n', "%0A")
}

/// Escapes the characters that would end the value of a command's property.
fn escape_property(text: &str) -> String {
    escape_message(text).replace(':', "%3A").replace(',', "%2C")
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
            workflow_command(&annotation, Path::new("/no/f"), Path::new("/no")),
            "::error file=f/a%2Cb.scss,line=2,title=c%3A%3Ad::5%25%0A::e\\x0d\n"
        );
    }
}
