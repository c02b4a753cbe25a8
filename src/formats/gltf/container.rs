//! The JSON and binary parts of a file.

use crate::formats::text::{self, Text};
use crate::{Error, Result};

pub(super) struct Container<'a> {
    pub json: Text<'a>,
    /// A `.glb`'s own buffer.
    pub binary: Option<&'a [u8]>,
}

impl<'a> Container<'a> {
    pub fn open(bytes: &'a [u8]) -> Result<Self> {
        if !bytes.starts_with(b"glTF") {
            return Ok(Self { json: text::decode(bytes)?, binary: None });
        }
        let version = word(bytes, 4)?;
        if version != 2 {
            return Err(unsupported_version(version));
        }
        let whole = part(bytes, 0, word(bytes, 8)?)?;
        let (mut json, mut binary, mut start) = (None, None, 12);
        while start + 8 <= whole.len() {
            let chunk = part(whole, start + 8, word(whole, start)?)?;
            match &whole[start + 4..start + 8] {
                b"JSON" => json = json.or(Some(chunk)),
                b"BIN\0" => binary = binary.or(Some(chunk)),
                // The specification asks readers to pass over chunks that they do not know.
                _ => {}
            }
            start += 8 + chunk.len();
        }
        let json = json.ok_or_else(|| Error::invalid("the file has no JSON chunk"))?;
        Ok(Self { json: text::decode(json)?, binary })
    }
}

/// The `.glb` of these two parts.
pub(super) fn pack(json: Vec<u8>, binary: Vec<u8>) -> Result<Vec<u8>> {
    if u32::try_from(json.len() + binary.len() + 64).is_err() {
        return Err(Error::invalid("a .glb cannot hold more than 4 GiB"));
    }
    let header = gltf::binary::Header { magic: *b"glTF", version: 2, length: 0 };
    gltf::Glb { header, json: json.into(), bin: Some(binary.into()) }
        .to_vec()
        .map_err(Error::invalid)
}

pub(super) fn unsupported_version(version: impl std::fmt::Display) -> Error {
    Error::invalid(format_args!(
        "this is glTF {version}, and Sinew reads glTF 2.0; export it as that"
    ))
}

fn word(bytes: &[u8], start: usize) -> Result<usize> {
    let digits = part(bytes, start, 4)?.iter().rev();
    Ok(digits.fold(0, |word, &digit| word << 8 | usize::from(digit)))
}

fn part(bytes: &[u8], start: usize, length: usize) -> Result<&[u8]> {
    let end = start.saturating_add(length);
    bytes.get(start..end).ok_or_else(|| {
        let found = bytes.len();
        Error::invalid(format_args!("the file is truncated: it has {found} bytes and needs {end}"))
    })
}
