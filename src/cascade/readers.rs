//! Finds the properties whose spelling something can read, be it through any number of `var()`s or `currentcolor`.

use cssparser::{ParseError, Parser, Token};
use rustc_hash::FxHashMap;

use super::at_rules::AtRule;
use super::functions::Function;
use super::tokens::{DEEPEST, Exactness};
use crate::css::{Node, NodeKind};

/// Stands for a reference that may be to any property.
const ANY: &str = "*";

/// What one sheet says of properties.
#[derive(Default)]
pub struct References {
    /// Each property, with one that its value refers to.
    links: Vec<(String, String)>,
    read: Vec<(String, Exactness)>,
    /// These are read if a `var()` can bring an `in` into their gradient.
    in_gradients: Vec<String>,
    has_loose_in: bool,
}

#[derive(Clone, Copy, Default)]
struct Place<'a> {
    /// The property whose value this is, if another can refer to it.
    owner: Option<&'a str>,
    exactness: Exactness,
    is_in_gradient: bool,
    is_in_style_query: bool,
}

impl References {
    pub fn of(nodes: &[Node]) -> Self {
        let mut references = Self::default();
        // For each open block, the property that it registers, and whether an unknown at-rule holds it.
        let mut open: Vec<(Option<String>, Exactness)> = Vec::new();
        for node in nodes {
            open.truncate(node.depth);
            let (registered, mut exactness) = open.last().cloned().unwrap_or_default();
            let at_rule = AtRule::of(node.text);
            if at_rule.as_ref().is_some_and(|it| !it.is_known()) {
                exactness = Exactness::Text;
            }
            if node.kind == NodeKind::Open {
                let registered = at_rule
                    .as_ref()
                    .filter(|it| it.name == "property")
                    .map(|it| name_of(it.prelude));
                open.push((registered, exactness));
            }
            let (name, text) = match (node.kind, &at_rule) {
                (_, Some(at_rule)) => ("", at_rule.prelude),
                (NodeKind::Declaration, _) => node.text.split_once(':').unwrap_or_default(),
                _ => continue,
            };
            let may_refer =
                name.starts_with("--") || text.contains(['(', '\\']) || registered.is_some();
            if may_refer || exactness == Exactness::Text {
                let name = registered.unwrap_or_else(|| name_of(name));
                let owner = Some(&*name).filter(|it| it.starts_with("--") || *it == "color");
                let mut parser = Parser::new(text);
                parser.set_nested_block_limit(DEEPEST);
                references.walk(
                    &mut parser,
                    Place {
                        owner,
                        exactness,
                        ..Place::default()
                    },
                );
            }
        }
        references
    }

    fn refer(&mut self, name: &str, place: Place) {
        self.links
            .extend(place.owner.map(|owner| (owner.to_owned(), name.to_owned())));
        if place.exactness > Exactness::Values {
            self.read.push((name.to_owned(), place.exactness));
        } else if place.is_in_gradient {
            self.in_gradients.push(name.to_owned());
        }
    }

    fn walk(&mut self, parser: &mut Parser, mut place: Place) {
        let mut follows_plain_name = false;
        while let Ok(token) = parser.next().cloned() {
            let mut inner = place;
            match &token {
                Token::Ident(name) if name.starts_with("--") => self.refer(name, place),
                Token::Ident(name) if name.eq_ignore_ascii_case("currentcolor") => {
                    self.refer("color", place)
                }
                Token::Ident(name) if name.eq_ignore_ascii_case("in") && place.is_in_gradient => {
                    place.exactness = place.exactness.max(Exactness::Colours);
                }
                Token::Ident(name) if name.eq_ignore_ascii_case("in") => {
                    self.has_loose_in |=
                        place.exactness == Exactness::Values && place.owner.is_some();
                }
                Token::Colon if place.is_in_style_query && follows_plain_name => {
                    self.refer(ANY, place)
                }
                Token::Function(name) => inner = self.enter(&name.to_ascii_lowercase(), place),
                _ => {}
            }
            follows_plain_name = matches!(&token, Token::Ident(name) if !name.starts_with("--"));
            if super::tokens::opens_block(&token) {
                let walk = |parser: &mut Parser| {
                    self.walk(parser, inner);
                    Ok::<_, ParseError<()>>(())
                };
                if parser.parse_nested_block(walk).is_err() {
                    self.read.push((ANY.to_owned(), Exactness::Text));
                }
            }
        }
    }

