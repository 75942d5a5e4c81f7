//! Writes and reads the packets of Dart Sass's embedded protocol.
//!
//! A packet is its length, the id of a compilation, and a message. The first two are varints.

use std::io::{self, Read, Write};

use prost::Message as _;
use prost::encoding::decode_varint;

use super::messages::{Inbound, Outbound};

/// The id of every compile, since a process takes one at a time. As a varint, it is this one byte.
const COMPILATION_ID: u8 = 1;
/// How much room is reserved for a packet before its bytes have come. A broken process may send any length.
const MAX_RESERVED_BYTES: u64 = 1024 * 1024;
/// How many bytes a varint of 32 bits takes at most.
const MAX_VARINT_BYTES: u32 = 5;

/// Sends one message to Dart.
pub fn send(pipe: &mut impl Write, message: &Inbound) -> io::Result<()> {
    let mut packet = Vec::new();
    // The length covers the id and the message. The id is so small that its varint is just its one byte.
    let length = size_of_val(&COMPILATION_ID) + message.encoded_len();
    prost::encode_length_delimiter(length, &mut packet)?;
    packet.push(COMPILATION_ID);
    message.encode(&mut packet)?;
    pipe.write_all(&packet)
}

/// Waits for Dart's next message.
pub fn receive(pipe: &mut impl Read) -> io::Result<Outbound> {
    let length = read_varint(pipe)?;
    // A broken process may send any length, so the memory that we reserve in advance is capped.
    let mut packet = Vec::with_capacity(length.min(MAX_RESERVED_BYTES) as usize);
    let bytes_read = pipe.take(length).read_to_end(&mut packet)?;
    if bytes_read as u64 != length {
        return Err(io::ErrorKind::UnexpectedEof.into());
    }
    let mut unread = packet.as_slice();
    // A process runs one compilation at a time, so its id is skipped.
    let _compilation_id = decode_varint(&mut unread)?;
    Ok(Outbound::decode(unread)?)
}

/// Reads one varint from a pipe. Each byte holds seven bits of the number, the lowest first, and
/// its top bit says whether another byte follows.
fn read_varint(pipe: &mut impl Read) -> io::Result<u64> {
    let mut number = 0;
    for position in 0..MAX_VARINT_BYTES {
        let mut buffer = [0];
        pipe.read_exact(&mut buffer)?;
        let [byte] = buffer;
        let low_seven_bits = u64::from(byte & 0b0111_1111);
        number |= low_seven_bits << (7 * position);
        let is_last = byte & 0b1000_0000 == 0;
        if is_last {
            break;
        }
    }
    Ok(number)
}
