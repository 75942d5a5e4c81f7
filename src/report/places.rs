//! Turns the names in a trace back into stylesheets, and shows places in them.

use std::cell::RefCell;
use std::collections::HashMap;
use std::path::{Component, Path, PathBuf};

use serde::Serialize;

use super::prelude::Prelude;
use super::text::{excerpt, printable};
use crate::compile::{Location, Request, Span, UNNAMED, parse_trace};
use crate::engines::resolve::{clean_source, file_of, origin_of, read_source, url_of};
use crate::engines::route::working_folder;
use crate::patterns::{normalize, with_slashes};

#[derive(Debug, Clone, Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct Frame {
    pub origin: String,
    pub line: usize,
    pub column: usize,
    pub member: String,
}

pub struct Places<'a> {
    pub request: &'a Request,
    pub prelude: Option<Prelude>,
    loaded: &'a [String],
    origins: RefCell<HashMap<String, String>>,
    lines: RefCell<HashMap<String, Vec<String>>>,
}

impl<'a> Places<'a> {
    pub fn new(request: &'a Request, loaded: &'a [String]) -> Self {
        Self {
            request,
            prelude: Prelude::of(&request.entry),
            loaded,
            origins: RefCell::default(),
            lines: RefCell::default(),
        }
    }

    pub fn frames(&self, trace: &str) -> Vec<Frame> {
        self.frames_with(trace, None)
    }

    pub fn in_users_text(&self, frame: Frame) -> Frame {
        let Some(prelude) = &self.prelude else {
            return frame;
        };
        let (origin, line, column) =
            prelude.in_users_text((&frame.origin, frame.line, frame.column));
        Frame {
            origin: origin.to_owned(),
            line,
            column,
            member: frame.member,
        }
    }

    fn compiled_frames(&self, trace: &str) -> Vec<Frame> {
        let mut origins = self.origins.borrow_mut();
        let frames = parse_trace(trace).map(|line| Frame {
            origin: origins
                .entry(line.name.to_owned())
                .or_insert_with(|| self.origin_named(line.name))
                .clone(),
            line: line.line,
            column: line.column,
            member: line.member.to_owned(),
        });
        frames.collect()
    }

    /// As [`Self::frames`]. A span names its stylesheet exactly, and stands in for a missing trace.
    pub fn frames_with(&self, trace: &str, span: Option<&Span>) -> Vec<Frame> {
        let mut frames = self.compiled_frames(trace);
        if let Some(Span { url, start, .. }) = span {
            let origin = url.as_deref().map_or(UNNAMED.to_owned(), origin_of);
            let (line, column) = (start.line + 1, start.column + 1);
            match frames.first_mut() {
                Some(innermost) if url.is_some() && innermost.line == line => {
                    innermost.origin = origin
                }
                Some(_) => {}
                None => frames.push(Frame {
                    origin,
                    line,
                    column,
                    member: "stylesheet".to_owned(),
                }),
            }
        }
        frames
            .into_iter()
            .map(|it| self.in_users_text(it))
            .collect()
    }

    /// The span that a built-in engine would give, from the characters that it does give.
    pub fn span(&self, frame: &Frame, length: usize, context: &str) -> Span {
        let units = |text: &str| text.encode_utf16().count();
        let line = frame.line.saturating_sub(1);
        let line_offset: usize = self.with_lines(frame, |lines| {
            lines.iter().take(line).map(|text| units(text) + 1).sum()
        });
        let before: String = context
            .chars()
            .take(frame.column.saturating_sub(1))
            .collect();
        let text: String = context[before.len()..].chars().take(length).collect();
        let at = |column| Location {
            offset: line_offset + column,
            line,
            column,
        };
        let (start, end) = (at(units(&before)), at(units(&before) + units(&text)));
        Span {
            url: url_of(&frame.origin),
            start,
            end,
            text,
            context: Some(context.to_owned()),
        }
    }

    pub fn is_users(&self, frame: &Frame) -> bool {
        let path = Path::new(&frame.origin);
        // The project may have us under both of our names, and load the library of the other copy.
        let is_library = |folder: &Path| {
            folder.ends_with("sass") && folder.join("internal/_state.scss").is_file()
        };
        !path.starts_with(&self.request.library.folder)
            && !path.ancestors().skip(1).take(2).any(is_library)
            && !self.is_served_library(&frame.origin)
    }

    /// An importer with a scheme of its own may serve the library, which then shows by the files that it loads.
    fn is_served_library(&self, origin: &str) -> bool {
        let Some((folder, _)) = origin
            .rsplit_once('/')
            .filter(|_| file_of(origin).is_none())
        else {
            return false;
        };
        let inner = format!("{}/internal/", folder.trim_end_matches("/internal"));
        let names = || self.loaded.iter().filter_map(|it| it.strip_prefix(&inner));
        ["core", "state", "text"]
            .iter()
            .all(|name| names().any(|it| it.trim_start_matches('_').starts_with(name)))
    }

