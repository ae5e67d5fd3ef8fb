//! Opening a file as UTF-8, whatever its compression and Unicode encoding, and naming what it is if it is not text.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Cursor, Read};
use std::path::Path;

use flate2::bufread::GzDecoder;
use indicatif::ProgressBar;

use super::source::READ;

pub type Reader = Box<dyn Read + Send>;

/// How files that are not text start.
const SIGNATURES: [(&[u8], &str); 5] = [
    (b"\xfd7zX", "compressed with xz; decompress it first"),
    (b"BZh9", "compressed with bzip2; decompress it first"),
    (b"PK\x03\x04", "a zip archive or a spreadsheet, not JSON text"),
    (b"\xff\xfe\0\0", "UTF-32; save it as UTF-8"),
    (b"\0\0\xfe\xff", "UTF-32; save it as UTF-8"),
];

/// The file's text as UTF-8, not yet validated, without a byte-order mark. `-` is standard input.
pub fn open(path: &Path, progress: &ProgressBar) -> io::Result<Reader> {
    if path.is_dir() {
        return Err(io::Error::other("this is a directory, not a file"));
    }
    let file: Reader =
        if path == Path::new("-") { Box::new(io::stdin()) } else { Box::new(File::open(path)?) };
    transcode(decompress(Box::new(progress.wrap_read(file)))?)
}

/// The first bytes, which tell what sort of file it is.
fn start(reader: &mut Reader) -> io::Result<Vec<u8>> {
    // Two bytes are enough to recognise plain text. Waiting for more would delay a short first value on a slow pipe.
    let mut start = Vec::new();
    reader.by_ref().take(2).read_to_end(&mut start)?;
    if matches!(start[..], [0xef, 0xbb] | [0x28, 0xb5] | [0x50..=0x5f, 0x2a])
        || SIGNATURES.iter().any(|(signature, _)| signature[..2] == start)
    {
        reader.by_ref().take(2).read_to_end(&mut start)?;
    }
    Ok(start)
}

fn decompress(mut reader: Reader) -> io::Result<Reader> {
    let start = start(&mut reader)?;
    let whole = Cursor::new(start.clone()).chain(reader);
    Ok(match start[..] {
        [0x1f, 0x8b] => {
            Box::new(Compressed("gzip", Gzip(Some(GzDecoder::new(BufReader::with_capacity(READ, whole))))))
        }
        // The second pattern is zstd's skippable frame, which parallel compressors put first.
        [0x28, 0xb5, 0x2f, 0xfd] | [0x50..=0x5f, 0x2a, 0x4d, 0x18] => {
            Box::new(Compressed("zstd", zstd::Decoder::new(whole)?))
        }
        _ => Box::new(whole),
    })
}

/// The members of a gzip file, one after another. Zeros may follow one, as tapes and block devices pad files with them.
struct Gzip<R>(Option<GzDecoder<R>>);

impl<R: BufRead> Read for Gzip<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while let Some(member) = self.0.as_mut().filter(|_| !buffer.is_empty()) {
            if let len @ 1.. = member.read(buffer)? {
                return Ok(len);
            }
            let rest = member.get_mut();
            while let zeros @ 1.. = rest.fill_buf()?.iter().take_while(|&&byte| byte == 0).count() {
                rest.consume(zeros);
            }
            let has_more = !rest.fill_buf()?.is_empty();
            self.0 = self.0.take().filter(|_| has_more).map(|member| GzDecoder::new(member.into_inner()));
        }
        Ok(0)
    }
}

/// A decompressor whose errors name its format.
struct Compressed<R>(&'static str, R);

impl<R: Read> Read for Compressed<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let Self(format, decoder) = self;
        decoder.read(buffer).map_err(|error| match error.kind() {
            _ if error.raw_os_error().is_some() => error,
            io::ErrorKind::UnexpectedEof => {
                io::Error::other(format!("the {format} data ends early, as if truncated"))
            }
            _ => io::Error::other(format!("the {format} data is corrupt or cannot be decompressed: {error}")),
        })
    }
}

fn transcode(mut reader: Reader) -> io::Result<Reader> {
    let mut start = start(&mut reader)?;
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
    if str::from_utf8(&bytes[..bytes.len().min(4)])
        .is_err_and(|error| error.valid_up_to() == 0 && error.error_len().is_none())
    {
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
