//! Finds the line of Sass that wrote a piece of CSS, from the compile's source map.
//!
//! A stylesheet's *origin* is its absolute path, or else its URL. A *mapping* is one entry of the source map, which
//! ties a position in the CSS to one in the Sass. A *node* is one piece of parsed CSS, such as a declaration, and a
//! [`Frame`] is a position in a stylesheet.
//!
//! To save time, the *main compile* of a test file has no source map. So its failed tests are *rerun* with one.

use std::collections::HashMap;

use line_index::{LineIndex, TextSize, WideEncoding};
use oxc_sourcemap::{SourceMap, Token};

use crate::compile::UNNAMED;
use crate::css::Node;
use crate::engines::resolve::origin_of;
use crate::report::{Frame, Places, SassPosition};

/// Maps offsets in the CSS of one compile to places in its Sass. The default knows no place.
#[derive(Default)]
pub struct Origins {
    /// The lines of the CSS. It is `None` if the compile gave no source map.
    css_lines: Option<LineIndex>,
    /// The entries of the source map, in the order of the CSS.
    mappings: Vec<Token>,
    /// The origin of each stylesheet that the mappings refer to by its index.
    sources: Vec<String>,
}

impl Origins {
    /// Reads the `source_map` of `css`, which is JSON. If it is missing or invalid, no place is known.
    pub fn of(css: &str, source_map: Option<&str>) -> Self {
        let Some(Ok(map)) = source_map.map(SourceMap::from_json_string) else {
            return Self::default();
        };
        Self {
            css_lines: Some(LineIndex::new(css)),
            mappings: map.get_tokens().collect(),
            sources: map.get_sources().map(origin_of_source).collect(),
        }
    }

    /// Returns the position of the Sass that wrote the byte of CSS at `offset`.
    pub fn at(&self, offset: usize) -> Option<SassPosition<'_>> {
        let mapping = self.mapping_at(offset)?;
        let stylesheet_index = mapping.get_source_id()? as usize;
        // A source map counts lines and columns from 0, and we count from 1.
        Some(SassPosition {
            origin: self.sources.get(stylesheet_index)?,
            line: mapping.get_src_line() as usize + 1,
            column: mapping.get_src_col() as usize + 1,
        })
    }

    /// Returns the last mapping that starts at or before `offset` in the CSS.
    /// An earlier one may serve, since Dart Sass leaves out a mapping that would repeat the one before it.
    fn mapping_at(&self, offset: usize) -> Option<&Token> {
        let css_lines = self.css_lines.as_ref()?;
        let offset = TextSize::try_from(offset).ok()?;
        let position_in_bytes = css_lines.try_line_col(offset)?;
        // A source map counts columns in UTF-16 code units.
        let wanted = css_lines.to_wide(WideEncoding::Utf16, position_in_bytes)?;
        // The mappings are sorted by their position in the CSS, which the source map calls `dst`.
        let count_up_to_offset = self.mappings.partition_point(|mapping| {
            (mapping.get_dst_line(), mapping.get_dst_col()) <= (wanted.line, wanted.col)
        });
        self.mappings[..count_up_to_offset].last()
    }
}

/// Returns the origin of the stylesheet that a source map lists under `url`.
/// A source string has no URL there, or a `data:` URL that holds its text.
fn origin_of_source(url: Option<&str>) -> String {
    match url {
        Some(url) if !url.is_empty() && !url.starts_with("data:") => origin_of(url),
        _ => UNNAMED.to_owned(),
    }
}

/// Returns whether `origin` is a file of the package sass-true, whose Sass library a test may load in place of ours.
fn is_in_sass_true_package(origin: &str) -> bool {
    origin.replace('\\', "/").contains("/sass-true/sass/")
}

/// Finds the Sass that wrote the CSS of failed assertions.
/// The nodes are those of the main compile, while the source map comes from a rerun of the failed tests.
#[derive(Default)]
pub struct NodeSources {
    /// The source map of the rerun.
    pub origins: Origins,
    /// The offset of each node in the rerun's CSS, by its offset in the main compile's CSS.
    pub offsets: HashMap<usize, usize>,
}

impl NodeSources {
    /// Returns the position in the user's Sass that wrote `node`, a piece of the main compile's CSS.
    /// Returns `None` if it is unknown, or if a test library wrote the node.
    pub fn of(&self, node: &Node, places: &Places) -> Option<Frame> {
        // An `@import` node may have been taken from another compile than the main one. Its offset would then be
        // meaningless in `offsets`, which maps the main compile's offsets to the rerun's.
        if node.text.starts_with("@import") {
            return None;
        }
        let offset_in_rerun = *self.offsets.get(&node.offset)?;
        let position = self.origins.at(offset_in_rerun)?;
        // The option `additionalData` adds text to what is compiled, so we convert to a position in the user's file.
        let frame = places.in_users_text(Frame {
            origin: position.origin.to_owned(),
            line: position.line,
            column: position.column,
            // A source map does not name the enclosing mixin or function.
            member: String::new(),
        });
        if !places.is_users(&frame) || is_in_sass_true_package(&frame.origin) {
            return None;
        }
        Some(frame)
    }
}