    /// Engines shorten names: to a path from their own working directory, which for sass-embedded
    /// is not ours, or to the last segment of a URL.
    fn origin_named(&self, name: &str) -> String {
        let path = Path::new(name);
        if file_of(name).is_some() || name == UNNAMED {
            return name.to_owned();
        }
        let known = || self.loaded.iter().chain([&self.request.entry.origin]);
        let from_cwd = normalize(&working_folder(self.request).join(path));
        if let Some(origin) = known()
            .find(|origin| *origin == name)
            .cloned()
            .or_else(|| self.in_package(name))
        {
            return origin;
        }
        let tail: PathBuf = path
            .components()
            .filter(|part| matches!(part, Component::Normal(_)))
            .collect();
        let on_disk = || {
            let bases = self
                .request
                .cwd
                .ancestors()
                .chain(Path::new(&self.request.entry.origin).ancestors());
            let mut candidates = [from_cwd.clone()]
                .into_iter()
                .chain(bases.map(|base| base.join(&tail)));
            candidates
                .find(|path| path.is_absolute() && path.is_file())
                .map(|path| path.to_string_lossy().into_owned())
        };
        known()
            .find(|origin| Path::new(origin) == from_cwd)
            .or_else(|| {
                known()
                    .filter(|origin| Path::new(origin).ends_with(&tail))
                    .min_by_key(|origin| origin.len())
            })
            .cloned()
            .or_else(on_disk)
            .unwrap_or_else(|| name.to_owned())
    }

    /// Dart Sass names a file by the URL of its rule, with the file's name in place of the last segment. So the
    /// library's `_true.scss` is `pkg:_true.scss` if it was loaded as `pkg:sass-true`.
    fn in_package(&self, name: &str) -> Option<String> {
        let (_, path) = name
            .split_once(':')
            .filter(|(scheme, _)| scheme.len() > 1 && !scheme.contains('/'))?;
        let file_name = path.rsplit('/').next()?;
        let namesakes = self
            .loaded
            .iter()
            .filter(|it| file_of(it).is_some_and(|file| file.ends_with(file_name)));
        let likeliest = namesakes.max_by_key(|origin| {
            let file = Path::new(origin);
            let is_installed =
                file.starts_with(&self.request.library.folder) || origin.contains("node_modules");
            (file.ends_with(path), is_installed)
        });
        let in_library =
            || Some(self.request.library.folder.join(file_name)).filter(|file| file.is_file());
        likeliest
            .cloned()
            .or_else(|| Some(in_library()?.to_string_lossy().into_owned()))
    }

    /// The stylesheet's name for people: its path from the working directory, if it is below that.
    pub fn name(&self, origin: &str) -> String {
        match Path::new(origin).strip_prefix(&self.request.cwd) {
            _ if origin == UNNAMED => "<source string>".to_owned(),
            Ok(relative) => printable(&with_slashes(relative)).into_owned(),
            Err(_) => printable(&with_slashes(Path::new(origin))).into_owned(),
        }
    }

    pub fn position(&self, frame: &Frame) -> String {
        format!(
            "{}:{}:{}",
            self.name(&frame.origin),
            frame.line,
            frame.column
        )
    }

    /// One line for each frame, each after a line break and `indent`.
    pub fn trace(&self, frames: &[Frame], indent: &str) -> String {
        frames
            .iter()
            .map(|frame| {
                format!(
                    "\n{indent}{}  {}",
                    self.position(frame),
                    printable(&frame.member)
                )
            })
            .collect()
    }

    pub fn line(&self, frame: &Frame) -> Option<String> {
        self.with_lines(frame, |lines| {
            lines.get(frame.line.checked_sub(1)?).cloned()
        })
    }

    /// The frame's line with `margin` more on each side. `None` for a stylesheet whose text only an
    /// importer has.
    pub fn excerpt(&self, frame: &Frame, margin: usize) -> Option<String> {
        self.with_lines(frame, |lines| {
            lines.get(frame.line.checked_sub(1)?)?;
            let first = frame.line.saturating_sub(margin).max(1);
            let shown = lines[first - 1..lines.len().min(frame.line + margin)]
                .iter()
                .map(String::as_str);
            Some(excerpt((first..).zip(shown), frame.line, frame.column))
        })
    }

    /// As the user has it.
    pub fn text(&self, origin: &str) -> Option<String> {
        let Request { entry, edits, .. } = self.request;
        let given = match origin {
            Prelude::ORIGIN => entry.source.as_ref(),
            _ => entry
                .own_source
                .as_ref()
                .or(entry.source.as_ref())
                .filter(|_| origin == entry.origin),
        };
        let edited = || edits.0.get(origin).map(|(text, _)| text.to_string());
        given
            .cloned()
            .map(clean_source)
            .or_else(edited)
            .or_else(|| read_source(Path::new(origin)).ok())
    }

    fn with_lines<T>(&self, frame: &Frame, read: impl FnOnce(&[String]) -> T) -> T {
        let lines = || {
            self.text(&frame.origin)
                .map(|it| it.split('\n').map(str::to_owned).collect())
                .unwrap_or_default()
        };
        read(
            self.lines
                .borrow_mut()
                .entry(frame.origin.clone())
                .or_insert_with(lines),
        )
    }
}
