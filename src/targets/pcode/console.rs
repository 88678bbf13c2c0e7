//! Tiny's formats of input and output. `tiny.cpp` has the same for native programs.

use std::io::{self, BufRead, Write};

pub struct Console<'c> {
    pub input: &'c mut dyn BufRead,
    pub output: &'c mut dyn Write,
}

impl Console<'_> {
    /// The next line without its end, or `None` at the end of the input.
    pub fn line(&mut self) -> io::Result<Option<Vec<u8>>> {
        self.output.flush()?;
        let mut line = Vec::new();
        if self.input.read_until(b'\n', &mut line).unwrap_or(0) == 0 {
            return Ok(None);
        }
        if line.pop_if(|last| *last == b'\n').is_some() {
            line.pop_if(|last| *last == b'\r');
        }
        Ok(Some(line))
    }

    /// The first word of the next line that has one.
    pub fn token(&mut self) -> io::Result<Option<String>> {
        while let Some(line) = self.line()? {
            if let Some(word) =
                line.split(|byte| matches!(byte, b' ' | b'\t'..=b'\r')).find(|word| !word.is_empty())
            {
                return Ok(Some(String::from_utf8_lossy(word).into()));
            }
        }
        Ok(None)
    }
}

pub fn parse_real(token: &str) -> Option<f64> {
    token.parse().ok().filter(|_| token.bytes().all(|byte| b"0123456789+-.eE".contains(&byte)))
}

pub fn java_real(number: f64) -> String {
    let with_point = |digits: &str| if digits.contains('.') { digits.into() } else { format!("{digits}.0") };
    match format!("{number:e}").split_once('e') {
        None if number.is_nan() => "NaN".into(),
        None => if number < 0.0 { "-Infinity" } else { "Infinity" }.into(),
        Some(_) if number == 0.0 || (1e-3..1e7).contains(&number.abs()) => with_point(&number.to_string()),
        Some((digits, power)) => format!("{}E{power}", with_point(digits)),
    }
}
