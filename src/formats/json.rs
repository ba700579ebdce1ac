//! JSON as people and other programs write it: with comments, with a comma after the last entry,
//! and with `60.0` for 60.

use super::{Error, Result};

/// Keeps memory in bounds. The largest design has about 18,000.
const MOST_VALUES: usize = 500_000;

/// Blanks out what strict JSON forbids. Every line keeps its number.
pub(super) fn strict(text: &str) -> Result<String> {
    let mut strict = String::with_capacity(text.len());
    // Where in `strict` a comma stands that only space has followed.
    let (mut rest, mut comma, mut values) = (text, None, 0);
    while let Some(first) = rest.chars().next() {
        let comment = [("//", "\n"), ("/*", "*/")].into_iter().find_map(|(start, end)| {
            let inside = rest.strip_prefix(start)?;
            Some(inside.find(end).map_or(rest.len(), |length| start.len() + length + end.len()))
        });
        let length = comment.unwrap_or_else(|| match first {
            '"' => quoted(rest),
            '0'..='9' => rest.bytes().take_while(|byte| b"0123456789.eE+-".contains(byte)).count(),
            _ => first.len_utf8(),
        });
        let token;
        (token, rest) = rest.split_at(length);
        if comment.is_some() {
            strict.push(' ');
            strict.extend(token.matches('\n'));
            continue;
        }
        if let (Some(place), ']' | '}') = (comma, first) {
            strict.replace_range(place..=place, " ");
        }
        if !first.is_ascii_whitespace() {
            comma = (first == ',').then_some(strict.len());
        }
        values += usize::from(matches!(first, ',' | '[' | '{'));
        if values > MOST_VALUES {
            return Err(Error::new(format!("it has more values than the limit of {MOST_VALUES}")));
        }
        strict.push_str(without_empty_fraction(token));
    }
    Ok(strict)
}

fn without_empty_fraction(token: &str) -> &str {
    match token.split_once('.') {
        Some((whole, zeros)) if !zeros.is_empty() && zeros.trim_matches('0').is_empty() => whole,
        _ => token,
    }
}

/// The length of the string that `text` starts with.
fn quoted(text: &str) -> usize {
    let mut is_escaped = true;
    let end = text.bytes().position(|byte| {
        let ends = byte == b'"' && !is_escaped;
        is_escaped = byte == b'\\' && !is_escaped;
        ends
    });
    end.map_or(text.len(), |end| end + 1)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn commas_count_towards_the_limit_only_outside_text() {
        let commas = "0,".repeat(MOST_VALUES);
        assert!(
            strict(&format!("[{commas}0]")).is_err() && strict(&format!("[\"{commas}\"]")).is_ok()
        );
    }

    #[test]
    fn only_a_fraction_of_zeros_goes() {
        let kept = r#"0.05, 10.50, 1.0e3, 1.5.0, 2., "3.0""#;
        assert_eq!(strict(&format!("[-60.00, {kept}]")).unwrap(), format!("[-60, {kept}]"));
    }

    #[test]
    fn only_comments_and_last_commas_go() {
        let loose = "// é \"\n{\"a//\": \"\\\\\", /* 1,\n */ \"b\": [\"\\\",]\", 2, ], // end\n}";
        assert_eq!(
            strict(loose).unwrap(),
            " \n{\"a//\": \"\\\\\",  \n \"b\": [\"\\\",]\", 2  ]   \n}"
        );
    }
}
