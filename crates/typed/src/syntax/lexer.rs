//! Cuts text into tokens and pairs up their brackets.

use cellisp_core::source::{Diagnostic, SourceId, Span};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// `total`. Keywords are words too: none is reserved.
    Word,
    /// `Int` or `Main`.
    Capitalized,
    /// `T` or `Key'`.
    TypeVariable,
    /// `_add_`
    Builtin,
    /// `(_+_)`
    OperatorName,
    /// `:red`
    Symbol,
    Integer,
    Float,
    String,
    /// A character, a date or a time.
    Backquoted,
    /// `$` or `$a`.
    ClosureArg,
    Open,
    Close,
    Punctuation,
    End,
}

#[derive(Clone, Copy, Debug)]
pub struct Token {
    pub kind: Kind,
    pub start: u32,
    pub end: u32,
    /// For an opening bracket, the index of the token that closes it.
    pub partner: u32,
}

const KEYWORDS: &str = "and assert break delete do elif else fail for if implicit insert let loop match not or \
                        print protocol return schema set super then this type typevar undefined update using while";

pub const OPERATOR_NAMES: [&str; 12] = [
    "(-_)", "(_+_)", "(_-_)", "(_*_)", "(_/_)", "(_^_)", "(_&_)", "(_<_)", "(_>_)", "(_<=_)", "(_>=_)",
    "(_[_])",
];

impl Token {
    pub fn span(&self, source: SourceId) -> Span {
        Span { source, start: self.start, end: self.end }
    }

    pub fn text<'t>(&self, text: &'t str) -> &'t str {
        &text[self.start as usize..self.end as usize]
    }

    pub fn category(&self, text: &str) -> &'static str {
        let text = self.text(text);
        match self.kind {
            Kind::Word if text == "true" || text == "false" => "symbol",
            Kind::Word if KEYWORDS.split(' ').any(|keyword| keyword == text) => "keyword",
            Kind::Word => "name",
            Kind::Capitalized => "capitalized-name",
            Kind::TypeVariable => "type-variable",
            Kind::Builtin => "builtin",
            Kind::OperatorName => "operator-name",
            Kind::Symbol => "symbol",
            Kind::Integer => "integer",
            Kind::Float => "float",
            Kind::String => "string",
            Kind::Backquoted if text.contains(':') && text.len() > 8 => "time",
            Kind::Backquoted if text.len() > 8 => "date",
            Kind::Backquoted => "character",
            Kind::ClosureArg => "closure-argument",
            Kind::Open | Kind::Close => "bracket",
            Kind::Punctuation | Kind::End => "punctuation",
        }
    }
}

/// The tokens of a text, the last of which is `End`.
pub fn scan(source: SourceId, text: &str) -> Result<Vec<Token>, Diagnostic> {
    let mut lexer = Lexer { source, text, at: 0 };
    if text.starts_with("#!") {
        lexer.skip_line();
    }
    let mut tokens: Vec<Token> = Vec::with_capacity(text.len() / 6);
    loop {
        lexer.skip_blanks();
        let start = lexer.at;
        if start == text.len() {
            let end = tokens.last().map_or(0, |last| last.end);
            tokens.push(Token { kind: Kind::End, start: end, end, partner: 0 });
            return Ok(tokens);
        }
        let kind = lexer.token()?;
        tokens.push(Token { kind, start: start as u32, end: lexer.at as u32, partner: 0 });
    }
}

/// The text of each token, as far as there are valid ones.
pub fn texts(text: &str) -> impl Iterator<Item = &str> {
    let mut lexer = Lexer { source: SourceId::default(), text, at: 0 };
    std::iter::from_fn(move || {
        lexer.skip_blanks();
        let start = Some(lexer.at).filter(|&start| start < text.len())?;
        lexer.token().ok().map(|_| &text[start..lexer.at])
    })
}

pub fn pair_brackets(source: SourceId, text: &str, tokens: &mut [Token]) -> Result<(), Diagnostic> {
    let mut open: Vec<usize> = Vec::new();
    for index in 0..tokens.len() {
        let token = tokens[index];
        if token.kind == Kind::Open {
            open.push(index);
        } else if token.kind == Kind::Close {
            let closer = token.text(text);
            let fits = |&opener: &usize| closer_of(tokens[opener].text(text)) == closer;
            if !open.iter().rev().any(fits) {
                return Err(Diagnostic::new(token.span(source), format!("this `{closer}` closes nothing")));
            }
            if let Some(opener) = open.pop() {
                if !fits(&opener) {
                    let line = text[..token.start as usize].matches('\n').count() + 1;
                    let expected = closer_of(tokens[opener].text(text));
                    let note = format!("expected `{expected}` before the `{closer}` on line {line}");
                    return Err(
                        Diagnostic { incomplete: false, ..unclosed(source, text, tokens[opener]) }.note(note)
                    );
                }
                tokens[opener].partner = index as u32;
            }
        }
    }
    open.last().map_or(Ok(()), |&opener| Err(unclosed(source, text, tokens[opener])))
}

