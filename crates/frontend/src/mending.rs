//! Makes half-typed text readable, for an editor's questions. Errors are reported from the real text.
//!
//! First brackets and quotes are balanced. Then, at each error that is left, something is filled in if
//! that lets the reader get further, and otherwise the offending text is blanked out. So the readers
//! themselves need no way to recover.

use cellisp_core::source::Span;
use std::ops::Range;

/// After so many repairs an error costs its whole top-level item, and after twice as many, all that follows.
const CAREFUL_REPAIRS: usize = 25;

pub struct Grammar {
    pub comment_marks: &'static [&'static str],
    pub quote_marks: &'static [u8],
    pub has_escapes: bool,
    /// Each opener, followed by its closer.
    pub brackets: &'static [u8],
    /// What may be missing at an error, likeliest first.
    pub fillers: &'static [&'static str],
}

#[derive(Clone)]
pub struct Mended {
    pub text: String,
    /// The place and length of each insertion, in the order in which they were made.
    insertions: Vec<(u32, u32)>,
}

enum Repair {
    Insert(usize, u8),
    Blank(usize),
}

/// Where an offset would be without an insertion.
fn without(offset: u32, &(at, length): &(u32, u32)) -> u32 {
    offset - offset.saturating_sub(at).min(length)
}

impl Mended {
    /// The place in the real text of an offset in this one.
    pub fn original(&self, offset: u32) -> u32 {
        self.insertions.iter().rev().fold(offset, without)
    }

    fn insert(&mut self, at: usize, text: &str) {
        self.text.insert_str(at, text);
        self.insertions.push((at as u32, text.len() as u32));
    }

    fn blank(&mut self, range: Range<usize>) {
        let spaces = self.text[range.clone()].bytes().map(|byte| if byte == b'\n' { '\n' } else { ' ' });
        self.text.replace_range(range, &spaces.collect::<String>());
    }
}

pub fn mend(text: &str, grammar: &Grammar, mut first_error: impl FnMut(&str) -> Option<Span>) -> Mended {
    let mut mended = Mended { text: text.into(), insertions: Vec::new() };
    if first_error(text).is_none() {
        return mended;
    }
    for item in top_level_items(text, grammar).into_iter().rev() {
        let part = &text.as_bytes()[item.clone()];
        // Indentation is a guess at what was meant, so it is heeded only where something is amiss.
        let repairs =
            if balance(part, grammar, false).is_empty() { Vec::new() } else { balance(part, grammar, true) };
        for repair in repairs.into_iter().rev() {
            match repair {
                Repair::Insert(at, closer) => mended.insert(item.start + at, &char::from(closer).to_string()),
                Repair::Blank(at) => mended.blank(item.start + at..item.start + at + 1),
            }
        }
    }
    for round in 0.. {
        let Some(error) = first_error(&mended.text) else { break };
        let (start, end) = (error.start as usize, error.end as usize);
        let fillers = grammar.fillers.iter().filter(|_| round < CAREFUL_REPAIRS);
        // An error may mark a whole pair of brackets, when something is missing at their end.
        let inside = mended.text[start..end].ends_with([')', ']']).then(|| end - 1);
        let tries = fillers
            .flat_map(|filler| [start, end].into_iter().chain(inside).map(move |at| (at, filler)))
            .map(|(at, filler)| {
                let mut attempt = mended.clone();
                attempt.insert(at, filler);
                let insertion = (at as u32, filler.len() as u32);
                (first_error(&attempt.text).map_or(u32::MAX, |next| without(next.start, &insertion)), attempt)
            });
        let best = tries.rev().max_by_key(|(reach, _)| *reach);
        match best.filter(|(reach, _)| *reach > error.start) {
            Some((_, attempt)) => mended = attempt,
            None if round > 3 * CAREFUL_REPAIRS => return Mended { text: String::new(), ..mended },
            None => mended.blank(to_give_up(&mended.text, grammar, start..end, round, &mut first_error)),
        }
    }
    mended
}

