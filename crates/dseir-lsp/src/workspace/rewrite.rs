//! The one place where a user's file is changed.

use std::collections::HashSet;
use std::fs::{File, Metadata};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use encoding_rs::{UTF_8, UTF_16LE, WINDOWS_1252};

use crate::workspace::files;

/// A file as it was read, so that it can be replaced by one that differs in its text alone.
pub(crate) struct Original {
    /// With every symbolic link followed, so that the links stay.
    path: PathBuf,
    bytes: Vec<u8>,
    text: String,
}

impl Original {
    pub(crate) fn read(path: &Path) -> io::Result<Self> {
        let bytes = files::read_bytes(path)?;
        Ok(Self { path: path.canonicalize()?, text: files::decode(&bytes)?, bytes })
    }

    /// The same as [`files::read`] gives.
    pub(crate) fn text(&self) -> &str {
        &self.text
    }

    /// Puts `text` in the file's place in one step. After an error, a full disk or a kill, the file is as it was.
    pub(crate) fn replace(&self, text: &str) -> io::Result<()> {
        let bytes = encode_like(&self.bytes, &self.with_line_ends(text))?;
        if bytes == self.bytes {
            return Ok(());
        }
        let metadata = self.path.metadata()?;
        // Renaming over a file asks only for the folder's permission.
        if metadata.permissions().readonly() {
            return Err(io::Error::other("it is read-only"));
        }
        self.require_unchanged()?;
        File::options().write(true).open(&self.path)?;

        let folder = self.path.parent().unwrap_or(&self.path);
        let mut draft = tempfile::Builder::new().prefix(".dseir-").tempfile_in(folder)?;
        draft.as_file_mut().write_all(&bytes)?;
        keep_owner(draft.as_file(), &metadata);
        draft.as_file().set_permissions(metadata.permissions())?;
        draft.as_file().sync_all()?;
        // Again, since a sync can take long.
        self.require_unchanged()?;
        draft.persist(&self.path).map(drop).map_err(|failure| failure.error)
    }

    fn require_unchanged(&self) -> io::Result<()> {
        if files::read_bytes(&self.path)? == self.bytes {
            Ok(())
        } else {
            Err(io::Error::other("it has changed since it was read"))
        }
    }

    /// A file that mixes line ends has none of its own, so there `text` stays as it is.
    fn with_line_ends(&self, text: &str) -> String {
        let pairs = self.text.matches("\r\n").count();
        let end = match (pairs, self.text.matches('\n').count() - pairs, self.text.matches('\r').count() - pairs) {
            (1.., 0, 0) => "\r\n",
            (0, 1.., 0) => "\n",
            (0, 0, 1..) => "\r",
            _ => return text.to_owned(),
        };
        text.replace("\r\n", "\n").replace('\r', "\n").replace('\n', end)
    }
}

/// `text` in the encoding of `old`, with its byte-order mark.
pub(crate) fn encode_like(old: &[u8], text: &str) -> io::Result<Vec<u8>> {
    let (encoding, mark) = files::encoding(old);
    let mut bytes = old[..mark].to_vec();
    if encoding != UTF_8 {
        let order = if encoding == UTF_16LE { u16::to_le_bytes } else { u16::to_be_bytes };
        bytes.extend(text.encode_utf16().flat_map(order));
    } else if str::from_utf8(old).is_ok() {
        bytes.extend(text.as_bytes());
    } else {
        encode_legacy(old, text, &mut bytes)?;
    }
    // Without a mark the encoding is guessed, and the guess must come out the same next time.
    if files::decode(&bytes).is_ok_and(|read| read == text) {
        Ok(bytes)
    } else {
        Err(io::Error::other("its encoding cannot hold the new text; save it as UTF-8"))
    }
}

/// Windows-1252. In a file that also holds UTF-8, only for the characters that were written so.
fn encode_legacy(old: &[u8], text: &str, bytes: &mut Vec<u8>) -> io::Result<()> {
    let mixed = old.utf8_chunks().any(|chunk| !chunk.valid().is_ascii());
    let written: HashSet<u8> = old.utf8_chunks().flat_map(|chunk| chunk.invalid()).copied().collect();
    let mut buffer = [0; 4];
    for c in text.chars() {
        let utf8 = &*c.encode_utf8(&mut buffer);
        match WINDOWS_1252.encode(utf8) {
            (legacy, _, false) if !mixed || written.contains(&legacy[0]) => bytes.extend(&*legacy),
            _ if mixed => bytes.extend(utf8.as_bytes()),
            _ => {
                let code = u32::from(c);
                let cause = format!("it is in Windows-1252, which has no `{c}` (U+{code:04X}); save it as UTF-8");
                return Err(io::Error::other(cause));
            }
        }
    }
    Ok(())
}