pub fn closer_of(opener: &str) -> &'static str {
    match opener {
        "(" => ")",
        "[" => "]",
        _ => "}",
    }
}

fn unclosed(source: SourceId, text: &str, opener: Token) -> Diagnostic {
    Diagnostic::incomplete(opener.span(source), format!("this `{}` is never closed", opener.text(text)))
}

struct Lexer<'t> {
    source: SourceId,
    text: &'t str,
    at: usize,
}

impl Lexer<'_> {
    fn byte(&self, ahead: usize) -> u8 {
        self.text.as_bytes().get(self.at + ahead).copied().unwrap_or(0)
    }

    fn skip_while(&mut self, test: impl Fn(u8) -> bool) {
        while test(self.byte(0)) {
            self.at += 1;
        }
    }

    fn skip_line(&mut self) {
        self.at = self.text[self.at..].find('\n').map_or(self.text.len(), |length| self.at + length);
    }

    fn skip_blanks(&mut self) {
        loop {
            self.skip_while(|byte| byte.is_ascii_whitespace());
            match (self.byte(0), self.byte(1)) {
                (b'/', b'/') | (b'#', b'#') => self.skip_line(),
                _ => return,
            }
        }
    }

    fn error(&self, start: usize, message: impl Into<String>) -> Diagnostic {
        Diagnostic::new(Span::new(self.source, start, self.at), message)
    }

    fn take(&mut self, length: usize, kind: Kind) -> Result<Kind, Diagnostic> {
        self.at += length;
        Ok(kind)
    }

    fn token(&mut self) -> Result<Kind, Diagnostic> {
        let start = self.at;
        match (self.byte(0), self.byte(1)) {
            (b'a'..=b'z', _) => self.word(start, Kind::Word),
            (b':', b'a'..=b'z') => self.word(start + 1, Kind::Symbol),
            (b'A'..=b'Z', _) => self.capitalized(),
            (b'_', b'a'..=b'z') => self.builtin(),
            (b'0'..=b'9', _) => self.number(),
            (b'"', _) => self.quoted(b'"', Kind::String),
            (b'`', b'`') if self.byte(2) == b'`' => self.take(3, Kind::Backquoted),
            (b'`', _) => self.quoted(b'`', Kind::Backquoted),
            (b'$', b'a'..=b'z') if !is_name_byte(self.byte(2)) => self.take(2, Kind::ClosureArg),
            (b'$', next) if !is_name_byte(next) => self.take(1, Kind::ClosureArg),
            (b'$', _) => {
                self.at += 1;
                self.skip_while(is_name_byte);
                Err(self.error(start, "a closure's arguments are `$`, or `$a`, `$b`, `$c` and so on"))
            }
            (b'(', b'_' | b'-') => {
                match OPERATOR_NAMES.iter().find(|name| self.text[start..].starts_with(**name)) {
                    Some(name) => self.take(name.len(), Kind::OperatorName),
                    None => self.take(1, Kind::Open),
                }
            }
            (b'(' | b'[' | b'{', _) => self.take(1, Kind::Open),
            (b')' | b']' | b'}', _) => self.take(1, Kind::Close),
            (b'.', b'.') if self.byte(2) == b'.' => self.take(3, Kind::Punctuation),
            (b'=' | b'!' | b'<' | b'>' | b':' | b'?', b'=')
            | (b'.', b'.')
            | (b':', b':')
            | (b'-', b'>')
            | (b'<', b'-' | b'~') => self.take(2, Kind::Punctuation),
            (b'/', b'*') => {
                self.at += 2;
                Err(self.error(start, "there are no `/* */` comments").help("start each line with `//`"))
            }
            (byte, _) if b",;?=|:_^.@&!#<>+-*/".contains(&byte) => self.take(1, Kind::Punctuation),
            _ => Err(self.stray_character()),
        }
    }

    fn word(&mut self, start: usize, kind: Kind) -> Result<Kind, Diagnostic> {
        self.at = start;
        let mut is_valid = true;
        while is_name_byte(self.byte(0)) {
            let is_loose_underscore = self.byte(0) == b'_' && !self.byte(1).is_ascii_alphanumeric();
            is_valid &= !self.byte(0).is_ascii_uppercase() && !is_loose_underscore;
            self.at += 1;
        }
        if is_valid {
            return Ok(kind);
        }
        let error = self.error(start, format!("`{}` is not a valid name", &self.text[start..self.at]));
        Err(error.help("use lower-case letters and digits, with single underscores between them"))
    }

    fn capitalized(&mut self) -> Result<Kind, Diagnostic> {
        let start = self.at;
        self.skip_while(is_name_byte);
        let name = &self.text[start..self.at];
        if name.contains('_') {
            let error = self.error(start, format!("`{name}` is not a valid name"));
            return Err(error.help("the name of a type or a procedure has no underscores"));
        }
        match (name.len(), self.byte(0)) {
            (1, _) => Ok(Kind::TypeVariable),
            (_, b'\'') => self.take(1, Kind::TypeVariable),
            _ => Ok(Kind::Capitalized),
        }
    }

    fn builtin(&mut self) -> Result<Kind, Diagnostic> {
        let start = self.at;
        self.skip_while(is_name_byte);
        if self.text[start..self.at].ends_with('_') {
            return Ok(Kind::Builtin);
        }
        Err(self.error(start, "only a builtin's name starts with `_`, and it ends with one too"))
    }

    fn number(&mut self) -> Result<Kind, Diagnostic> {
        let start = self.at;
        let mut kind = Kind::Integer;
        self.skip_while(|byte| byte.is_ascii_digit());
        if self.byte(0) == b'.' && self.byte(1) != b'.' {
            kind = Kind::Float;
            self.at += 1;
            self.skip_while(|byte| byte.is_ascii_digit());
        }
        let sign = usize::from(matches!(self.byte(1), b'-' | b'+'));
        if self.byte(0) == b'e' && self.byte(1 + sign).is_ascii_digit() {
            kind = Kind::Float;
            self.at += 1 + sign;
            self.skip_while(|byte| byte.is_ascii_digit());
        }
        let digits_end = self.at;
        self.skip_while(is_name_byte);
        match &self.text[digits_end..self.at] {
            "" => Ok(kind),
            // Spans of time belong to reactive automata, which the parser refuses by name.
            "s" | "ms" | "us" | "ns" if self.text.contains("reactive") => Ok(kind),
            _ => Err(self.error(start, format!("`{}` is not a valid number", &self.text[start..self.at]))),
        }
    }

    /// Neither kind of quotation runs past the end of its line, so more text can't mend one.
    fn quoted(&mut self, quote: u8, kind: Kind) -> Result<Kind, Diagnostic> {
        let start = self.at;
        self.at += 1;
        while self.at < self.text.len() && self.byte(0) != b'\n' {
            match self.byte(0) {
                byte if byte == quote => return self.take(1, kind),
                b'\\' if self.byte(1) == quote || self.byte(1) == b'\\' => self.at += 2,
                _ => self.at += 1,
            }
        }
        self.at = start + 1;
        let what = if kind == Kind::String { "string" } else { "backquote" };
        Err(self
            .error(start, format!("this {what} is never closed"))
            .note("it must end on the line where it starts"))
    }

    fn stray_character(&mut self) -> Diagnostic {
        let start = self.at;
        let character = self.text[start..].chars().next().unwrap_or('\0');
        self.at += character.len_utf8();
        let code = format!("U+{:04X}", u32::from(character));
        let (what, advice) = match character {
            '“' | '”' | '„' => (format!("curly quote `{character}` ({code})"), "write a straight `\"`"),
            '‘' | '’' => {
                (format!("curly quote `{character}` ({code})"), "strings go in straight double quotes")
            }
            '\u{a0}' | '\u{202f}' | '\u{2007}' => {
                (format!("no-break space ({code})"), "write an ordinary space")
            }
            '\u{200b}'..='\u{200d}' | '\u{feff}' => (format!("zero-width character ({code})"), "delete it"),
            '–' | '—' | '−' => (format!("dash `{character}` ({code})"), "write a plain `-`"),
            '\'' => ("`'`".into(), "strings go in double quotes, and characters in backquotes"),
            '%' => ("`%`".into(), "the remainder is `mod(a, b)`"),
            _ if character.is_control() || character.is_whitespace() => {
                (format!("character {code}"), "delete it")
            }
            _ => return self.error(start, format!("unexpected character `{character}` ({code})")),
        };
        self.error(start, format!("unexpected {what}")).help(advice)
    }
}

fn is_name_byte(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || byte == b'_'
}
