//! URLs as Dart Sass has them, which is by RFC 3986.
//!
//! The `url` crate does not serve. It follows the browsers' standard, which has no relative URLs
//! and cannot resolve against a base such as `db:themes/dark`.
//!
//! A URL has the form `scheme://authority/path?query#fragment`. The *authority* is the host, with any user and port.

use std::fmt::{self, Write};
use std::path::{MAIN_SEPARATOR, Path, PathBuf};

use percent_encoding::percent_decode_str;

use super::files::join_keeping_slash;

/// An absolute or relative URL in its normal spelling, so that equal URLs compare equal.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Url {
    /// The scheme without its colon. It is empty in a relative URL.
    pub scheme: String,
    /// The host, with any user and port. It is `None` if the URL has no `//`.
    authority: Option<String>,
    /// The path, with its percent escapes.
    pub path: String,
    /// What follows the path, such as `?query#fragment`.
    query_and_fragment: String,
}

impl Url {
    /// Reads any text as a URL, and normalises it: `FILE:a\.\b c` becomes `file:///a/b%20c`.
    pub fn parse(text: &str) -> Self {
        let (scheme, after_scheme) = split_scheme(text);
        let (location, query_and_fragment) = split_before(after_scheme, &['?', '#']);
        let location = location.replace('\\', "/");
        let (authority, path) = match location.strip_prefix("//") {
            Some(after_slashes) => {
                let (authority, path) = split_before(after_slashes, &['/']);
                (Some(authority.to_ascii_lowercase()), path)
            }
            None => (None, location.as_str()),
        };
        let mut url = Self {
            scheme: scheme.to_ascii_lowercase(),
            authority,
            path: with_normal_escapes(path),
            query_and_fragment: with_normal_escapes(query_and_fragment),
        };
        // A `file:` URL always has its `//` and an absolute path.
        if url.scheme == "file" {
            url.authority.get_or_insert_default();
            if !url.path.starts_with('/') {
                url.path.insert(0, '/');
            }
        }
        url.without_dot_segments()
    }

    /// Reads the URL in a `@use`, `@forward` or `@import` rule.
    /// For the sake of old stylesheets, an `@import` may hold an absolute Windows path instead.
    pub fn of_load_rule(text: &str, from_import: bool) -> Self {
        let starts_with_drive = match text.as_bytes() {
            [drive, b':', b'/' | b'\\', ..] => drive.is_ascii_alphabetic(),
            _ => false,
        };
        if from_import && starts_with_drive {
            Self::of_path(Path::new(&text.replace('\\', "/")))
        } else {
            Self::parse(text)
        }
    }

    /// Returns the `file:` URL of an absolute path: `file:///a/b%23c` for `/a/b#c`.
    pub fn of_path(path: &Path) -> Self {
        let path = path.to_string_lossy().replace(MAIN_SEPARATOR, "/");
        let prefix = if cfg!(windows) && path.starts_with("//") {
            // A network path, `//host/share`, brings its own authority.
            "file:"
        } else if path.starts_with('/') {
            "file://"
        } else {
            // A Windows path, `C:/a`, needs a slash before its drive.
            "file:///"
        };
        let mut url = prefix.to_owned();
        for byte in path.bytes() {
            let would_end_path = matches!(byte, b'?' | b'#');
            if may_stand_unescaped(byte) && !would_end_path {
                url.push(char::from(byte));
            } else {
                push_escaped(&mut url, byte);
            }
        }
        Self::parse(&url)
    }

    /// Returns the URL that `reference`, which has no scheme, means in a stylesheet at this URL.
    /// For example, `../c` in `file:///a/b/x` is `file:///a/c`. See section 5.2.2 of the RFC.
    pub fn resolve(&self, reference: &Self) -> Self {
        let mut url = reference.clone();
        url.scheme.clone_from(&self.scheme);
        // A reference such as `//host/a` takes only the scheme.
        if reference.authority.is_some() {
            return url.without_dot_segments();
        }
        url.authority.clone_from(&self.authority);
        if reference.path.is_empty() {
            // A reference such as `#a` means the same stylesheet, with the same query unless it brings its own.
            url.path.clone_from(&self.path);
            if reference.query().is_empty() {
                url.query_and_fragment.insert_str(0, self.query());
            }
        } else if !reference.path.starts_with('/') {
            url.path.insert_str(0, self.folder());
        }
        url.without_dot_segments()
    }

    /// Returns the query with its `?`, or an empty string if there is none.
    fn query(&self) -> &str {
        let (query, _fragment) = split_before(&self.query_and_fragment, &['#']);
        query
    }

