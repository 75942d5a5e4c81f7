//! URLs as Dart's `Uri` has them, which is RFC 3986. The `url` crate follows the browsers' standard,
//! which has no relative URLs and cannot resolve against a base such as `db:themes/dark`.

use std::fmt::{self, Write};
use std::path::{Path, PathBuf};

use percent_encoding::percent_decode_str;

use crate::compile::UNNAMED;

#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Url {
    /// Empty for a relative URL.
    pub scheme: String,
    authority: Option<String>,
    pub path: String,
    /// The query and the fragment, each with its mark.
    suffix: String,
}

impl Url {
    pub fn parse(text: &str) -> Self {
        let (scheme, rest) = split_scheme(text);
        let (rest, suffix) = rest.split_at(rest.find(['?', '#']).unwrap_or(rest.len()));
        let rest = rest.replace('\\', "/");
        let (authority, path) = match rest.strip_prefix("//") {
            Some(rest) => {
                let (authority, path) = rest.split_at(rest.find('/').unwrap_or(rest.len()));
                (Some(authority.to_ascii_lowercase()), path)
            }
            None => (None, rest.as_str()),
        };
        let mut url = Self {
            scheme: scheme.to_ascii_lowercase(),
            authority,
            path: with_normal_escapes(path),
            suffix: with_normal_escapes(suffix),
        };
        if url.scheme == "file" {
            url.authority.get_or_insert_default();
            if !url.path.starts_with('/') {
                url.path.insert(0, '/');
            }
        }
        url.without_dot_segments()
    }

    /// As a rule has it. For the sake of old stylesheets, an `@import` may hold an absolute Windows path.
    pub fn of_rule(text: &str, from_import: bool) -> Self {
        match text.as_bytes() {
            [drive, b':', b'/' | b'\\', ..] if from_import && drive.is_ascii_alphabetic() => {
                Self::of_path(Path::new(&text.replace('\\', "/")))
            }
            _ => Self::parse(text),
        }
    }

    pub fn of_path(path: &Path) -> Self {
        let text = path
            .to_string_lossy()
            .replace(std::path::MAIN_SEPARATOR, "/");
        let mut encoded = String::from(if text.starts_with('/') { "" } else { "/" });
        for byte in text.bytes() {
            write_byte(
                &mut encoded,
                byte,
                is_allowed(byte) && !b"?#".contains(&byte),
            );
        }
        // On Windows, `//host/share` has its authority already.
        Self::parse(&format!(
            "file:{}{encoded}",
            if cfg!(windows) && text.starts_with("//") {
                ""
            } else {
                "//"
            }
        ))
    }

    /// Section 5.2.2 of the RFC, for a `reference` with no scheme.
    pub fn resolve(&self, reference: &Self) -> Self {
        let mut url = Self {
            scheme: self.scheme.clone(),
            ..reference.clone()
        };
        if url.authority.is_none() {
            url.authority.clone_from(&self.authority);
            if url.path.is_empty() {
                url.path.clone_from(&self.path);
                if !url.suffix.starts_with('?') {
                    url.suffix
                        .insert_str(0, self.suffix.split('#').next().unwrap_or_default());
                }
            } else if !url.path.starts_with('/') {
                let root = if self.path.is_empty() && self.authority.is_some() {
                    "/"
                } else {
                    ""
                };
                url.path.insert_str(
                    0,
                    self.path
                        .rfind('/')
                        .map_or(root, |slash| &self.path[..=slash]),
                );
            }
        }
        url.without_dot_segments()
    }

    /// The path that a relative or `file:` URL names. A closing slash is kept, for it means a folder.
    pub fn to_path(&self) -> Option<PathBuf> {
        let path = percent_decode_str(&self.path).decode_utf8_lossy();
        match (self.scheme.as_str(), self.authority.as_deref()) {
            ("file", Some("" | "localhost")) if cfg!(windows) => Some(path[1..].into()),
            ("file", Some(host)) if cfg!(windows) => Some(format!("//{host}{path}").into()),
            ("" | "file", _) => Some((*path).into()),
            _ => None,
        }
    }

    /// For a plain relative path, what `resolve` against `file` and `to_path` give. Turning each file's
    /// path into a URL and back takes a tenth of a compile that loads many small files.
    pub fn beside(&self, file: &Path) -> Option<PathBuf> {
        let is_plain = self.scheme.is_empty()
            && self.authority.is_none()
            && self.path.starts_with(|first| first != '/')
            && !self.path.contains(['%', ':']);
        let folder = file
            .parent()
            .filter(|folder| is_plain && folder.is_absolute())?;
        Some(super::files::joined(folder, Path::new(&self.path)))
    }

