//! The one place where files are read and decoded.

use std::fs::File;
use std::io::{self, Read};
use std::path::{Component, Path, PathBuf};

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

/// The longest model takes twice its bytes in UTF-16.
const MAX_BYTES: u64 = 2 * dseir_model::limits::FILE_BYTES as u64;

pub(crate) fn read(path: &Path) -> io::Result<String> {
    decode(&read_bytes(path)?)
}

/// Reads a regular file. A device or a pipe is refused before it is opened, since opening one can wait for ever.
pub(crate) fn read_bytes(path: &Path) -> io::Result<Vec<u8>> {
    let metadata = path.metadata()?;
    if metadata.is_dir() {
        return Err(io::Error::other("it is a folder"));
    }
    if !metadata.is_file() {
        return Err(io::Error::other("it is a device, a pipe or a socket, not a file"));
    }
    bytes_of(File::open(path)?)
}

pub(crate) fn read_stream(stream: impl Read) -> io::Result<String> {
    decode(&bytes_of(stream)?)
}

pub(crate) fn bytes_of(stream: impl Read) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    stream.take(MAX_BYTES + 1).read_to_end(&mut bytes)?;
    if bytes.len() as u64 > MAX_BYTES {
        return Err(io::Error::other(format!("it is larger than {} MB", MAX_BYTES >> 20)));
    }
    Ok(bytes)
}

pub(crate) fn is_model(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("dseir"))
}

/// Why reading failed, without the system's error number.
pub(crate) fn cause(error: &io::Error) -> String {
    match error.kind() {
        io::ErrorKind::NotFound => "there is no such file or folder".to_owned(),
        io::ErrorKind::PermissionDenied => "permission is denied".to_owned(),
        _ => error.to_string(),
    }
}

pub(crate) fn unreadable(path: &Path, error: &io::Error) -> String {
    format!("cannot read {}: {}", path.display(), cause(error))
}

/// An absolute path as it is shown to a person: from the current folder, if it lies in there.
pub(crate) fn shown(path: &Path) -> PathBuf {
    path.strip_prefix(identity(Path::new("."))).unwrap_or(path).to_owned()
}

/// An absolute path from the current folder, through `..` if need be. One on another drive stays as it is.
pub(crate) fn relative(path: &Path) -> PathBuf {
    let here = identity(Path::new("."));
    let from_ancestor = |(steps, ancestor): (usize, &Path)| {
        let rest = path.strip_prefix(ancestor).ok()?.components();
        Some(std::iter::repeat_n(Component::ParentDir, steps).chain(rest).collect())
    };
    here.ancestors().enumerate().find_map(from_ancestor).unwrap_or_else(|| path.to_owned())
}

/// The one name of a file, however it was reached. A file that is not on disk is named through its folder.
pub(crate) fn identity(path: &Path) -> PathBuf {
    let through_folder = || Some(path.parent()?.canonicalize().ok()?.join(path.file_name()?));
    path.canonicalize().ok().or_else(through_folder).unwrap_or_else(|| tidy(path))
}

/// The path without `.`, and with each `..` resolved by name.
fn tidy(path: &Path) -> PathBuf {
    let mut tidy = PathBuf::new();
    for part in std::path::absolute(path).unwrap_or_else(|_| path.to_owned()).components() {
        if part == Component::ParentDir {
            tidy.pop();
        } else {
            tidy.push(part);
        }
    }
    tidy
}

/// The encoding, where UTF-8 also stands for Windows-1252, and the length of the byte-order mark.
pub(crate) fn encoding(bytes: &[u8]) -> (&'static Encoding, usize) {
    Encoding::for_bom(bytes).unwrap_or_else(|| (guess(bytes), 0))
}

pub(crate) fn decode(bytes: &[u8]) -> io::Result<String> {
    let (encoding, mark) = encoding(bytes);
    let text = encoding.decode_without_bom_handling_and_without_replacement(&bytes[mark..]);
    match text.or_else(|| (encoding == UTF_8).then(|| mend(&bytes[mark..]).into())) {
        Some(text) if text.contains('\0') => Err(io::Error::other("it is not text in UTF-8, UTF-16 or Windows-1252")),
        Some(text) => Ok(text.into_owned()),
        None => {
            Err(io::Error::other(format!("it begins as {} but does not go on so; save it as UTF-8", encoding.name())))
        }
    }
}

/// Text has no NUL, so zero bytes are the upper halves of ASCII characters in UTF-16.
fn guess(bytes: &[u8]) -> &'static Encoding {
    if bytes.contains(&0) && bytes.len().is_multiple_of(2) {
        let zeros_from = |start| bytes.iter().skip(start).step_by(2).filter(|&&byte| byte == 0).count();
        let (even, odd) = (zeros_from(0), zeros_from(1));
        if even.max(odd) * 16 >= bytes.len() {
            return if odd > even { UTF_16LE } else { UTF_16BE };
        }
    }
    UTF_8
}

/// Reads what is not UTF-8 as Windows-1252, which also serves a file that two editors have each had a hand in.
fn mend(bytes: &[u8]) -> String {
    let legacy = |bytes| WINDOWS_1252.decode_without_bom_handling(bytes).0;
    bytes.utf8_chunks().flat_map(|chunk| [chunk.valid().into(), legacy(chunk.invalid())]).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    const TEXT: &str = "tick 1µs; // café\r\n";

    fn utf16(text: &str, bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
        text.encode_utf16().flat_map(bytes).collect()
    }

    #[test]
    fn every_encoding_gives_the_same_text() {
        let marked = format!("\u{feff}{TEXT}");
        for bytes in [
            TEXT.as_bytes().to_vec(),
            marked.as_bytes().to_vec(),
            utf16(TEXT, u16::to_le_bytes),
            utf16(TEXT, u16::to_be_bytes),
            utf16(&marked, u16::to_le_bytes),
            utf16(&marked, u16::to_be_bytes),
            b"tick 1\xb5s; // caf\xe9\r\n".to_vec(),
            b"tick 1\xc2\xb5s; // caf\xe9\r\n".to_vec(),
        ] {
            assert_eq!(decode(&bytes).unwrap(), TEXT, "{bytes:?}");
        }
    }

    #[test]
    fn what_is_not_text_is_refused() {
        let utf32: Vec<u8> = TEXT.chars().flat_map(|c| u32::from(c).to_le_bytes()).collect();
        for bytes in [&b"\x7fELF\x02\x01\x01\0\0\0\0\0"[..], b"\xff\xfea\0b", &utf32] {
            assert!(decode(bytes).is_err(), "{bytes:?}");
        }
    }

    #[test]
    fn an_endless_stream_is_cut_off() {
        assert_eq!(read_stream(io::repeat(b' ')).unwrap_err().to_string(), "it is larger than 64 MB");
    }

    #[test]
    fn a_missing_file_has_one_identity() {
        let folder = tempfile::tempdir().unwrap();
        let root = identity(folder.path());
        assert_eq!(identity(&root.join("none/../new.dseir")), root.join("new.dseir"));
    }
}
