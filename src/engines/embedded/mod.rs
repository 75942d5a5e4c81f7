//! Drives the Dart binary of `sass-embedded` over the embedded protocol, versions 2 and 3.

mod inbound;
mod messages;
mod outbound;

use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};

use prost::Message as _;
use prost::encoding::decode_varint;

use crate::compile::{CallImporter, CompileError, ErrorKind, Limit, Method, Request};
use crate::engines::process::{Broken, Ending, Finished, Pipes, Program, Protocol};
use messages::{CompileRequest, Inbound, Outbound, StringInput};

/// A process takes one compile at a time, so all can have one id.
const COMPILATION_ID: u8 = 1;
/// Messages are kept in Node's memory, where an endless loop must not pile them up.
const MOST_LOGGED_MIB: usize = 128;

pub fn executable(folder: &Path) -> PathBuf {
    folder.join(format!("dart{}", std::env::consts::EXE_SUFFIX))
}

pub fn program(folder: &Path) -> Program {
    let heap = format!("--old_gen_heap_size={}", Limit::DART_MEMORY_MIB);
    Program {
        name: "the Dart Sass binary",
        package: "sass-embedded",
        executable: executable(folder),
        arguments: vec![
            heap.into(),
            folder.join("sass.snapshot").into(),
            "--embedded".into(),
        ],
        // The package runs it there too, and paths in traces start from it.
        folder: Some(folder.to_owned()),
        // If a write to us fails before it sees its input close, Dart waits for ever on the compile under way.
        needs_guard: true,
    }
}

pub struct Embedded;

impl Protocol for Embedded {
    /// An empty compile also makes Dart set up its isolate and its built-in functions.
    fn greet(&self, pipes: &mut Pipes) -> io::Result<()> {
        let empty = CompileRequest {
            string: Some(StringInput::default()),
            ..CompileRequest::default()
        };
        send(
            pipes,
            &Inbound {
                compile: Some(empty),
                ..Inbound::default()
            },
        )
    }

    fn await_greeting(&self, pipes: &mut Pipes) -> io::Result<()> {
        receive(pipes)?
            .compile
            .map(drop)
            .ok_or(io::ErrorKind::InvalidData.into())
    }

    fn compile(
        &self,
        pipes: &mut Pipes,
        request: &Request,
        call: &mut CallImporter,
    ) -> Result<Finished, Broken> {
        send(pipes, &inbound::compile_request(request))?;
        let (mut messages, mut logged_bytes) = (Vec::new(), 0);
        loop {
            let answer = match receive(pipes)? {
                Outbound {
                    log: Some(event), ..
                } => {
                    logged_bytes += event.encoded_len() + size_of::<crate::compile::Message>();
                    if logged_bytes > MOST_LOGGED_MIB << 20 {
                        return Err(Broken::Error(Limit::Memory(None).into()));
                    }
                    messages.push(outbound::message(event));
                    continue;
                }
                Outbound {
                    compile: Some(response),
                    ..
                } => {
                    return Ok(Finished {
                        outcome: outbound::outcome(response, messages),
                        is_spent: false,
                    });
                }
                Outbound {
                    canonicalize: Some(it),
                    ..
                } => inbound::answer(Method::Canonicalize, it, request, call)?,
                Outbound {
                    import: Some(it), ..
                } => inbound::answer(Method::Load, it, request, call)?,
                Outbound {
                    file_import: Some(it),
                    ..
                } => inbound::answer(Method::FindFileUrl, it, request, call)?,
                Outbound {
                    function_call: Some(it),
                    ..
                } => inbound::plan(it.id, request),
                Outbound { error, .. } => {
                    return Err(refusal(&error.unwrap_or_default().message).into());
                }
            };
            send(pipes, &answer)?;
        }
    }

    fn blown_limit(&self, ending: &Ending) -> Option<Limit> {
        limit_in(&ending.stderr)
    }
}

fn limit_in(words: &str) -> Option<Limit> {
    if words.contains("Stack Overflow") {
        return Some(Limit::Stack);
    }
    let is_full = words.to_ascii_lowercase().contains("out of memory")
        || words.contains("Exhausted heap space");
    is_full.then_some(Limit::Memory(Some(Limit::DART_MEMORY_MIB)))
}

/// Dart's own trace follows the first line.
fn refusal(message: &str) -> Box<CompileError> {
    let cause = message
        .lines()
        .next()
        .unwrap_or("it sent an unknown message");
    let crash = || {
        CompileError::new(
            ErrorKind::Crash,
            format!("Dart Sass gave up the compile: {cause}"),
        )
    };
    limit_in(cause).map_or_else(crash, Into::into).into()
}

/// A packet is its length, the compilation's id and the message. The first two are varints.
fn send(pipes: &mut Pipes, message: &Inbound) -> io::Result<()> {
    let mut packet = Vec::new();
    prost::encode_length_delimiter(1 + message.encoded_len(), &mut packet)?;
    packet.push(COMPILATION_ID);
    message.encode(&mut packet)?;
    pipes.input.write_all(&packet)
}

fn receive(pipes: &mut Pipes) -> io::Result<Outbound> {
    let mut length = 0;
    for shift in (0..35).step_by(7) {
        let mut byte = [0];
        pipes.output.read_exact(&mut byte)?;
        length |= u64::from(byte[0] & 0x7f) << shift;
        if byte[0] < 0x80 {
            break;
        }
    }
    let mut packet = Vec::with_capacity(length.min(1 << 20) as usize);
    if pipes
        .output
        .by_ref()
        .take(length)
        .read_to_end(&mut packet)? as u64
        != length
    {
        return Err(io::ErrorKind::UnexpectedEof.into());
    }
    let mut body = packet.as_slice();
    decode_varint(&mut body)?;
    Ok(Outbound::decode(body)?)
}
