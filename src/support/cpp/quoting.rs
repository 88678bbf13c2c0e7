//! Users' text inside C++, where it must stay text.

/// A literal that holds exactly the bytes of `text`, whatever they are.
pub fn string_literal(text: &str) -> String {
    let mut literal = String::from('"');
    for byte in text.bytes() {
        match byte {
            b'\n' => literal += "\\n",
            // A plain `?` could start a trigraph.
            b'"' | b'\\' | b'?' => literal.extend(['\\', byte.into()]),
            b' '..=b'~' => literal.push(byte.into()),
            _ => literal += &format!("\\{byte:03o}"),
        }
    }
    literal + "\""
}

/// One line of comment, which cannot end early or swallow the line after it.
pub fn comment(text: &str) -> String {
    let shown = |letter: char| {
        if letter == ' ' || letter.is_ascii_graphic() || letter.is_alphanumeric() { letter } else { ' ' }
    };
    let text = text.chars().map(shown).collect::<String>().replace("??/", "? ?/");
    format!("// {}", text.trim_end_matches([' ', '\\']))
}
