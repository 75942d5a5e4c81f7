//! A stylesheet as a flat list of entries: one for each selector of each declaration.

use std::collections::BTreeSet;

use super::declaration::Declaration;
use super::layers::Layers;
use super::model::Spot;
use super::selector::Selector;

/// All that stands round a rule.
#[derive(Clone, Default)]
pub struct Context {
    pub conditions: String,
    pub layer: String,
    pub shown: Vec<String>,
    /// Whether it changes what its selectors weigh, as `@scope` and an outer rule do.
    pub is_unsure: bool,
}

pub struct Rule {
    pub context: usize,
    pub selectors: Vec<Selector>,
    /// The parts of its selectors that some browser may lack. A rule can be split only where these stay the same.
    pub risky_selectors: BTreeSet<String>,
    pub offset: usize,
}

pub struct StyleEntry {
    pub rule: usize,
    pub selector: usize,
    pub declaration: usize,
    /// Whether a later copy always wins over it.
    pub is_idle: bool,
    /// How many copies that are not idle come after it.
    pub copy: usize,
    /// See `barriers::reaches`.
    pub reach: u64,
}

#[derive(PartialEq, Eq, Hash)]
pub struct Key<'a> {
    pub context: (&'a str, &'a str),
    pub selector: &'a str,
    pub property: &'a str,
    pub value: (&'a str, bool),
    pub risky_selectors: &'a BTreeSet<String>,
    pub copy: usize,
}

#[derive(Default)]
pub struct Sheet<'css> {
    pub contexts: Vec<Context>,
    pub rules: Vec<Rule>,
    pub declarations: Vec<Declaration>,
    pub entries: Vec<StyleEntry>,
    pub layers: Layers,
    pub comments: Vec<&'css str>,
}

impl Sheet<'_> {
    pub fn live(&self) -> impl Iterator<Item = usize> {
        (0..self.entries.len()).filter(|&entry| !self.entries[entry].is_idle)
    }

    pub fn rule(&self, entry: usize) -> &Rule {
        &self.rules[self.entries[entry].rule]
    }

    pub fn context(&self, entry: usize) -> &Context {
        &self.contexts[self.rule(entry).context]
    }

    pub fn selector(&self, entry: usize) -> &Selector {
        &self.rule(entry).selectors[self.entries[entry].selector]
    }

    pub fn declaration(&self, entry: usize) -> &Declaration {
        &self.declarations[self.entries[entry].declaration]
    }

    pub fn key(&self, entry: usize) -> Key<'_> {
        let (context, declaration) = (self.context(entry), self.declaration(entry));
        Key {
            context: (&context.conditions, &context.layer),
            selector: &self.selector(entry).key,
            property: &declaration.key,
            value: (&declaration.value_key, declaration.is_important),
            risky_selectors: &self.rule(entry).risky_selectors,
            copy: self.entries[entry].copy,
        }
    }

    pub fn spot(&self, entry: usize) -> Spot {
        let Declaration {
            property,
            value,
            offset,
            ..
        } = self.declaration(entry);
        Spot {
            at_rules: self.context(entry).shown.clone(),
            selector: self.selector(entry).shown.clone(),
            property: property.clone(),
            value: value.clone(),
            offset: *offset,
            rule_offset: self.rule(entry).offset,
        }
    }
}
