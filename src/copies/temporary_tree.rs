//! A temporary folder that holds copies of stylesheets, each under its whole real path: the copy of `/app/a.scss` is
//! `<folder>/app/a.scss`. So relative URLs lead from one copy to another just as they do between the real files.

use std::path::{Component, Path, PathBuf};
use std::{fs, io};

use crate::compile::Request;
use crate::engines::resolve::{Url, origin_of, url_of};
use crate::patterns::real_path;

/// Maps paths and URLs between the real files and their copies.
pub struct TemporaryTree<'a> {
    /// The temporary folder, with links resolved.
    pub folder: PathBuf,
    /// The root of the file system that holds the project, such as `/` or `C:\`.
    real_root: &'a Path,
    /// The folder of our own Sass library, which is never copied.
    library: &'a Path,
}

impl<'a> TemporaryTree<'a> {
    /// Prepares to keep copies of the stylesheets of `request` in `folder`. Nothing is written yet.
    pub fn new(folder: &Path, request: &'a Request) -> Self {
        Self {
            folder: real_path(folder),
            // The last ancestor of a path is the root of its file system, such as `/` or `C:\`.
            real_root: request.cwd.ancestors().last().unwrap_or(Path::new("/")),
            // Our own Sass test library is never copied.
            library: &request.library.folder,
        }
    }

    /// Returns whether `path` lies in our own Sass library, which the engine reads where it is.
    pub fn is_in_library(&self, path: &Path) -> bool {
        path.starts_with(self.library)
    }

    /// Returns the path in the temporary folder for the copy of the file or folder at `path`.
    ///
    /// Our own Sass library is not copied, so a path in that is returned as it is.
    pub fn path_of_copy(&self, path: &Path) -> PathBuf {
        if self.is_in_library(path) {
            return path.to_owned();
        }
        let below_root: PathBuf = path
            .components()
            .filter(|component| !matches!(component, Component::Prefix(_) | Component::RootDir))
            .collect();
        self.folder.join(below_root)
    }

    /// Returns the URL of a file's copy, or `None` if `url` is not an absolute URL or path of a file.
    pub fn url_of_copy(&self, url: &str) -> Option<String> {
        let url = Url::parse(url);
        let is_absolute = url.to_path()?.has_root();
        if !is_absolute {
            return None;
        }
        // A bare path is turned into a `file:` URL first. On Windows, `/C:/a` means drive `C:` only in such a URL.
        let file_url = Url::parse("file:///").resolve(&url);
        let path = file_url.to_path()?;
        Some(Url::of_path(&self.path_of_copy(&path)).to_string())
    }

    /// Returns the path of the real file behind a copy's path: `<folder>/app/a.scss` gives `/app/a.scss`.
    ///
    /// `origin` is the path or URL of a stylesheet. If it is not in the temporary folder, it is returned as it is.
    pub fn real_origin(&self, origin: &str) -> String {
        match Path::new(origin).strip_prefix(&self.folder) {
            Ok(below_root) => self
                .real_root
                .join(below_root)
                .to_string_lossy()
                .into_owned(),
            Err(_) => origin.to_owned(),
        }
    }

    /// Returns the URL of the real file behind a copy's URL. Any other `url` is returned as it is.
    pub fn real_url(&self, url: &str) -> String {
        // The origin of a `file:` URL is its path.
        let origin = origin_of(url);
        let is_copy = Path::new(&origin).starts_with(&self.folder);
        if is_copy && let Some(real_url) = url_of(&self.real_origin(&origin)) {
            return real_url;
        }
        url.to_owned()
    }

    /// Writes `content` as the copy of the real file at `path`.
    pub fn write_copy(&self, path: &Path, content: impl AsRef<[u8]>) -> io::Result<()> {
        let copy = self.path_of_copy(path);
        if let Some(parent) = copy.parent() {
            fs::create_dir_all(parent)?;
        }
        fs::write(copy, content)
    }
}
