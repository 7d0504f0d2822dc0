//! Bodies in gzip. They are known by their first bytes, since a caller who posts a `.gz` file seldom
//! sends `Content-Encoding`.

use super::App;
use super::state::{make_room, off_thread};
use crate::fault::{Code, Fault};
use crate::jobs::Reserved;
use flate2::bufread::MultiGzDecoder;
use std::io::{self, Read};

pub fn is_gzip(bytes: &[u8]) -> bool {
    bytes.starts_with(&[0x1f, 0x8b, 0x08])
}

fn damaged(error: io::Error) -> Fault {
    Code::MalformedJson.fault(format!("the body's gzip is damaged ({error}): send it again"))
}

/// The body's contents, or `None` if they are over `most` bytes. The body is unpacked twice: once to count
/// its bytes, and again to keep them, after memory has been reserved for that many.
pub async fn unpack(
    app: &App,
    (packed, memory): (Vec<u8>, Reserved),
    most: usize,
) -> Result<Option<(Vec<u8>, Reserved)>, Fault> {
    let count = move || {
        let mut contents = MultiGzDecoder::new(&packed[..]).take(most as u64 + 1);
        let length = io::copy(&mut contents, &mut io::sink()).map_err(damaged)? as usize;
        Ok((length, packed, memory))
    };
    let ((length, packed, mut memory), turn) = app.in_turn(count).await?;
    // The turn is given up before the wait for memory, since the bodies that hold it may be waiting for a
    // turn.
    drop(turn);
    if length > most {
        return Ok(None);
    }
    make_room(&mut memory, length.max(packed.len())).await?;
    off_thread(move || {
        let mut contents = Vec::with_capacity(length);
        MultiGzDecoder::new(&packed[..]).read_to_end(&mut contents).map_err(damaged)?;
        Ok(Some((contents, memory)))
    })
    .await
}
