//! JSON as people edit it: with comments, and with a comma after the last entry.

/// Blanks out what strict JSON forbids. Every line keeps its number.
pub(super) fn strict(text: &str) -> String {
    let mut strict = String::with_capacity(text.len());
    // Where in `strict` a comma stands that only space has followed.
    let (mut rest, mut comma) = (text, None);
    while let Some(first) = rest.chars().next() {
        let comment = [("//", "\n"), ("/*", "*/")].into_iter().find_map(|(start, end)| {
            let inside = rest.strip_prefix(start)?;
            Some(inside.find(end).map_or(rest.len(), |length| start.len() + length + end.len()))
        });
        let length = comment.unwrap_or(if first == '"' { quoted(rest) } else { first.len_utf8() });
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
        strict.push_str(token);
    }
    strict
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
    fn only_comments_and_last_commas_go() {
        let loose = "// é \"\n{\"a//\": \"\\\\\", /* 1,\n */ \"b\": [\"\\\",]\", 2, ], // end\n}";
        assert_eq!(strict(loose), " \n{\"a//\": \"\\\\\",  \n \"b\": [\"\\\",]\", 2  ]   \n}");
    }
}
