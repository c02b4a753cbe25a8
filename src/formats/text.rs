//! Reading a file whole, and decoding text however an editor saved it.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use encoding_rs::{Encoding, SHIFT_JIS, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::{Error, Result};

pub(crate) const MEBIBYTE: u64 = 1 << 20;
/// The largest scene or profile.
const MOST_TEXT_BYTES: u64 = 16 * MEBIBYTE;

/// Reads a scene, a profile or another small text file. Errors name the file.
pub(crate) fn read(path: &Path) -> Result<String> {
    read_bytes(path, MOST_TEXT_BYTES).map(|bytes| decode(&bytes))
}

/// Reads a file of at most `limit` bytes. Errors name the file.
pub(crate) fn read_bytes(path: &Path, limit: u64) -> Result<Vec<u8>> {
    let read = || {
        let file = File::open(path)?;
        let stated = file.metadata()?.len();
        check_size(stated, limit)?;
        // A pipe or a device states no length.
        let mut bytes = Vec::with_capacity(stated as usize);
        file.take(limit + 1).read_to_end(&mut bytes)?;
        check_size(bytes.len() as u64, limit)?;
        refuse_lfs_pointer(&bytes)?;
        Ok(bytes)
    };
    read().map_err(|error: Error| error.in_file(path))
}

pub(crate) fn check_size(bytes: u64, limit: u64) -> Result<()> {
    if bytes > limit {
        let limit = limit / MEBIBYTE;
        return Err(Error::invalid(format_args!("the file is over the limit of {limit} MiB")));
    }
    Ok(())
}

/// Refuses the stub that Git leaves in place of a large file it has not fetched.
pub(crate) fn refuse_lfs_pointer(bytes: &[u8]) -> Result<()> {
    if opening(bytes).starts_with("version https://git-lfs") {
        return Err(Error::invalid(
            "this is a Git LFS pointer, not the file itself; fetch it with `git lfs pull`",
        ));
    }
    Ok(())
}

/// The first words of a file, for telling its format.
pub(crate) fn opening(bytes: &[u8]) -> String {
    decode(&bytes[..bytes.len().min(4096)]).trim_start().into()
}

/// Decodes UTF-8 or UTF-16, with or without a byte-order mark, or else a legacy code page.
/// Every line ends in `\n`.
pub(crate) fn decode(bytes: &[u8]) -> String {
    let encoding = match (Encoding::for_bom(bytes), bytes) {
        (Some((marked, _)), _) => marked,
        // Our formats all open with ASCII, which UTF-16 pads with a zero.
        (None, [1..=255, 0, ..]) => UTF_16LE,
        (None, [0, 1..=255, ..]) => UTF_16BE,
        _ if str::from_utf8(bytes).is_ok() => encoding_rs::UTF_8,
        _ if is_japanese(bytes) => SHIFT_JIS,
        _ => WINDOWS_1252,
    };
    let (text, ..) = encoding.decode(bytes);
    // DOS tools end a file with Ctrl-Z, and a second save may add a second mark.
    let text = text.trim_start_matches('\u{feff}').trim_end_matches(['\u{1a}', '\0']);
    if text.contains('\r') { text.replace("\r\n", "\n").replace('\r', "\n") } else { text.into() }
}

/// Accented Latin letters often pass for kanji, but hardly for kana or for "left" and "right".
fn is_japanese(bytes: &[u8]) -> bool {
    SHIFT_JIS
        .decode_without_bom_handling_and_without_replacement(bytes)
        .is_some_and(|text| text.chars().any(|letter| matches!(letter, 'ぁ'..='ヺ' | '左' | '右')))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_encoding_gives_the_same_text() {
        let saved = "(Hüfte)\r\n";
        let utf16 = |text: &str, order: fn(u16) -> [u8; 2]| -> Vec<u8> {
            text.encode_utf16().flat_map(order).collect()
        };
        let marked = format!("\u{feff}{saved}");
        for bytes in [
            marked.clone().into_bytes(),
            utf16(&marked, u16::to_le_bytes),
            utf16(&marked, u16::to_be_bytes),
            utf16(saved, u16::to_le_bytes),
            utf16(saved, u16::to_be_bytes),
            b"(H\xfcfte)\r".to_vec(),
        ] {
            assert_eq!(decode(&bytes), "(Hüfte)\n");
        }
        assert_eq!(decode(b"JOINT \x8d\xb6\x98\x72"), "JOINT 左腕");
    }

    #[test]
    fn lfs_pointers_and_oversized_files_are_refused_by_name() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("hero.glb");
        std::fs::write(&path, "version https://git-lfs.github.com/spec/v1\nsize 9\n").unwrap();
        let message = read(&path).unwrap_err().to_string();
        assert!(message.contains("hero.glb") && message.contains("git lfs pull"), "{message}");
        assert!(read_bytes(&path, 8).unwrap_err().to_string().contains("over the limit"));
    }
}
