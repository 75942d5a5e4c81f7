//! What a `package.json` says of one package.

use std::collections::BTreeSet;

use serde_json::Value;

const SECTIONS: [&str; 9] = [
    "dependencies",
    "devDependencies",
    "optionalDependencies",
    "overrides",
    "resolutions",
    "patchedDependencies",
    "pnpm",
    "catalog",
    "catalogs",
];

pub fn parse(content: Option<Vec<u8>>) -> Value {
    let content = content.unwrap_or_default();
    serde_json::from_slice(
        content
            .strip_prefix("\u{feff}".as_bytes())
            .unwrap_or(&content),
    )
    .unwrap_or_default()
}

/// Whether `key` is the package's name, with or without a version.
pub fn names(key: &str, name: &str) -> bool {
    key.strip_prefix(name)
        .is_some_and(|rest| rest.is_empty() || rest.starts_with('@'))
}

/// Each range, override and patch. Which section holds one does not count.
pub fn of(manifest: &Value, name: &str) -> BTreeSet<String> {
    // An override's key may be a chain, such as `a>b` or `**/a/b`.
    let ends_in_name = |key: &str| {
        let starts = key.match_indices(['/', '>']).map(|(at, _)| at + 1);
        let is_in_scope = |at: usize| {
            key[..at - 1]
                .rsplit(['/', '>'])
                .next()
                .is_some_and(|it| it.starts_with('@'))
        };
        names(key, name)
            || starts
                .filter(|&at| key[..at].ends_with('>') || !is_in_scope(at))
                .any(|at| names(&key[at..], name))
    };
    let mut pending: Vec<_> = SECTIONS
        .iter()
        .map(|it| &manifest[it])
        .chain([&manifest["workspaces"]])
        .collect();
    let mut found = BTreeSet::new();
    while let Some(section) = pending.pop() {
        for (key, value) in section.as_object().into_iter().flatten() {
            if ends_in_name(key) {
                let range = value
                    .as_str()
                    .map_or_else(|| value.to_string(), str::to_owned);
                found.insert(if key == name {
                    range
                } else {
                    format!("{key} {range}")
                });
            }
            pending.push(value);
        }
    }
    // A package manager installs a peer that nothing else asks for.
    found.extend(
        manifest["peerDependencies"][name]
            .as_str()
            .filter(|_| found.is_empty())
            .map(str::to_owned),
    );
    found
}

pub fn declares(folder: &std::path::Path, name: &str) -> bool {
    let manifest = std::fs::read(folder.join("package.json")).ok();
    !of(&parse(manifest), name).is_empty()
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    #[test]
    fn every_mention_of_the_package_and_of_no_other_is_found() {
        let manifest = json!({
            "devDependencies": { "a": "1", "ab": "2", "@types/a": "3" },
            "peerDependencies": { "a": "4", "p": "5" },
            "overrides": { "b": { "a": "6" } },
            "resolutions": { "**/a": "7", "@s/b/a": "8" },
            "pnpm": { "overrides": { "b>a@1": "9" }, "patchedDependencies": { "a@1": "x.patch" } },
        });
        let all = ["**/a 7", "1", "6", "@s/b/a 8", "a@1 x.patch", "b>a@1 9"];
        assert_eq!(Vec::from_iter(of(&manifest, "a")), all);
        assert_eq!(Vec::from_iter(of(&manifest, "p")), ["5"]);
    }
}
