//! Text that was pasted from a PDF or a word processor, read as what was meant.
//!
//! Only characters with one plain reading are replaced. Script and double-struck letters are left
//! alone, since a paper uses them as names of their own.

use unicode_normalization::UnicodeNormalization;

/// A text with its look-alikes replaced.
pub struct Plain {
    pub text: String,
    /// Where each replacement ends: in the plain text, and in the written one.
    pub seams: Vec<[usize; 2]>,
}

/// `None` if there is nothing to replace. Paths in double quotes are kept as they are.
pub fn plain(written: &str, has_dash_comments: bool) -> Option<Plain> {
    if written.is_ascii() {
        return None;
    }
    let mut plain = Plain { text: String::with_capacity(written.len()), seams: Vec::new() };
    let mut is_quoted = false;
    for (at, c) in written.char_indices() {
        let (start, end) = (plain.text.len(), at + c.len_utf8());
        match spelling(c) {
            Some("\"") => plain.text.push('"'),
            _ if is_quoted => plain.text.push(c),
            // Editors turn `--` into this dash, and nothing turns a minus sign into it.
            _ if c == '—' && has_dash_comments && !written[end..].starts_with('>') => plain.text += "--",
            Some(spelling) => plain.text += spelling,
            None if is_typeface(c) => plain.text.extend([c].into_iter().nfkc()),
            None => plain.text.push(c),
        }
        if plain.text[start..] != written[at..end] {
            plain.seams.push([plain.text.len(), end]);
        }
        is_quoted = c != '\n' && is_quoted != (&plain.text[start..] == "\"");
    }
    (!plain.seams.is_empty()).then_some(plain)
}

fn spelling(c: char) -> Option<&'static str> {
    Some(match c {
        '\u{2010}'..='\u{2015}' | '\u{FE63}' => "-",
        '“' | '”' | '„' => "\"",
        '‘' | 'ʼ' | '´' => "'",
        '∗' | '⋆' | '⁎' => "*",
        '∼' | '˜' | '⁓' => "~",
        '∣' | '│' => "|",
        '∶' | '꞉' => ":",
        '\u{37E}' => ";",
        '∖' | '⧵' => "\\",
        '∕' | '⁄' => "/",
        '≔' => ":=",
        '∷' => "::",
        '⩽' | '≦' => "<=",
        '⩾' | '≧' => ">=",
        '⟶' | '➔' => "->",
        '⟼' => "=>",
        '⨯' | '✕' => "×",
        '\u{2329}' | '\u{3008}' => "⟨",
        '\u{232A}' | '\u{3009}' => "⟩",
        // Otherwise a comment would run on over what an editor shows as the next line.
        '\u{85}' | '\u{2028}' | '\u{2029}' => "\n",
        // A soft hyphen, joiners, marks of direction and invisible operators.
        '\u{AD}' | '\u{200C}'..='\u{200F}' | '\u{2060}'..='\u{2064}' | '\u{FE00}'..='\u{FE0F}' => "",
        _ => return None,
    })
}

/// Whether it is a ligature, a full-width form, or a bold, italic, sans-serif or typewriter letter.
fn is_typeface(c: char) -> bool {
    matches!(c, 'ﬀ'..='ﬆ' | '！'..='～' | 'ℎ' | '𝐀'..='𝒛' | '𝖠'..='𝟗' | '𝟢'..='𝟿')
}

#[cfg(test)]
mod tests {
    use super::plain;

    fn read(written: &str) -> String {
        plain(written, true).map_or(written.to_owned(), |plain| plain.text)
    }

    #[test]
    fn look_alikes_become_what_was_meant() {
        assert_eq!(
            read("ﬁx (𝜆𝑓∶ 𝖡𝗈𝗈𝗅 –> Bool ∗ Unit. 𝑓) <∼ un\u{AD}it"),
            "fix (λf: Bool -> Bool * Unit. f) <~ unit"
        );
        assert_eq!(read("— a note\nA —> B"), "-- a note\nA -> B");
        assert_eq!(plain("a — b", false).unwrap().text, "a - b");
    }

    #[test]
    fn paths_and_names_of_their_own_are_kept() {
        assert_eq!(read("import “ﬁle–1.lr” ﬁx"), "import \"ﬁle–1.lr\" fix");
        assert_eq!(read("-- 5\" wide\nﬁx"), "-- 5\" wide\nfix");
        assert!(plain("𝒱 𝔹 x₁ τ′ λ →", true).is_none());
    }
}
