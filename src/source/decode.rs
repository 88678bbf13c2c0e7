//! Turns the bytes that any editor saves into text whose lines end in LF.

use std::borrow::Cow;

/// What Windows-1252 has from 0x80 to 0x9F. Any other byte is the character of that number.
const WINDOWS_1252: &str = "€\u{81}‚ƒ„…†‡ˆ‰Š‹Œ\u{8D}Ž\u{8F}\u{90}‘’“”•–—˜™š›œ\u{9D}žŸ";

/// Reads one unit of UTF-16.
pub type ByteOrder = fn([u8; 2]) -> u16;

pub fn to_text(bytes: &[u8]) -> String {
    let mut text = utf8_or_1252(&from_unicode(bytes));
    // DOS editors end a file with Ctrl-Z.
    if text.trim_end().ends_with('\x1A') {
        text.truncate(text.trim_end().trim_end_matches('\x1A').len());
    }
    with_lf_endings(text)
}

/// Drops a byte-order mark, and turns UTF-16 into UTF-8. Any other bytes stay as they are.
pub fn from_unicode(bytes: &[u8]) -> Cow<'_, [u8]> {
    let (mark, order) = mark_and_order(bytes);
    let bytes = &bytes[mark.len()..];
    let Some(order) = order else { return bytes.into() };
    // Half a unit at the end is no character.
    let units: Vec<u16> = bytes.chunks(2).map(|unit| unit.try_into().map_or(0xFFFD, order)).collect();
    String::from_utf16_lossy(&units).into_bytes().into()
}

/// The byte-order mark, which may be empty, and the order if the text is in UTF-16.
pub fn mark_and_order(bytes: &[u8]) -> (&[u8], Option<ByteOrder>) {
    match bytes {
        [0xEF, 0xBB, 0xBF, ..] => (&bytes[..3], None),
        [0xFF, 0xFE, ..] => (&bytes[..2], Some(u16::from_le_bytes)),
        [0xFE, 0xFF, ..] => (&bytes[..2], Some(u16::from_be_bytes)),
        _ => (&[], unmarked_order(bytes)),
    }
}

/// Programs are mostly ASCII, so UTF-16 shows as a zero in every other byte.
fn unmarked_order(bytes: &[u8]) -> Option<ByteOrder> {
    let units = || bytes.chunks_exact(2).take(512);
    let mostly = |zero: usize| {
        2 * units().filter(|unit| unit[zero] == 0 && unit[1 - zero] != 0).count() > units().count()
    };
    match (mostly(1), mostly(0)) {
        (true, _) => Some(u16::from_le_bytes),
        (_, true) => Some(u16::from_be_bytes),
        _ => None,
    }
}

/// Decides piece by piece, since a file that has been through two editors may hold both.
fn utf8_or_1252(bytes: &[u8]) -> String {
    let mut text = String::with_capacity(bytes.len());
    for chunk in bytes.utf8_chunks() {
        text += chunk.valid();
        text.extend(chunk.invalid().iter().copied().map(windows_1252));
    }
    text
}

pub fn windows_1252(byte: u8) -> char {
    WINDOWS_1252.chars().nth(byte.wrapping_sub(0x80).into()).unwrap_or(byte.into())
}

fn with_lf_endings(text: String) -> String {
    if !text.contains('\r') {
        return text;
    }
    let text = text.replace("\r\n", "\n");
    // A stray CR in a file of LF lines is a blank, and must not end a comment.
    let ends_lines = text.matches('\r').count() >= text.matches('\n').count();
    if ends_lines { text.replace('\r', "\n") } else { text }
}
