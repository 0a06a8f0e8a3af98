//! The concrete syntax in LaTeX. The output is ASCII, so that every engine takes it.

/// Longer spellings come before their prefixes.
const SYMBOLS: &[(&str, &str)] = &[
    ("[.]", r"[\cdot]"),
    ("<~", r"\lesssim "),
    (">~", r"\gtrsim "),
    ("<=", r"\le "),
    (">=", r"\ge "),
    ("->", r"\to "),
    ("=>", r"\Rightarrow "),
    ("==", "="),
    ("!=", r"\ne "),
    ("|-", r"\vdash "),
    ("|", r"\mid "),
    ("~", r"\approx "),
    ("*", r"\times "),
    ("\\", r"\lambda "),
    (":", "{:}"),
    ("?", "{?}"),
    ("…", r"{\ldots}"),
];

const WORDS: &[(&str, &str)] = &[
    ("forall", r"\forall "),
    ("exists", r"\exists "),
    ("mu", r"\mu "),
    ("omega", r"\Omega "),
    ("later", r"{\triangleright}"),
    ("and", r"\wedge "),
    ("or", r"\vee "),
    ("implies", r"\Longrightarrow "),
];

const KEYWORDS: &str = "unit true false inl inr case of if then else let in fix fold unfold match direction is not \
                        precise imprecise steps horizon halts size beta close diverges every pack unpack as \
                        return raise handle with catch new if0 mod callcc throw where nothing unread";

const GREEK: &str = "αalpha βbeta γgamma δdelta εvarepsilon ζzeta ηeta θtheta ιiota κkappa λlambda μmu µmu νnu ξxi \
                     πpi ρrho ςvarsigma σsigma τtau υupsilon φvarphi χchi ψpsi ωomega ΓGamma ΔDelta ΘTheta \
                     ΛLambda ΞXi ΠPi ΣSigma ΥUpsilon ΦPhi ΨPsi ΩOmega";
const SIGNS: &str = "→to ×times ⊎uplus ⟨langle ⟩rangle ↦mapsto ⇒Rightarrow ⊢vdash ≲lesssim ≳gtrsim ≈approx ≤le \
                     ≥ge ∀forall ∃exists ∈in ∧wedge ∨vee ¬neg ▷triangleright ⟹Longrightarrow ÷div ·cdot ⋅cdot …ldots";

/// An accent, the letters that carry it, and the same without it.
const ACCENTS: &[(char, &str, &str)] = &[
    ('\'', "áéíóúýćńśźÁÉÍÓÚ", "aeiouycnszAEIOU"),
    ('`', "àèìòùÀÈÌÒÙ", "aeiouAEIOU"),
    ('^', "âêîôûÂÊÎÔÛ", "aeiouAEIOU"),
    ('"', "äëïöüÿÄËÏÖÜ", "aeiouyAEIOU"),
    ('~', "ãñõÃÑÕ", "anoANO"),
    ('c', "çşÇŞ", "csCS"),
    ('v', "čěřšžČŘŠŽ", "cerszCRSZ"),
];

/// Code, for math mode.
pub fn math(code: &str) -> String {
    let (mut latex, mut rest, mut is_after_operand) = (String::new(), code, false);
    while let Some(first) = rest.chars().next() {
        let word = &rest[..rest.find(|c: char| !c.is_alphanumeric() && c != '_').unwrap_or(rest.len())];
        let (taken, written) = if let Some((symbol, written)) =
            SYMBOLS.iter().find(|(symbol, _)| rest.starts_with(symbol))
        {
            (symbol.len(), (*written).to_owned())
        } else if !word.is_empty() {
            (word.len(), name(word))
        } else {
            let written = match first {
                // TeX spaces operators by itself, but not application.
                ' ' if is_after_operand && rest[1..].starts_with(starts_operand) => {
                    r"\;\allowbreak ".to_owned()
                }
                ',' => r",\allowbreak ".to_owned(),
                ' ' | '(' | ')' | '[' | ']' | '.' | ';' | '+' | '-' | '=' | '<' | '>' => first.to_string(),
                other => {
                    command(other).unwrap_or_else(|| format!(r"\textrm{{{}}}", text(&other.to_string())))
                }
            };
            (first.len_utf8(), written)
        };
        let is_operator = WORDS.iter().any(|(own, _)| *own == word);
        is_after_operand =
            !is_operator && rest[..taken].ends_with(|c: char| c.is_alphanumeric() || ")]}.'…_".contains(c));
        latex += &written;
        rest = &rest[taken..];
    }
    latex
}

fn starts_operand(c: char) -> bool {
    c.is_alphanumeric() || "([\\?…_@!".contains(c)
}

fn name(word: &str) -> String {
    if let Some((_, symbol)) = WORDS.iter().find(|(own, _)| *own == word) {
        (*symbol).to_owned()
    } else if word.chars().all(|c| c.is_ascii_digit()) {
        word.to_owned()
    } else if KEYWORDS.split(' ').any(|keyword| keyword == word)
        || (word.len() > 1 && word.starts_with(|c: char| c.is_ascii_uppercase()))
    {
        format!(r"\textsf{{{}}}", text(word))
    } else if word.len() == 1 && word != "_" {
        word.to_owned()
    } else {
        format!(r"\textit{{{}}}", text(word))
    }
}

/// Any text, for text mode. A character that plain LaTeX has no glyph for is written as its code point.
pub fn text(text: &str) -> String {
    let escape = |c: char| match c {
        '#' | '$' | '%' | '&' | '_' | '{' | '}' => format!("\\{c}"),
        '\\' => r"\textbackslash{}".to_owned(),
        '^' => r"\textasciicircum{}".to_owned(),
        '~' => r"\textasciitilde{}".to_owned(),
        '<' | '>' | '|' => format!("${c}$"),
        '"' => r#"\texttt{\char34}"#.to_owned(),
        '`' => r"\`{}".to_owned(),
        '-' => "-{}".to_owned(),
        'ß' => r"\ss{}".to_owned(),
        ' '..='}' => c.to_string(),
        _ => (command(c).map(|command| format!("${command}$")))
            .or_else(|| accented(c))
            .unwrap_or_else(|| format!(r"\texttt{{[U+{:04X}]}}", u32::from(c))),
    };
    text.chars().map(escape).collect()
}

/// The math-mode spelling of a character.
fn command(c: char) -> Option<String> {
    match c {
        '\'' | '′' | '’' => Some("{}'".to_owned()),
        '⁺' => Some("{}^+".to_owned()),
        '″' => Some("{}''".to_owned()),
        '₀'..='₉' => Some(format!("{{}}_{}", u32::from(c) - u32::from('₀'))),
        _ => GREEK
            .split(' ')
            .chain(SIGNS.split(' '))
            .find_map(|entry| Some(format!("\\{} ", entry.strip_prefix(c)?))),
    }
}

fn accented(c: char) -> Option<String> {
    ACCENTS.iter().find_map(|(accent, with, without)| {
        let (_, letter) = with.chars().zip(without.chars()).find(|&(own, _)| own == c)?;
        Some(format!("\\{accent}{{{letter}}}"))
    })
}
