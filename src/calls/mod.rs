//! All that JavaScript can ask of the core. A call is a name and a JSON list of arguments, and so is checked by no
//! compiler. So `lib/native/generated.d.ts` is made from these tables, and `tsc` holds each caller to it.

/// Gives a module a function `answer`, which makes the call of a name. Each body may use the context and `?`.
macro_rules! table {
    (
        $Table:ident($($context:ident: $Context:ty),*);
        $($(#[doc = $doc:literal])* $name:ident($($argument:ident: $Argument:ty),*) -> $Answer:ty $body:block)*
    ) => {
        pub fn answer(name: &str, arguments: &str, $($context: $Context),*) -> Result<super::Json, String> {
            match name {
                $(stringify!($name) => {
                    let ($($argument,)*): ($($Argument,)*) = super::read(arguments)?;
                    let answer: $Answer = $body;
                    serde_json::value::to_raw_value(&answer).map_err(|error| error.to_string())
                })*
                _ => Err(format!("sass-true-rs has no call `{name}`. Its binary may be of another version.")),
            }
        }

        #[cfg(test)]
        pub(super) fn declare(types: &mut super::types::Types) {
            let calls = [$({
                let arguments = vec![$((stringify!($argument), types.name::<$Argument>())),*];
                (concat!($($doc),*), stringify!($name), arguments, types.name::<$Answer>())
            }),*];
            types.add_table(stringify!($Table), &calls);
        }
    };
}

pub mod plain;
pub mod questions;
pub mod tasks;
#[cfg(test)]
mod types;

pub type Json = Box<serde_json::value::RawValue>;

pub fn read<T: serde::de::DeserializeOwned>(json: &str) -> Result<T, String> {
    // To serde, a tuple of nothing is `null`.
    serde_json::from_str(if json == "[]" { "null" } else { json })
        .map_err(|error| error.to_string())
}