    /// Returns the path up to and with its last slash. A relative path is appended to that.
    fn folder(&self) -> &str {
        match self.path.rfind('/') {
            Some(slash) => &self.path[..=slash],
            // A URL such as `https://host` stands for its root folder.
            None if self.path.is_empty() && self.authority.is_some() => "/",
            None => "",
        }
    }

    /// Returns the path that a relative or `file:` URL names, or `None` for any other scheme.
    /// A closing slash is kept, since it tells Sass that a folder is meant.
    pub fn to_path(&self) -> Option<PathBuf> {
        let path = percent_decode_str(&self.path).decode_utf8_lossy();
        match (self.scheme.as_str(), self.authority.as_deref()) {
            // `file:///C:/a` is `C:/a`, without the first slash.
            ("file", Some("" | "localhost")) if cfg!(windows) => Some(PathBuf::from(&path[1..])),
            // `file://host/share` is a network path.
            ("file", Some(host)) if cfg!(windows) => Some(PathBuf::from(format!("//{host}{path}"))),
            ("" | "file", _) => Some(PathBuf::from(path.as_ref())),
            _ => None,
        }
    }

    /// Returns the path that this URL means in `file`, if the URL is a plain relative path such as `../a/b`.
    ///
    /// This is a shortcut for [`Self::resolve`] and [`Self::to_path`]. Turning each file's path into
    /// a URL and back takes a tenth of a compile that loads many small files.
    pub fn resolve_plain_path(&self, file: &Path) -> Option<PathBuf> {
        let is_plain_relative_path = self.scheme.is_empty()
            && self.authority.is_none()
            && !self.path.is_empty()
            && !self.path.starts_with('/')
            // A `%` would need decoding, and a `:` may be taken for a drive.
            && !self.path.contains(['%', ':']);
        let folder = file.parent()?;
        if !is_plain_relative_path || !folder.is_absolute() {
            return None;
        }
        Some(join_keeping_slash(folder, Path::new(&self.path)))
    }

    /// Returns whether a `?query` or a `#fragment` follows the path.
    pub fn has_query_or_fragment(&self) -> bool {
        !self.query_and_fragment.is_empty()
    }

    /// Removes the `.` and `..` segments from the path: `a/./b/../c` becomes `a/c`.
    /// A relative URL keeps each `..` that climbs above its start.
    fn without_dot_segments(mut self) -> Self {
        if !self.path.split('/').any(is_dot_segment) {
            return self;
        }
        let is_relative =
            self.scheme.is_empty() && self.authority.is_none() && !self.path.starts_with('/');
        let mut segments: Vec<&str> = Vec::new();
        for segment in self.path.split('/') {
            match segment {
                "." => {}
                ".." => climb_to_parent(&mut segments, is_relative),
                name => segments.push(name),
            }
        }
        // A path that ends in `.` or `..` names a folder, so it gets a closing slash.
        if self.path.rsplit('/').next().is_some_and(is_dot_segment) {
            segments.push("");
        }
        self.path = segments.join("/");
        // `a/..` has left nothing. An empty URL would mean the stylesheet itself, and not its folder.
        if is_relative && self.path.is_empty() {
            self.path = "./".to_owned();
        }
        self
    }
}

impl fmt::Display for Url {
    /// Writes the URL as text, leaving out the parts that it does not have.
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        if !self.scheme.is_empty() {
            write!(out, "{}:", self.scheme)?;
        }
        if let Some(authority) = &self.authority {
            write!(out, "//{authority}")?;
        }
        write!(out, "{}{}", self.path, self.query_and_fragment)
    }
}

/// Returns whether a segment of a path is `.` or `..`.
fn is_dot_segment(segment: &str) -> bool {
    matches!(segment, "." | "..")
}

/// Applies a `..` to the path `segments` that stand before it, which usually removes the last: `a/b/..` leaves `a`.
/// `is_relative` says that the URL has no scheme, host or leading slash, and so may climb above its start.
fn climb_to_parent(segments: &mut Vec<&str>, is_relative: bool) {
    match segments.as_slice() {
        // A relative path has nothing left to remove, so it keeps the `..`.
        [] | [.., ".."] if is_relative => segments.push(".."),
        // Any other URL stops at its root, so `/..` is `/`. An empty first segment becomes that leading slash.
        [_] if !is_relative => segments[0] = "",
        _ => {
            segments.pop();
        }
    }
}

/// Splits `text` just before the first of `marks`. The second part is empty if there is no mark.
fn split_before<'text>(text: &'text str, marks: &[char]) -> (&'text str, &'text str) {
    text.split_at(text.find(marks).unwrap_or(text.len()))
}

