//! Makes up the URLs under which our importer gives Sass changed copies of stylesheets, and maps each back to the
//! real stylesheet, so that users never see one. An *origin* is what a real stylesheet is known by: its absolute path,
//! or else its URL.

use std::collections::HashMap;
use std::path::Path;

use serde_json::Value;

use crate::compile::{ImporterCall, Outcome, Span, TraceLine, UNNAMED, parse_trace};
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
    /// Returns an empty set of URLs. `library` is the folder of our own Sass library.
    pub fn new(library: &'a Path) -> Self {
        Self {
            stylesheets: HashMap::new(),
            library,
        }
    }

    /// Makes up a URL for `stylesheet`, remembers it, and returns it.
    ///
    /// A file gets the wanted `form`: either with its path, as `sass-true-rs-served://use/app/_a.scss`, or numbered,
    /// as `sass-true-rs-served:3/_a.scss`. Any other stylesheet gets a numbered URL.
    pub fn add(&mut self, stylesheet: ServedStylesheet, form: UrlForm) -> String {
        // A source string may have no URL at all.
        let real_url = url_of(&stylesheet.origin).unwrap_or_default();
        let url = match real_url.strip_prefix("file:///") {
            // The files of our own Sass library keep their real URLs.
            Some(_) if Path::new(&stylesheet.origin).starts_with(self.library) => real_url,
            Some(path) if form == UrlForm::WithPath => {
                // A file that is both imported and used needs two URLs, since its two copies may differ.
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

    /// Returns the URL that `stylesheet` has already, or else a new one such as `sass-true-rs-served:3/_a.scss`.
    ///
    /// A new URL ends with the file name from the stylesheet's `real_url`.
    fn numbered_url(&self, stylesheet: &ServedStylesheet, real_url: &str) -> String {
        for (url, served) in &self.stylesheets {
            if served == stylesheet {
                return url.clone();
            }
        }
        // The count of URLs only grows, so it is a number that no URL has yet.
        let number = self.stylesheets.len();
        let real_path = Url::parse(real_url).path;
        let file_name = last_segment(&real_path);
        format!("{SCHEME}:{number}/{file_name}")
    }

    /// Returns the origin of the real stylesheet whose `@use`, `@forward` or `@import` has made Sass call our importer.
    /// Returns the placeholder [`UNNAMED`] if `call` names no stylesheet that we serve.
    pub fn containing_origin(&self, call: &ImporterCall) -> &str {
        if let Some(url) = &call.containing_url
            && let Some(stylesheet) = self.stylesheet_at(url)
        {
            return &stylesheet.origin;
        }
        UNNAMED
    }

    /// Returns the stylesheet that is served under `url`, if any.
    ///
    /// An engine may escape a URL differently than we do, so its normalised form is tried too.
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
        if let Some(json) = &outcome.source_map {
            outcome.source_map = self.real_source_map(json);
        }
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

    /// Returns a Sass stack trace with the real origin in place of each of our URLs.
    /// Each line has a stylesheet's name, a position, and the `member`: the function or mixin that was running.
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

/// Turns one of our URLs with a path into a `file:` URL, or returns `None` for any other URL.
///
/// For example, `sass-true-rs-served://use/app/_a.scss` becomes `file:///app/_a.scss`.
pub fn file_url_of(url: &str) -> Option<Url> {
    let host_and_path = url.strip_prefix(SCHEME)?.strip_prefix("://")?;
    let (_use_or_import, path) = host_and_path.split_once('/')?;
    Some(Url::parse(&format!("file:///{path}")))
}
