//! Opening a file as UTF-8, whatever Unicode encoding it is in, and naming what it is if it is not text.

use std::fs::File;
use std::io::{self, Cursor, Read};
use std::path::Path;

pub type Reader = Box<dyn Read + Send>;

/// How files that are not text start.
const SIGNATURES: [(&[u8], &str); 7] = [
    (b"\x1f\x8b", "compressed with gzip; decompress it first, for instance by piping it through `gzip -dc`"),
    (b"\x28\xb5\x2f\xfd", "compressed with zstd; decompress it first"),
    (b"\xfd7zX", "compressed with xz; decompress it first"),
    (b"BZh9", "compressed with bzip2; decompress it first"),
    (b"PK\x03\x04", "a zip archive or a spreadsheet, not JSON text"),
    (b"\xff\xfe\0\0", "UTF-32; save it as UTF-8"),
    (b"\0\0\xfe\xff", "UTF-32; save it as UTF-8"),
];

/// The file's text as UTF-8, not yet validated, without a byte-order mark. `-` is standard input.
pub fn open(path: &Path) -> io::Result<Reader> {
    if path.is_dir() {
        return Err(io::Error::other("this is a directory, not a file"));
    }
    let mut reader: Reader =
        if path == Path::new("-") { Box::new(io::stdin()) } else { Box::new(File::open(path)?) };
    // Two bytes tell plain text, so a short first value on a slow pipe is not kept waiting for more.
    let mut start = Vec::new();
    reader.by_ref().take(2).read_to_end(&mut start)?;
    if start == b"\xef\xbb" || SIGNATURES.iter().any(|(signature, _)| signature[..2] == start) {
        reader.by_ref().take(2).read_to_end(&mut start)?;
    }
    if let Some((_, what)) = SIGNATURES.iter().find(|(signature, _)| start.starts_with(signature)) {
        return Err(io::Error::other(format!("the file is {what}")));
    }
    let (mark, unit): (_, Option<Unit>) = match start[..] {
        [0xef, 0xbb, 0xbf, ..] => (3, None),
        [0xff, 0xfe, ..] => (2, Some(u16::from_le_bytes)),
        [0xfe, 0xff, ..] => (2, Some(u16::from_be_bytes)),
        [b'\t'..=b'~', 0] => (0, Some(u16::from_le_bytes)),
        [0, b'\t'..=b'~'] => (0, Some(u16::from_be_bytes)),
        _ => (0, None),
    };
    let reader = Box::new(Cursor::new(start.split_off(mark)).chain(reader));
    Ok(match unit {
        Some(unit) => Box::new(Utf16 { reader, unit, undecoded: Vec::new(), decoded: Cursor::default() }),
        None => reader,
    })
}

/// Why bytes that start with an invalid sequence are not UTF-8.
pub fn not_utf8(bytes: &[u8]) -> String {
    if str::from_utf8(bytes).is_err_and(|error| error.error_len().is_none()) {
        return "the text ends inside a UTF-8 character, as if truncated".into();
    }
    format!(
        "the byte 0x{:02X} is not valid UTF-8: it is a stray byte, or the file is in a legacy code page such as \
         Windows-1252 and should be saved as UTF-8",
        bytes.first().unwrap_or(&0)
    )
}

type Unit = fn([u8; 2]) -> u16;

/// Turns UTF-16 into UTF-8. A lone surrogate is an error, after all that comes before it.
struct Utf16 {
    reader: Reader,
    unit: Unit,
    undecoded: Vec<u8>,
    decoded: Cursor<String>,
}

impl Read for Utf16 {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        loop {
            match self.decoded.read(buffer)? {
                0 if !buffer.is_empty() => {}
                len => return Ok(len),
            }
            let units = self.undecoded.as_chunks().0.iter().map(|&bytes| (self.unit)(bytes));
            let text: String = char::decode_utf16(units).map_while(Result::ok).collect();
            self.undecoded.drain(..2 * text.encode_utf16().count());
            if text.is_empty() {
                if self.undecoded.len() >= 4 {
                    return Err(io::Error::other(
                        "the file is UTF-16 with a lone surrogate, which is half of a character",
                    ));
                }
                match self.reader.read(buffer)? {
                    0 if self.undecoded.is_empty() => return Ok(0),
                    0 => {
                        return Err(io::Error::other(
                            "the file ends inside a UTF-16 character, as if truncated",
                        ));
                    }
                    len => self.undecoded.extend(&buffer[..len]),
                }
            }
            self.decoded = Cursor::new(text);
        }
    }
}
