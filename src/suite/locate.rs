//! Finds the lines of the assertions that only the runner could see fail, and of their CSS.
//!
//! A trace for every assertion, and a source map, would cost more than the whole compile. So the failed tests run again
//! by themselves where they can, and otherwise the whole file does.

use std::collections::HashMap;

use super::compiles::{Compiles, Stop};
use super::plan::Plan;
use super::signals::Signals;
use crate::compile::{Outcome, Shortcut};
use crate::css::Node;
use crate::engines::route::abilities;
use crate::places::{NodeSources, Origins};
use crate::results::{self, Assertion, CssClaim, Results, Test};

/// Adds to the traces what `judged`, which was read from `css`, lacks. Gives the sources of its failed blocks.
pub fn locate(
    judged: &Results,
    css: &str,
    signals: &mut Signals,
    passes: &Compiles,
    plan: &Plan,
) -> Result<NodeSources, Stop> {
    let is_unplaced = |it: &Assertion| it.claim.is_some() || it.watches_a_block();
    let failed: Vec<_> = with_keys(judged)
        .filter(|(_, test)| test.is_red(is_unplaced))
        .map(|(key, _)| key)
        .collect();
    if failed.is_empty()
        || !abilities(passes.request).traces_warnings
        || signals.has_two_libraries()
    {
        return Ok(NodeSources::default());
    }
    let split = passes.check_independence(Shortcut::Locate);
    let why = split.clone().err().unwrap_or_default();
    let plan = Plan {
        locates: true,
        ..plan.again_to(format!("find the lines of failures{why}"))
    };
    let read = results::read(css).unwrap_or_default();
    if let Some(only) = failed
        .iter()
        .map(|key| key.ok())
        .collect::<Option<Vec<u32>>>()
        .filter(|_| split.is_ok())
    {
        // Without the tests before them they may even blow a limit, which is no fault of the file.
        let alone = Twin::of(
            passes
                .compile(&plan.clone().only(only, Shortcut::Locate))
                .unwrap_or_default(),
            &read,
            &failed,
        );
        if alone.is_whole {
            let Twin {
                mut traces,
                ids,
                sources,
                ..
            } = alone;
            signals.traces.extend(
                ids.into_iter()
                    .filter_map(|(id, twin)| Some((id, traces.remove(&twin)?))),
            );
            return Ok(sources);
        }
    }
    let Twin {
        traces, sources, ..
    } = Twin::of(passes.compile(&plan)?, &read, &failed);
    signals.traces.extend(traces);
    Ok(sources)
}

/// A test's number, or under True's library its position.
type Key = Result<u32, usize>;

/// The failed tests in another compile.
struct Twin {
    traces: HashMap<u32, String>,
    /// Each assertion's number in the first compile, and in this.
    ids: Vec<(u32, u32)>,
    sources: NodeSources,
    /// Whether each of the tests is the same in both.
    is_whole: bool,
}

impl Twin {
    fn of(
        Outcome {
            css,
            source_map,
            messages,
            ..
        }: Outcome,
        first: &Results,
        keys: &[Key],
    ) -> Self {
        let own = results::read(&css).unwrap_or_default();
        let (tests, twins): (HashMap<_, _>, HashMap<_, _>) =
            (with_keys(first).collect(), with_keys(&own).collect());
        let is_same = |(test, twin): &(&&Test, &&Test)| {
            test.name == twin.name
                && test
                    .assertions
                    .iter()
                    .map(outline)
                    .eq(twin.assertions.iter().map(outline))
        };
        let pairs: Vec<_> = keys
            .iter()
            .filter_map(|key| tests.get(key).zip(twins.get(key)))
            .filter(is_same)
            .collect();
        let assertions = || {
            pairs
                .iter()
                .flat_map(|(test, twin)| test.assertions.iter().zip(&twin.assertions))
        };
        let ids = assertions()
            .filter_map(|(it, twin)| it.id.zip(twin.id))
            .collect();
        let offsets = assertions()
            .flat_map(|(it, twin)| nodes(it).zip(nodes(twin)))
            .map(|(it, twin)| (it.offset, twin.offset))
            .collect();
        let is_whole = pairs.len() == keys.len();
        let sources = NodeSources {
            origins: Origins::of(css.into(), source_map.as_deref()),
            offsets,
        };
        Self {
            traces: Signals::split(messages).traces,
            ids,
            sources,
            is_whole,
        }
    }
}

fn with_keys<'a, 'css>(results: &'a Results<'css>) -> impl Iterator<Item = (Key, &'a Test<'css>)> {
    results
        .tests()
        .enumerate()
        .map(|(position, test)| (test.id.ok_or(position), test))
}

fn nodes<'a, 'css>(assertion: &'a Assertion<'css>) -> impl Iterator<Item = &'a Node<'css>> {
    let blocks =
        |CssClaim {
             output,
             equals,
             contains,
             ..
         }: &'a CssClaim<'css>| { [output].into_iter().chain(equals).chain(contains) };
    assertion.claim.iter().flat_map(blocks).flatten()
}

fn outline<'a>(assertion: &'a Assertion) -> Vec<&'a str> {
    let fields = [&assertion.output, &assertion.expected]
        .into_iter()
        .flatten();
    fields
        .chain([&assertion.description])
        .map(String::as_str)
        .chain([assertion.kind_word()])
        .chain(nodes(assertion).map(|node| node.text))
        .collect()
}
