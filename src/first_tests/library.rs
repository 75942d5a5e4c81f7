//! Reads the stylesheets of the library for which `--init` writes tests, and finds which of them imports which.
//!
//! The *entry* is the stylesheet that loads the library. An *origin* is the path or URL under which Sass has loaded
//! a stylesheet. Files are referred to by their index in [`Library::files`].

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use crate::compile::Request;
use crate::coverage::Outline;
use crate::engines::resolve::{Resolver, Url, file_of, read_source};
use crate::engines::route::Caller;
use crate::patterns::has_test_name;
use crate::scan::{Statement, StatementKind};

/// One stylesheet that the entry loads.
pub struct SourceFile {
    pub origin: String,
    pub path: PathBuf,
    pub outline: Outline,
    /// Whether it belongs to the project, and not to a package that the project has installed.
    pub is_own: bool,
    /// The indexes of the files that its top-level `@import` rules load, in order.
    pub imports: Vec<usize>,
}

impl SourceFile {
    /// Reads the stylesheet at `origin`, and scans its statements into an outline. A stylesheet that cannot be read or
    /// scanned counts as empty. `imports` starts empty, and [`Library::read`] fills it once all the files are known.
    fn read(origin: &str, request: &Request) -> Self {
        let path = file_of(origin).unwrap_or(Path::new(origin));
        let text = read_source(path).unwrap_or_default();
        let syntax = crate::compile::Syntax::of_file(path);
        Self {
            origin: origin.to_owned(),
            path: path.to_owned(),
            outline: Outline::of(&text, syntax).unwrap_or_default(),
            is_own: is_own_source(path, request),
            imports: Vec::new(),
        }
    }

    /// Returns the kind of one of this file's statements, such as a mixin's definition or an assignment.
    pub fn kind_of(&self, statement: &Statement) -> StatementKind<'_> {
        statement.kind(&self.outline.text)
    }

    /// Returns the kind of each top-level statement of this file.
    pub fn top_level(&self) -> impl Iterator<Item = StatementKind<'_>> {
        let statements = self.outline.scanned.iter();
        statements
            .filter(|statement| statement.parent.is_none())
            .map(|statement| self.kind_of(statement))
    }

    /// Returns whether this file has CSS that is written when it is loaded: a style rule, a declaration or a
    /// CSS at-rule.
    fn has_rules(&self) -> bool {
        let statements = &self.outline.scanned;
        for statement in statements {
            // `Other` stands for a style rule or a declaration.
            let is_css = matches!(
                self.kind_of(statement),
                StatementKind::Other { .. } | StatementKind::CssAtRule { .. }
            );
            // A `@mixin`, a `@function` or a `%placeholder` rule is "silent": neither it nor its block writes CSS.
            if !is_css || self.is_silent(statement) {
                continue;
            }
            let mut ancestors = statement.ancestors(statements);
            let is_in_silent_block = ancestors.any(|index| self.is_silent(&statements[index]));
            if !is_in_silent_block {
                return true;
            }
        }
        false
    }

    /// Returns whether `statement` writes no CSS by itself, because it is a `@mixin`, a `@function` or a
    /// `%placeholder` rule.
    fn is_silent(&self, statement: &Statement) -> bool {
        let is_placeholder = self.outline.text[statement.head.clone()].starts_with('%');
        is_placeholder || self.kind_of(statement).is_definition()
    }
}

/// All the stylesheets that one entry loads. A file is known by its index in `files`.
pub struct Library {
    pub files: Vec<SourceFile>,
}

impl Library {
    /// The index of the entry among the files.
    pub const ENTRY: usize = 0;

    /// Reads the entry of `request` and the other stylesheets that its compile has `loaded`, and works out which of
    /// them imports which. The entry comes first in `files`. `caller` calls the user's own importers.
    pub fn read(request: &Request, loaded: &[String], caller: &dyn Caller) -> Self {
        let entry = &request.entry.origin;
        let others: BTreeSet<&String> = loaded.iter().filter(|origin| *origin != entry).collect();
        let mut files = vec![SourceFile::read(entry, request)];
        for origin in others {
            files.push(SourceFile::read(origin, request));
        }

        let mut library = Self { files };
        let mut resolver = Resolver::new(request);
        // The resolver can follow a relative URL only from a stylesheet that it already knows. Resolving each file's
        // own path makes it known, and we need no result from that.
        for file in &library.files {
            let from_import = false;
            let _ = resolver.resolve_file(&Url::of_path(&file.path), from_import);
        }
        for index in 0..library.files.len() {
            library.files[index].imports = library.resolve_imports(index, &mut resolver, caller);
        }
        library
    }

    /// Returns the indices of the files that the top-level `@import` rules of file `index` load, in order.
    ///
    /// A URL that leads to none of the library's files is skipped. `caller` calls the user's own importers.
    fn resolve_imports(
        &self,
        index: usize,
        resolver: &mut Resolver,
        caller: &dyn Caller,
    ) -> Vec<usize> {
        let file = &self.files[index];
        // If an importer fails, its answer is taken to be "not found".
        let mut ask_importer = |call| caller.call_importer(call).unwrap_or_default();
        let mut imports = Vec::new();
        for kind in file.top_level() {
            let StatementKind::Import(rule) = kind else {
                continue;
            };
            for url in rule.urls() {
                let from_import = true;
                let search = resolver.resolve(&url, &file.origin, from_import, &mut ask_importer);
                let Ok(Some(found)) = search else {
                    continue;
                };
                if let Some(imported) = self
                    .files
                    .iter()
                    .position(|other| other.origin == found.origin)
                {
                    imports.push(imported);
                }
            }
        }
        imports
    }

    /// Returns whether an `@import` loads file `index`, so that it shares its importer's global names.
    pub fn is_imported(&self, index: usize) -> bool {
        self.files.iter().any(|file| file.imports.contains(&index))
    }

    /// Returns the files in `start`, and all that they import, directly or not.
    pub fn with_imports(&self, start: &[usize]) -> BTreeSet<usize> {
        let mut reached = BTreeSet::new();
        let mut pending = start.to_vec();
        while let Some(index) = pending.pop() {
            if reached.insert(index) {
                pending.extend(&self.files[index].imports);
            }
        }
        reached
    }

    /// Returns whether file `index`, or one that it imports, has style rules outside its mixins.
    pub fn has_rules(&self, index: usize) -> bool {
        let reached = self.with_imports(&[index]);
        reached.iter().any(|&file| self.files[file].has_rules())
    }
}

/// Returns whether a stylesheet is the project's own, and is neither a test nor part of an installed package.
fn is_own_source(path: &Path, request: &Request) -> bool {
    let Ok(in_project) = path.strip_prefix(&request.cwd) else {
        return false;
    };
    let is_installed = in_project.iter().any(|name| name == "node_modules");
    let is_our_test_library = path.starts_with(&request.library.folder);
    !is_installed && !has_test_name(path) && !is_our_test_library
}