/// Only the superuser may give a file away, so others keep at least the group.
#[cfg(unix)]
fn keep_owner(file: &File, metadata: &Metadata) {
    use std::os::unix::fs::{MetadataExt, fchown};
    let group = Some(metadata.gid());
    let _ = fchown(file, Some(metadata.uid()), group).or_else(|_| fchown(file, None, group));
}

#[cfg(not(unix))]
fn keep_owner(_: &File, _: &Metadata) {}

pub(crate) fn unwritable(path: &Path, error: &io::Error) -> String {
    format!("cannot write {}: {}", path.display(), files::cause(error))
}

#[cfg(test)]
mod tests {
    use std::fs;

    use super::*;

    /// The file's bytes afterwards, or the error. Either way nothing else is left in the folder.
    fn replaced(bytes: &[u8], text: &str) -> Result<Vec<u8>, String> {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("a.dseir");
        fs::write(&path, bytes).unwrap();
        let result = Original::read(&path).unwrap().replace(text).map_err(|error| error.to_string());
        let after = fs::read(&path).unwrap();
        assert!(result.is_ok() || after == bytes);
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
        result.map(|()| after)
    }

    #[test]
    fn the_encoding_and_its_mark_stay() {
        let encoders: [fn(&str) -> Vec<u8>; 3] = [
            |text| text.as_bytes().to_vec(),
            |text| text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            |text| text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        ];
        for (encode, mark) in encoders.into_iter().flat_map(|encode| [(encode, ""), (encode, "\u{feff}")]) {
            let new = "tick 2µs; // 𝛼\n";
            assert_eq!(replaced(&encode(&format!("{mark}tick 1µs;\n")), new), Ok(encode(&format!("{mark}{new}"))));
        }
        assert_eq!(replaced(b"1\xb5s", "2µs €").unwrap(), b"2\xb5s \x80");
        assert_eq!(replaced(b"1\xc2\xb5s caf\xe9", "2µs café").unwrap(), b"2\xc2\xb5s caf\xe9");
    }

    #[test]
    fn what_the_encoding_cannot_hold_is_refused() {
        let refusal = "it is in Windows-1252, which has no `時` (U+6642); save it as UTF-8";
        assert_eq!(replaced(b"caf\xe9", "café 時").unwrap_err(), refusal);
        // In Windows-1252 these two are the bytes of a UTF-8 `é`.
        assert!(replaced(b"caf\xe9", "Ã©").is_err());
    }

    #[test]
    fn new_lines_end_as_the_old_ones_do() {
        assert_eq!(replaced(b"a\r\n", "a\r\nb\n").unwrap(), b"a\r\nb\r\n");
        assert_eq!(replaced(b"a\r", "a\rb\n").unwrap(), b"a\rb\r");
        assert_eq!(replaced(b"a\n", "a\nb\r\n").unwrap(), b"a\nb\n");
        assert_eq!(replaced(b"a\r\nb\n", "a\r\nc\n").unwrap(), b"a\r\nc\n");
    }

    #[test]
    fn a_file_that_changed_meanwhile_is_left_alone() {
        let file = tempfile::NamedTempFile::new().unwrap();
        fs::write(&file, "old").unwrap();
        let original = Original::read(file.path()).unwrap();
        fs::write(&file, "odd").unwrap();
        assert_eq!(original.replace("new").unwrap_err().to_string(), "it has changed since it was read");
        assert_eq!(fs::read(&file).unwrap(), b"odd");
    }

    #[cfg(unix)]
    #[test]
    fn links_and_permissions_stay() {
        use std::os::unix::fs::{PermissionsExt, symlink};
        let folder = tempfile::tempdir().unwrap();
        let (file, link) = (folder.path().join("file"), folder.path().join("link"));
        fs::write(&file, "old").unwrap();
        fs::set_permissions(&file, fs::Permissions::from_mode(0o664)).unwrap();
        symlink("file", &link).unwrap();
        Original::read(&link).unwrap().replace("new").unwrap();
        assert!(link.is_symlink());
        assert_eq!(fs::read(&file).unwrap(), b"new");
        assert_eq!(file.metadata().unwrap().permissions().mode() & 0o777, 0o664);

        fs::set_permissions(&file, fs::Permissions::from_mode(0o444)).unwrap();
        assert_eq!(Original::read(&link).unwrap().replace("newer").unwrap_err().to_string(), "it is read-only");
    }
}