/// Splits a URL into its scheme, which may be empty, and what follows the colon.
/// As in Dart Sass, the `C` of `C:\a` is a scheme even on Windows.
fn split_scheme(text: &str) -> (&str, &str) {
    match text.split_once(':') {
        Some((scheme, after_colon)) if is_valid_scheme(scheme) => (scheme, after_colon),
        _ => ("", text),
    }
}

/// Returns whether `name` can be a scheme: a letter, and then letters, digits, `+`, `-` and `.`.
fn is_valid_scheme(name: &str) -> bool {
    name.starts_with(|first: char| first.is_ascii_alphabetic())
        && name
            .bytes()
            .all(|byte| byte.is_ascii_alphanumeric() || b"+-.".contains(&byte))
}

/// Returns whether `byte` is one of the RFC's unreserved characters, which mean the same with and without an escape.
fn is_unreserved(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || b"-._~".contains(&byte)
}

/// Returns whether a URL may hold `byte` without a percent escape.
fn may_stand_unescaped(byte: u8) -> bool {
    byte == b'/' || is_unreserved(byte) || b"!$&'()*+,;=:@?#".contains(&byte)
}

/// Appends the percent escape of `byte`, such as `%20`.
fn push_escaped(url: &mut String, byte: u8) {
    // Writing to a string cannot fail.
    let _ = write!(url, "%{byte:02X}");
}

/// Returns the byte for which the percent escape at the start of `bytes` stands, if one is there.
fn leading_escape(bytes: &[u8]) -> Option<u8> {
    let [b'%', high, low, ..] = *bytes else {
        return None;
    };
    let high_digit = char::from(high).to_digit(16)?;
    let low_digit = char::from(low).to_digit(16)?;
    u8::try_from(high_digit * 16 + low_digit).ok()
}

/// Writes percent escapes in capitals, and only where they are needed: `a b%7e%2f` becomes `a%20b~%2F`.
/// See section 6.2.2 of the RFC.
fn with_normal_escapes(text: &str) -> String {
    if text.bytes().all(may_stand_unescaped) {
        return text.to_owned();
    }
    let mut normal = String::with_capacity(text.len());
    let mut unread = text.as_bytes();
    while let Some(&byte) = unread.first() {
        // If `unread` starts with an escape such as `%7e`, this is the byte for which it stands.
        let escaped = leading_escape(unread);
        match escaped {
            // Letters, digits and `-._~` mean the same without their escape.
            Some(escaped_byte) if is_unreserved(escaped_byte) => {
                normal.push(char::from(escaped_byte))
            }
            Some(escaped_byte) => push_escaped(&mut normal, escaped_byte),
            None if may_stand_unescaped(byte) => normal.push(char::from(byte)),
            None => push_escaped(&mut normal, byte),
        }
        let length = if escaped.is_some() { "%XX".len() } else { 1 };
        unread = &unread[length..];
    }
    normal
}

#[cfg(test)]
mod tests {
    use super::Url;

    #[test]
    fn a_plain_path_resolves_as_its_url_does() {
        let file = std::env::temp_dir().join("a b%41#").join("é.scss");
        let text = |path: Option<std::path::PathBuf>| path.map(|path| Url::of_path(&path));
        for plain in [
            "x",
            "./x/",
            ".",
            "..",
            "../x/../y?q",
            "../../../../../x",
            r"x\y",
        ]
        .map(Url::parse)
        {
            assert_eq!(
                text(plain.resolve_plain_path(&file)),
                text(Url::of_path(&file).resolve(&plain).to_path()),
                "{plain}"
            );
        }
        for other in ["", "?q", "/x", "//host/x", "db:x", "x%2F..", "./c:x"].map(Url::parse) {
            assert_eq!(other.resolve_plain_path(&file), None, "{other}");
        }
    }

    #[test]
    fn spellings_are_normalised() {
        let cases = [
            ("./a", "a"),
            (".", "./"),
            ("a/../..", "../"),
            (r"a b\%7e%2f%", "a%20b/~%2F%25"),
            ("FILE:a", "file:///a"),
        ];
        for (written, normal) in cases {
            assert_eq!(Url::parse(written).to_string(), normal);
        }
    }

    #[test]
    fn references_resolve_against_any_base() {
        let cases = [
            ("db:a/b?q", "../c", "db:/c"),
            ("db:a/b?q", "", "db:a/b?q"),
            ("file:///a/b/c", "..", "file:///a/"),
        ];
        for (base, reference, resolved) in cases {
            assert_eq!(
                Url::parse(base).resolve(&Url::parse(reference)).to_string(),
                resolved
            );
        }
    }
}
