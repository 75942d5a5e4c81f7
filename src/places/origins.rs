//! Which Sass wrote a piece of CSS, from the source map.

use std::borrow::Cow;
use std::collections::HashMap;

use oxc_sourcemap::{SourceMap, Token};

use crate::compile::UNNAMED;
use crate::css::Node;
use crate::engines::resolve::origin_of;
use crate::report::{Frame, Places};

#[derive(Default)]
pub struct Origins<'css> {
    css: Cow<'css, str>,
    line_starts: Vec<usize>,
    tokens: Vec<Token>,
    sources: Vec<String>,
}

impl<'css> Origins<'css> {
    pub fn of(css: Cow<'css, str>, source_map: Option<&str>) -> Self {
        let Some(map) = source_map.and_then(|json| SourceMap::from_json_string(json).ok()) else {
            return Self::default();
        };
        let line_starts = [0]
            .into_iter()
            .chain(css.match_indices('\n').map(|(at, _)| at + 1))
            .collect();
        let origin = |url: &str| {
            if url.is_empty() || url.starts_with("data:") {
                UNNAMED.to_owned()
            } else {
                origin_of(url)
            }
        };
        Self {
            css,
            line_starts,
            tokens: map.get_tokens().collect(),
            sources: map
                .get_sources()
                .map(|it| origin(it.unwrap_or_default()))
                .collect(),
        }
    }

    /// The origin, the line and the column. `offset` is in bytes of the CSS.
    pub fn at(&self, offset: usize) -> Option<(&str, usize, usize)> {
        let line = self
            .line_starts
            .partition_point(|&start| start <= offset)
            .checked_sub(1)?;
        let at = (
            line as u32,
            self.css
                .get(self.line_starts[line]..offset)?
                .encode_utf16()
                .count() as u32,
        );
        let after = self
            .tokens
            .partition_point(|it| (it.get_dst_line(), it.get_dst_col()) <= at);
        // Dart Sass leaves out a token that would say what the one before it does.
        let token = self.tokens.get(after.checked_sub(1)?)?;
        let origin = self.sources.get(token.get_source_id()? as usize)?;
        Some((
            origin,
            token.get_src_line() as usize + 1,
            token.get_src_col() as usize + 1,
        ))
    }
}

/// For the nodes of failed assertions. The source map is that of a second compile.
#[derive(Default)]
pub struct NodeSources {
    pub origins: Origins<'static>,
    /// By each node's offset in the first compile's CSS, its offset in the second's.
    pub offsets: HashMap<usize, usize>,
}

impl NodeSources {
    /// `None` for one that a test library wrote.
    pub fn of(&self, node: &Node, places: &Places) -> Option<Frame> {
        // Sass moves an import, and so its node may be of yet another compile.
        let offset = self
            .offsets
            .get(&node.offset)
            .filter(|_| !node.text.starts_with("@import"))?;
        let (origin, line, column) = self.origins.at(*offset)?;
        let frame = places.in_users_text(Frame {
            origin: origin.to_owned(),
            line,
            column,
            member: String::new(),
        });
        Some(frame).filter(|it| {
            places.is_users(it) && !it.origin.replace('\\', "/").contains("/sass-true/sass/")
        })
    }
}