    fn enter<'a>(&mut self, name: &str, place: Place<'a>) -> Place<'a> {
        // These make a name, or take a value that may hold a `var()` from the page.
        if matches!(name, "attr" | "ident") {
            self.refer(ANY, place);
        }
        let function = Function::of(name);
        let exactness = match function {
            Function::ComputesColours => Exactness::Colours,
            Function::Unknown => Exactness::Text,
            _ => Exactness::Values,
        };
        Place {
            exactness: exactness.max(place.exactness),
            is_in_gradient: place.is_in_gradient || function == Function::Gradient,
            is_in_style_query: name == "style",
            ..place
        }
    }
}

/// Without escapes, and in lower case unless it is a custom property's.
fn name_of(written: &str) -> String {
    let name = Parser::new(written)
        .expect_ident()
        .map(|it| it.to_string())
        .unwrap_or_default();
    if name.starts_with("--") {
        name
    } else {
        name.to_ascii_lowercase()
    }
}

/// How exactly each property must be compared.
#[derive(Default)]
pub struct Readers(FxHashMap<String, Exactness>);

impl Readers {
    /// Both sides count, so that one text has one key.
    pub fn of(sides: [&References; 2]) -> Self {
        let mut pending: Vec<_> = sides
            .iter()
            .flat_map(|it| &it.read)
            .map(|it| (&*it.0, it.1))
            .collect();
        if sides.iter().any(|it| it.has_loose_in) {
            pending.extend(
                sides
                    .iter()
                    .flat_map(|it| &it.in_gradients)
                    .map(|it| (&**it, Exactness::Colours)),
            );
        }
        let mut links: FxHashMap<&str, Vec<&str>> = FxHashMap::default();
        for (owner, name) in sides.iter().flat_map(|it| &it.links) {
            links.entry(owner).or_default().push(name);
        }
        let mut readers = Self::default();
        while let Some((name, exactness)) = pending.pop() {
            if readers.0.get(name).is_none_or(|known| *known < exactness) {
                readers.0.insert(name.to_owned(), exactness);
                pending.extend(
                    links
                        .get(name)
                        .into_iter()
                        .flatten()
                        .map(|it| (*it, exactness)),
                );
            }
        }
        readers
    }

    /// `written` is a property's name.
    pub fn exactness(&self, written: &str) -> Exactness {
        let of = |name: &str| self.0.get(name).copied().unwrap_or_default();
        if self.0.is_empty() {
            Exactness::Values
        } else {
            of(ANY).max(of(&name_of(written)))
        }
    }
}

#[cfg(test)]
mod tests {
    use crate::cascade::testing::{differs, same};

    #[test]
    fn what_can_be_read_keeps_its_spelling() {
        same(
            r#"
            a { --b: «#fff|#ffffff»; color: hsl(from var(--c) h s l) }
            a { --b: «#fff|#ffffff»; background: linear-gradient(var(--b), red) }
            a { --b: «0.5|.5»; color: hsl(from var(--b) h s l) }
            "#,
        );
        differs(
            r#"
            a { --b: «#fff|#ffffff»; --c: var(--b); color: hsl(from var(--c) h s l) }
            a { COLOR: «#fff|#ffffff»; --c: currentcolor; background: hsl(from var(--c) h s l) }
            a { --b: «#fff|#ffffff»; color: var(--b); background: hsl(from currentcolor h s l) }
            a { --b: from «#fff|#ffffff» h s l; color: hsl(var(--b)) }
            a { --b: «#fff|#ffffff»; color: hsl(from attr(c) h s l) }
            a { --b: «#fff|#ffffff»; background: linear-gradient(in hsl, var(--b), red) }
            a { --b: «#fff|#ffffff»; --c: in hsl; background: linear-gradient(var(--c), var(--b)) }
            a { --b: «0.5|.5»; top: own(var(--b)); color: hsl(from var(--b) h s l) }
            a { --b: «0.5|.5»; color: hsl(from var(--b) h s l); top: own(var(--b)) }
            a { --\62: «0.5|.5»; top: own(var(--b)) }
            a { --b: «0.5|.5» } @container style(--b: 1) { c { top: 0 } }
            a { top: «0.5|.5»px } @container style(top: 1px) { c { top: 0 } }
            a { --b: «0.5|.5» } @own { c { top: var(--b) } }
            a { color: «#fff|#ffffff» } @own { c { top: currentcolor } }
            @property --b { initial-value: «#fff|#ffffff» } a { color: hsl(from var(--b) h s l) }
            @property --b { initial-value: currentcolor } a { color: «#fff|#ffffff»; top: own(var(--b)) }
            "#,
        );
    }
}
