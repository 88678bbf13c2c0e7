//! Writes a changed text as its file was written: the inverse of `decode`.

use super::decode::{ByteOrder, from_unicode, mark_and_order, to_text, windows_1252};

/// `text` must have the non-ASCII characters of `original`, in their order, though it may lack some.
/// `None` if the result would not be read as `text`.
pub fn encode_like(original: &[u8], text: &str) -> Option<Vec<u8>> {
    let ((mark, order), plain) = (mark_and_order(original), from_unicode(original));
    let count = |wanted: &[u8]| plain.windows(wanted.len()).filter(|bytes| *bytes == wanted).count();
    let (both, feeds, returns) = (count(b"\r\n"), count(b"\n"), count(b"\r"));
    let line_end = if returns > both && returns - both >= feeds {
        "\r"
    } else if 2 * both > feeds {
        "\r\n"
    } else {
        "\n"
    };
    let whole =
        text.replace('\n', line_end) + if plain.trim_ascii_end().ends_with(b"\x1A") { "\x1A" } else { "" };
    let body = order.map_or_else(|| as_before(&plain, &whole), |order| Some(utf16(&whole, order)))?;
    Some([mark, &body].concat()).filter(|bytes| to_text(bytes) == text)
}

fn utf16(text: &str, order: ByteOrder) -> Vec<u8> {
    text.encode_utf16().flat_map(|unit| order(unit.to_le_bytes()).to_le_bytes()).collect()
}

/// Each character keeps its own bytes, since a file may mix UTF-8 with Windows-1252.
fn as_before(original: &[u8], text: &str) -> Option<Vec<u8>> {
    let mut spellings = original.utf8_chunks().flat_map(|chunk| {
        let valid = chunk.valid().chars().filter(|letter| !letter.is_ascii()).map(|letter| (letter, None));
        valid.chain(chunk.invalid().iter().map(|&byte| (windows_1252(byte), Some(byte))))
    });
    let mut bytes = Vec::with_capacity(text.len());
    for letter in text.chars() {
        match if letter.is_ascii() { None } else { spellings.find(|spelling| spelling.0 == letter)?.1 } {
            Some(byte) => bytes.push(byte),
            None => bytes.extend(letter.encode_utf8(&mut [0; 4]).bytes()),
        }
    }
    Some(bytes)
}
