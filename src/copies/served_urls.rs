//! The URLs under which our importer serves copies of stylesheets to an engine, and the way back from each to the real
//! stylesheet. An *origin* is what a real stylesheet is known by: its absolute path, or else its URL.

use std::collections::HashMap;
use std::path::Path;

use serde_json::Value;

use crate::compile::{Outcome, Span, TraceLine, parse_trace};
use crate::engines::resolve::{Url, url_of};

/// The scheme of the URLs that we make up.
pub const SCHEME: &str = "sass-true-rs-served";

/// The stylesheet behind one of our URLs. One that is both imported and used has two URLs, since its copies may differ.
#[derive(PartialEq)]
pub struct ServedStylesheet {
    pub origin: String,
    pub from_import: bool,
}

/// The form of a URL that we make up.
#[derive(Clone, Copy, PartialEq)]
pub enum UrlForm {
    /// `sass-true-rs-served://use/app/_a.scss`, which keeps a file's path. Sass can resolve a relative URL against it, so
    /// that our importer finds a neighbouring file at the first asking.
    WithPath,
    /// `sass-true-rs-served:3/_a.scss`. It keeps the stylesheet's last name, by which Sass 2 prints a module.
    Numbered,
}

/// All URLs that one compile has been given.
pub struct ServedUrls<'a> {
    stylesheets: HashMap<String, ServedStylesheet>,
    /// The folder of our own Sass library, whose files keep their real URLs.
    library: &'a Path,
}

impl<'a> ServedUrls<'a> {
    /// Starts with no URLs.
    pub fn new(library: &'a Path) -> Self {
        Self {
            stylesheets: HashMap::new(),
            library,
        }
    }

    /// Returns the URL under which `stylesheet` is served, and remembers it. Only a file can have the form `WithPath`.
    pub fn add(&mut self, stylesheet: ServedStylesheet, form: UrlForm) -> String {
        let real_url = url_of(&stylesheet.origin).unwrap_or_default();
        let url = match real_url.strip_prefix("file:///") {
            // The files of our own Sass library keep their real URLs.
            Some(_) if Path::new(&stylesheet.origin).starts_with(self.library) => real_url,
            Some(path) if form == UrlForm::WithPath => {
                let rule = if stylesheet.from_import {
                    "import"
                } else {
                    "use"
                };
                format!("{SCHEME}://{rule}/{path}")
            }
            _ => self.numbered_url(&stylesheet, &real_url),
        };
        self.stylesheets.insert(url.clone(), stylesheet);
        url
    }

    /// Returns the URL that `stylesheet` has already, or else one with a new number.
    fn numbered_url(&self, stylesheet: &ServedStylesheet, real_url: &str) -> String {
        if let Some((url, _)) = self
            .stylesheets
            .iter()
            .find(|(_, served)| *served == stylesheet)
        {
            return url.clone();
        }
        let number = self.stylesheets.len();
        format!(
            "{SCHEME}:{number}/{}",
            last_segment(&Url::parse(real_url).path)
        )
    }

    /// Looks up the stylesheet that is served under `url`, however the engine has escaped that.
    pub fn stylesheet_at(&self, url: &str) -> Option<&ServedStylesheet> {
        self.stylesheets
            .get(url)
            .or_else(|| self.stylesheets.get(&Url::parse(url).to_string()))
    }

    /// Puts the real stylesheets in place of our URLs in each trace and span of `outcome`, and in its source map.
    pub fn restore_real_names(&self, outcome: &mut Outcome) {
        if let Some(error) = &mut outcome.error {
            error.trace = self.real_trace(&error.trace);
            self.restore_span(error.span.as_deref_mut());
        }
        for message in &mut outcome.messages {
            message.trace = self.real_trace(&message.trace);
            self.restore_span(message.span.as_deref_mut());
        }
        outcome.source_map = outcome
            .source_map
            .as_deref()
            .and_then(|json| self.real_source_map(json));
    }

    /// Returns the real URL of the stylesheet that is served under `url`, if one is.
    fn real_url(&self, url: &str) -> Option<String> {
        url_of(&self.stylesheet_at(url)?.origin)
    }

    /// Gives `span` its real URL, if it has one of ours.
    fn restore_span(&self, span: Option<&mut Span>) {
        if let Some(Span { url: Some(url), .. }) = span
            && let Some(real_url) = self.real_url(url)
        {
            *url = real_url;
        }
    }

    /// Returns a stack trace with the real origin in place of each of our URLs.
    fn real_trace(&self, trace: &str) -> String {
        let mut real_trace = String::new();
        for TraceLine {
            name,
            line,
            column,
            member,
        } in parse_trace(trace)
        {
            let real_name = self
                .stylesheet_at(name)
                .map_or(name, |stylesheet| &stylesheet.origin);
            real_trace += &format!("{real_name} {line}:{column}  {member}\n");
        }
        real_trace
    }

    /// Returns a source map with the real URLs as its `sources`, or `None` if `json` cannot be parsed.
    fn real_source_map(&self, json: &str) -> Option<String> {
        let mut map: Value = serde_json::from_str(json).ok()?;
        if let Some(Value::Array(sources)) = map.get_mut("sources") {
            for source in sources {
                if let Some(real_url) = source.as_str().and_then(|url| self.real_url(url)) {
                    *source = Value::String(real_url);
                }
            }
        }
        Some(map.to_string())
    }
}

/// Returns what follows the last `/` of a URL or a path, or all of it if it has none.
pub fn last_segment(url: &str) -> &str {
    url.rsplit_once('/').map_or(url, |(_, segment)| segment)
}

/// Returns the `file:` URL for one of our URLs of the form `WithPath`, or `None` for any other URL.
pub fn file_url_of(url: &str) -> Option<Url> {
    let (_rule, path) = url
        .strip_prefix(SCHEME)?
        .strip_prefix("://")?
        .split_once('/')?;
    Some(Url::parse(&format!("file:///{path}")))
}
