//! The tokens of claim files and definition files. The papers' symbols are other spellings.

use logos::Logos;

#[derive(Logos, Clone, Copy, Debug, PartialEq, Eq)]
#[logos(skip r"[\s\u{200B}\u{FEFF}]+")]
#[logos(skip(r"--[^\n]*", allow_greedy = true))]
pub enum Token {
    /// `λ` and `μ` are letters to Unicode, but never part of a word here.
    #[regex(r"[[\p{Letter}_]--[λμµ]][[\p{Letter}\p{Number}\p{Mark}_'′″‴’]--[λμµ]]*")]
    #[token("μ")]
    #[token("µ")]
    #[token("∀")]
    #[token("∃")]
    #[token("∈")]
    #[token("∧")]
    #[token("∨")]
    #[token("¬")]
    #[token("▷")]
    #[token("⟹")]
    Word,
    #[regex("[0-9]+")]
    Number,
    #[regex(r#""[^"\n]*""#)]
    String,
    #[token("\\")]
    #[token("λ")]
    Lambda,
    #[token("[.]")]
    #[token("[·]")]
    #[token("[⋅]")]
    Hole,
    #[token("(")]
    Open,
    #[token(")")]
    Close,
    #[token("⟨")]
    OpenAngle,
    #[token("⟩")]
    CloseAngle,
    #[token("[")]
    OpenSquare,
    #[token("]")]
    CloseSquare,
    #[token(",")]
    Comma,
    #[token(".")]
    Dot,
    #[token(":")]
    Colon,
    #[token(";")]
    Semicolon,
    #[token("|")]
    Bar,
    #[token("|-")]
    #[token("⊢")]
    Turnstile,
    #[token("=")]
    Equals,
    #[token("==")]
    SameAs,
    #[token("=>")]
    #[token("↦")]
    #[token("⇒")]
    Yields,
    #[token("->")]
    #[token("→")]
    Arrow,
    #[token("+")]
    #[token("⊎")]
    Plus,
    #[token("-")]
    #[token("−")]
    Minus,
    #[token("/")]
    Slash,
    #[token("!")]
    Bang,
    #[token("!=")]
    #[token("≠")]
    Differs,
    #[token(":=")]
    Becomes,
    #[token("*")]
    #[token("×")]
    #[token("⋆")]
    Times,
    #[token("<>")]
    #[token("⋄")]
    Diamond,
    #[token("<~")]
    #[token("≲")]
    Below,
    #[token(">~")]
    #[token("≳")]
    Above,
    #[token("~")]
    #[token("≈")]
    Alike,
    #[token("<")]
    Less,
    #[token("<=")]
    #[token("≤")]
    AtMost,
    #[token(">")]
    Greater,
    #[token(">=")]
    #[token("≥")]
    AtLeast,
    #[token("⁺")]
    ValueTranslation,
    #[token("÷")]
    TermTranslation,
    /// A character that starts no token.
    Invalid,
    End,
}

impl Token {
    /// The token as an error message names it.
    pub fn describe(self) -> &'static str {
        match self {
            Token::Word => "a name",
            Token::Number => "a number",
            Token::String => "a path in double quotes",
            Token::Lambda => "`\\`",
            Token::Hole => "`[.]`",
            Token::Open => "`(`",
            Token::Close => "`)`",
            Token::OpenAngle => "`⟨`",
            Token::CloseAngle => "`⟩`",
            Token::OpenSquare => "`[`",
            Token::CloseSquare => "`]`",
            Token::Comma => "`,`",
            Token::Dot => "`.`",
            Token::Colon => "`:`",
            Token::Semicolon => "`;`",
            Token::Bar => "`|`",
            Token::Turnstile => "`|-`",
            Token::Equals => "`=`",
            Token::SameAs => "`==`",
            Token::Yields => "`=>`",
            Token::Arrow => "`->`",
            Token::Plus => "`+`",
            Token::Minus => "`-`",
            Token::Diamond => "`<>`",
            Token::Slash => "`/`",
            Token::Bang => "`!`",
            Token::Differs => "`!=`",
            Token::Becomes => "`:=`",
            Token::Times => "`*`",
            Token::Below => "`<~`",
            Token::Above => "`>~`",
            Token::Alike => "`~`",
            Token::Less => "`<`",
            Token::AtMost => "`<=`",
            Token::Greater => "`>`",
            Token::AtLeast => "`>=`",
            Token::ValueTranslation => "`⁺`",
            Token::TermTranslation => "`÷`",
            Token::Invalid => "a stray character",
            Token::End => "the end of the input",
        }
    }
}

/// The ASCII spelling of a word.
pub fn spelling(word: &str) -> &str {
    match word {
        "μ" | "µ" => "mu",
        "∀" => "forall",
        "∃" => "exists",
        "∈" => "in",
        "∧" => "and",
        "∨" => "or",
        "¬" => "not",
        "▷" => "later",
        "⟹" => "implies",
        word => word,
    }
}

pub const STATEMENT_WORDS: &[&str] = &["relation", "import", "type", "def", "claim"];

/// Users' files may use any other word as a name, so this list can never grow.
pub fn is_reserved(word: &str) -> bool {
    const GRAMMAR: &[&str] = &[
        "unit",
        "true",
        "false",
        "inl",
        "inr",
        "case",
        "of",
        "if",
        "then",
        "else",
        "let",
        "in",
        "fix",
        "fold",
        "unfold",
        "omega",
        "compile",
        "emulate",
        "backtranslate",
        "plug",
        "inject",
        "extract",
        "upgrade",
        "downgrade",
        "Unit",
        "Bool",
        "mu",
        "BtT",
        "EmulT",
        "at",
        "steps",
        "horizon",
        "diverges",
        "expect",
    ];
    GRAMMAR.contains(&word) || STATEMENT_WORDS.contains(&word)
}