    pub fn has_suffix(&self) -> bool {
        !self.suffix.is_empty()
    }

    fn without_dot_segments(mut self) -> Self {
        if !self
            .path
            .split('/')
            .any(|segment| matches!(segment, "." | ".."))
        {
            return self;
        }
        let is_relative =
            self.scheme.is_empty() && self.authority.is_none() && !self.path.starts_with('/');
        let mut kept: Vec<&str> = Vec::new();
        let mut ends_in_folder = false;
        for segment in self.path.split('/') {
            ends_in_folder = matches!(segment, "." | "..");
            match segment {
                "." => {}
                ".." if is_relative && kept.last().is_none_or(|last| *last == "..") => {
                    kept.push(segment)
                }
                ".." => {
                    // Climbing out of the first segment leaves its slash.
                    if kept.pop().is_some() && kept.is_empty() && !is_relative {
                        kept.push("");
                    }
                }
                _ => kept.push(segment),
            }
        }
        kept.extend(ends_in_folder.then_some(""));
        let path = kept.join("/");
        self.path = if is_relative && path.is_empty() {
            "./".to_owned()
        } else {
            path
        };
        self
    }
}

impl fmt::Display for Url {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        if !self.scheme.is_empty() {
            write!(out, "{}:", self.scheme)?;
        }
        if let Some(authority) = &self.authority {
            write!(out, "//{authority}")?;
        }
        write!(out, "{}{}", self.path, self.suffix)
    }
}

/// Even on Windows, the `C` of `C:\a` is a scheme.
fn split_scheme(text: &str) -> (&str, &str) {
    let is_scheme = |name: &str| {
        name.starts_with(|first: char| first.is_ascii_alphabetic())
            && name
                .bytes()
                .all(|byte| byte.is_ascii_alphanumeric() || b"+-.".contains(&byte))
    };
    text.split_once(':')
        .filter(|(name, _)| is_scheme(name))
        .unwrap_or(("", text))
}

fn is_unreserved(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || b"-._~".contains(&byte)
}

fn is_allowed(byte: u8) -> bool {
    byte == b'/' || is_unreserved(byte) || b"!$&'()*+,;=:@?#".contains(&byte)
}

fn write_byte(out: &mut String, byte: u8, is_plain: bool) {
    let _ = if is_plain {
        out.write_char(byte.into())
    } else {
        write!(out, "%{byte:02X}")
    };
}

/// Section 6.2.2: escapes are in capitals, and only where they are needed.
fn with_normal_escapes(text: &str) -> String {
    if text.bytes().all(is_allowed) {
        return text.to_owned();
    }
    let mut out = String::with_capacity(text.len());
    let mut at = 0;
    while let Some(&byte) = text.as_bytes().get(at) {
        let digits = text
            .get(at + 1..at + 3)
            .filter(|digits| byte == b'%' && !digits.starts_with('+'));
        let escaped = digits.and_then(|digits| u8::from_str_radix(digits, 16).ok());
        write_byte(
            &mut out,
            escaped.unwrap_or(byte),
            escaped.map_or(is_allowed(byte), is_unreserved),
        );
        at += if escaped.is_some() { 3 } else { 1 };
    }
    out
}

/// A query or a fragment makes another stylesheet of the same file, so such a URL stays a URL.
pub fn origin_of(url: &str) -> String {
    let parsed = Url::parse(url);
    let path = parsed
        .to_path()
        .filter(|_| parsed.scheme == "file" && !parsed.has_suffix());
    path.map_or_else(
        || url.to_owned(),
        |path| {
            crate::patterns::normalize(&path)
                .to_string_lossy()
                .into_owned()
        },
    )
}

/// The file that an origin names, if any. A drive has a capital and a scheme none, so `z:/a` is a URL even on
/// Windows.
pub fn file_of(origin: &str) -> Option<&Path> {
    let has_scheme = origin.starts_with(|first: char| first.is_ascii_lowercase());
    Some(Path::new(origin)).filter(|path| path.is_absolute() && !has_scheme)
}

pub fn url_of(origin: &str) -> Option<String> {
    (origin != UNNAMED).then(|| {
        file_of(origin).map_or_else(|| origin.to_owned(), |path| Url::of_path(path).to_string())
    })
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
                text(plain.beside(&file)),
                text(Url::of_path(&file).resolve(&plain).to_path()),
                "{plain}"
            );
        }
        for other in ["", "?q", "/x", "//host/x", "db:x", "x%2F..", "./c:x"].map(Url::parse) {
            assert_eq!(other.beside(&file), None, "{other}");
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
