//! Explains a character that starts no token. Most come from a word processor or a PDF.

use crate::source::{Diagnostic, Span};

pub fn explain(text: &str, offset: usize, comment: &str) -> Diagnostic {
    let stray = text[offset..].chars().next().unwrap_or_default();
    let span = Span::new(offset, offset + stray.len_utf8());
    let code = format!("U+{:04X}", u32::from(stray));
    let pasted = |what: &str, cure: String| {
        Diagnostic::error(span, format!("`{stray}` ({code}) is {what}, as in text pasted from a PDF"))
            .help(cure)
    };
    let retype = |what: &str, plain: &str| pasted(what, format!("type `{plain}` instead"));
    match stray {
        '→' | '⟶' | '➔' | '⇒' => retype("a typeset arrow", "->"),
        '“' | '”' | '„' => retype("a curly quote", "\""),
        '‘' | '’' | '´' => retype("a curly quote", "'"),
        '≤' => retype("a typeset operator", "<="),
        '≥' => retype("a typeset operator", ">="),
        '≠' => retype("a typeset operator", "!="),
        '×' | '∗' => retype("a typeset operator", "*"),
        'ˆ' => retype("a typeset operator", "^"),
        'ﬀ' => retype("a ligature", "ff"),
        'ﬁ' => retype("a ligature", "fi"),
        'ﬂ' => retype("a ligature", "fl"),
        '‐'..='―' | '−' => {
            pasted("a typeset dash", format!("type a plain `-` instead; a comment starts with `{comment}`"))
        }
        _ if stray.is_alphabetic() && !stray.is_ascii() || ('\u{300}'..='\u{36F}').contains(&stray) => {
            Diagnostic::error(span, format!("a name cannot hold the accented or non-ASCII letter `{stray}`"))
                .help("names are made of the ASCII letters, digits and `_`")
        }
        _ if stray.is_control() || stray.is_whitespace() || ('\u{200B}'..='\u{206F}').contains(&stray) => {
            Diagnostic::error(span, format!("unexpected invisible character {code}")).help("delete it")
        }
        _ => Diagnostic::error(span, format!("unexpected character `{stray}`"))
            .maybe_help("#/%".contains(stray).then(|| format!("a comment starts with `{comment}`"))),
    }
}
