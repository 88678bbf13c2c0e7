//! Turns the bytes that any editor saves into text whose lines end in LF.

use std::borrow::Cow;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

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
    let (encoding, mark) = Encoding::for_bom(bytes).unwrap_or_else(|| (unmarked_encoding(bytes), 0));
    let bytes = &bytes[mark..];
    if encoding == UTF_8 {
        bytes.into()
    } else {
        encoding.decode_without_bom_handling(bytes).0.into_owned().into_bytes().into()
    }
}

/// Programs are mostly ASCII, so UTF-16 shows as a zero in every other byte.
fn unmarked_encoding(bytes: &[u8]) -> &'static Encoding {
    let units = || bytes.chunks_exact(2).take(512);
    let mostly = |zero: usize| {
        2 * units().filter(|unit| unit[zero] == 0 && unit[1 - zero] != 0).count() > units().count()
    };
    match (mostly(1), mostly(0)) {
        (true, _) => UTF_16LE,
        (_, true) => UTF_16BE,
        _ => UTF_8,
    }
}

/// Decides piece by piece, since a file that has been through two editors may hold both.
fn utf8_or_1252(bytes: &[u8]) -> String {
    let mut text = String::with_capacity(bytes.len());
    for chunk in bytes.utf8_chunks() {
        text += chunk.valid();
        text += &WINDOWS_1252.decode_without_bom_handling(chunk.invalid()).0;
    }
    text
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