fn to_give_up(
    text: &str,
    grammar: &Grammar,
    error: Range<usize>,
    round: usize,
    mut first_error: impl FnMut(&str) -> Option<Span>,
) -> Range<usize> {
    let mut items =
        top_level_items(text, grammar).into_iter().rev().skip_while(|item| item.start > error.start);
    let item = items.next().unwrap_or(0..text.len());
    let is_bracket = text[error.clone()].bytes().any(|byte| grammar.brackets.contains(&byte));
    match items.next() {
        _ if round >= 2 * CAREFUL_REPAIRS => item.start..text.len(),
        // An item that is sound by itself has only been run into by the one before.
        Some(before) if first_error(&text[item.clone()]).is_none() => before,
        _ if round < CAREFUL_REPAIRS && !error.is_empty() && !is_bracket => error,
        _ => item,
    }
}

/// Cuts the text before each line whose code starts at the margin, other than with a closing bracket or a brace.
fn top_level_items(text: &str, grammar: &Grammar) -> Vec<Range<usize>> {
    let starts_item = |&at: &usize| {
        let rest = &text[at..];
        !rest.starts_with(|c: char| c.is_whitespace() || ")]{}".contains(c))
            && !grammar.comment_marks.iter().any(|mark| rest.starts_with(mark))
    };
    let line_starts = text.match_indices('\n').map(|(at, _)| at + 1).filter(|&at| at < text.len());
    let cuts: Vec<usize> =
        [0].into_iter().chain(line_starts.filter(starts_item)).chain([text.len()]).collect();
    cuts.windows(2).map(|cut| cut[0]..cut[1]).collect()
}

/// Where the string that starts at an offset ends, if it does.
fn string_end(text: &[u8], start: usize, grammar: &Grammar) -> Option<usize> {
    let mut at = start + 1;
    while *text.get(at)? != text[start] {
        at += if grammar.has_escapes && text[at] == b'\\' { 2 } else { 1 };
    }
    Some(at + 1)
}

/// The repairs, in order of place, that pair up every bracket and quote. With `by_lines`, a string ends with
/// its line, and a bracket before the next line that is indented no further than its own.
fn balance(text: &[u8], grammar: &Grammar, by_lines: bool) -> Vec<Repair> {
    let closer_of = |byte| grammar.brackets.chunks(2).find(|pair| pair[0] == byte).map(|pair| pair[1]);
    let (mut repairs, mut open) = (Vec::new(), Vec::<(u8, usize)>::new());
    let (mut at, mut code_end, mut line_start, mut indentation) = (0, 0, Some(0), 0);
    let close = |repairs: &mut Vec<Repair>, closer: u8, code_end: usize| {
        let is_after_statement = closer != b'}' && text[..code_end].ends_with(b";");
        let earliest = repairs.last().map_or(0, |&(Repair::Insert(at, _) | Repair::Blank(at))| at);
        repairs.push(Repair::Insert((code_end - usize::from(is_after_statement)).max(earliest), closer));
    };
    while let Some(&byte) = text.get(at) {
        let line_end =
            || text[at..].iter().position(|&byte| byte == b'\n').map_or(text.len(), |length| at + length);
        if byte.is_ascii_whitespace() {
            (line_start, at) = (if byte == b'\n' { Some(at + 1) } else { line_start }, at + 1);
            continue;
        } else if grammar.comment_marks.iter().any(|mark| text[at..].starts_with(mark.as_bytes())) {
            at = line_end();
            continue;
        }
        let is_closer = grammar.brackets.contains(&byte) && closer_of(byte).is_none();
        if let Some(start) = line_start.take() {
            indentation = at - start;
            while let Some((closer, _)) = open.pop_if(|it| by_lines && !is_closer && it.1 >= indentation) {
                close(&mut repairs, closer, code_end);
            }
        }
        let mut next = at + 1;
        if grammar.quote_marks.contains(&byte) {
            let within = if by_lines { &text[..line_end()] } else { text };
            next = string_end(within, at, grammar).unwrap_or_else(|| {
                repairs.push(Repair::Insert(within.len(), byte));
                within.len()
            });
        } else if let Some(closer) = closer_of(byte) {
            open.push((closer, indentation));
        } else if is_closer && open.iter().rev().take(100).any(|it| it.0 == byte) {
            while let Some((closer, _)) = open.pop().filter(|it| it.0 != byte) {
                close(&mut repairs, closer, code_end);
            }
        } else if is_closer {
            repairs.push(Repair::Blank(at));
        }
        (at, code_end) = (next, next);
    }
    open.into_iter().rev().for_each(|(closer, _)| close(&mut repairs, closer, code_end));
    repairs
}
