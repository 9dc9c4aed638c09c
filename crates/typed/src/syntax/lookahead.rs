//! Tells apart the forms that begin alike. Nothing here moves the cursor or enters a bracket's
//! inner groups.

use super::lexer::Kind;
use super::parser::Parser;

/// More variables than any tuple has; the bound keeps a long list of names from being scanned often.
const MOST_VARIABLES: usize = 256;

impl Parser<'_> {
    fn is_binding_at(&self, index: usize) -> bool {
        self.kind_at(index) == Kind::Word || self.is_at(index, "_")
    }

    /// The index after `a, b, c`.
    fn after_bindings(&self, mut index: usize) -> Option<usize> {
        for _ in 0..MOST_VARIABLES {
            if !self.is_binding_at(index) {
                return None;
            }
            if !self.is_at(index + 1, ",") {
                return Some(index + 1);
            }
            index += 2;
        }
        None
    }

    /// The tokens from `index` to the end of its group, with an inner group counted as its opener.
    pub fn siblings(&self, index: usize) -> impl Iterator<Item = usize> {
        std::iter::successors(Some(index), |&index| Some(self.after(index)))
            .take_while(|&index| !matches!(self.kind_at(index), Kind::Close | Kind::End))
    }

    /// `a, b = …`
    pub fn is_assignment_at(&self, index: usize) -> bool {
        self.after_bindings(index).is_some_and(|end| self.is_at(end, "="))
    }

    /// `x <-`, `x y <-`, `x, y @ i <-` or `(x, y) <-`.
    pub fn is_generator_at(&self, index: usize) -> bool {
        let mut end = if self.is_at(index, "(") {
            self.after(index)
        } else if self.is_binding_at(index) && self.is_binding_at(index + 1) {
            // `not x <-1` and `a and b <-1` are mistaken comparisons, which fail either way.
            index + 2 + usize::from(self.is_binding_at(index + 2))
        } else {
            let Some(end) = self.after_bindings(index) else { return false };
            end
        };
        if self.is_at(end, "@") {
            end += 2;
        }
        self.is_at(end, "<-") || self.is_at(end, "<~")
    }

    /// `i < …` or `i <= …`.
    pub fn is_range_at(&self, index: usize) -> bool {
        self.is_binding_at(index) && (self.is_at(index + 1, "<") || self.is_at(index + 1, "<="))
    }

    /// `r(a, ?)` or `shop.r(?, b)`.
    pub fn is_projection(&self) -> bool {
        let mut index = self.at;
        while self.kind_at(index) == Kind::Word && self.is_at(index + 1, ".") {
            index += 2;
        }
        let is_open_column = |at: usize| self.is_at(at, "?") && matches!(self.text_at(at - 1), "(" | ",");
        self.kind_at(index) == Kind::Word
            && self.is_at(index + 1, "(")
            && self.siblings(index + 2).any(is_open_column)
    }

    /// Whether some `if` from here on has no `then`: it is a statement, or an element's condition.
    fn has_bare_if(&self, index: usize) -> bool {
        let count = |word: &str| self.siblings(index).filter(|&at| self.is_at(at, word)).count();
        count("if") + count("elif") > count("then")
    }

    /// At `(`. `(x: i < n)` could be a record or a comprehension, and the language takes it for a
    /// comprehension unless the rest rules that out.
    pub fn is_record(&self) -> bool {
        let value = self.at + 3;
        if self.kind_at(self.at + 1) != Kind::Word
            || !self.is_at(self.at + 2, ":")
            || self.is_generator_at(value)
        {
            return false;
        }
        !self.is_range_at(value)
            || self.siblings(value).any(|at| self.is_at(at, ":"))
            || self.has_bare_if(value)
    }

    /// At `{`: statements, rather than a grouped expression.
    pub fn is_block(&self) -> bool {
        let first = self.at + 1;
        let ends_in_block = self.is_at(self.after(self.at) - 2, "}");
        match self.text_at(first) {
            "return" => true,
            "if" if self.has_bare_if(first) => true,
            "loop" | "while" | "for" | "let" if ends_in_block => true,
            _ => self.is_assignment_at(first) || self.siblings(first).any(|at| self.is_at(at, ";")),
        }
    }

    /// The index after a pattern that starts at `index`.
    pub fn after_pattern(&self, mut index: usize) -> Option<usize> {
        loop {
            index = match (self.kind_at(index), self.text_at(index)) {
                (Kind::Word | Kind::Symbol, _) => {
                    let next = index + 1 + usize::from(self.is_at(index + 1, "?"));
                    if self.is_at(next, "(") { self.after(next) } else { next }
                }
                (Kind::Integer | Kind::Backquoted | Kind::String | Kind::Float, _) | (_, "_" | "(" | "[") => {
                    self.after(index)
                }
                (_, "-") if self.kind_at(index + 1) == Kind::Integer => index + 2,
                (_, "<") => (index + 2..index + 7).find(|&at| self.is_at(at, ">"))? + 1,
                _ => return None,
            };
            if self.kind_at(index) == Kind::Word && self.is_at(index + 1, "?") {
                index += 2;
            }
            if !self.is_at(index, "|") {
                return Some(index);
            }
            index += 1;
        }
    }

    /// `pattern, pattern = …`
    pub fn is_case_at(&self, mut index: usize) -> bool {
        for _ in 0..MOST_VARIABLES {
            match self.after_pattern(index) {
                Some(end) if self.is_at(end, ",") => index = end + 1,
                end => return end.is_some_and(|end| self.is_at(end, "=")),
            }
        }
        false
    }

    /// At the word `match`, which may also be a variable or a function.
    pub fn is_match(&self) -> bool {
        let first_case = self.after(self.at + 1);
        let is_broken_case = self.kind_at(first_case) == Kind::End || self.is_at(first_case, "_");
        self.is_at(self.at + 1, "(") && (self.is_case_at(first_case) || is_broken_case)
    }

    /// `name : Type;` or `name(links) : Schema;`.
    pub fn is_variable_declaration(&self) -> bool {
        let colon = if self.is_at(self.at + 1, "(") { self.after(self.at + 1) } else { self.at + 1 };
        self.kind() == Kind::Word && self.is_at(colon, ":")
    }

    /// Where a statement or an expression could stand too.
    pub fn is_declaration(&self) -> bool {
        let next = self.after(self.at);
        match (self.kind(), self.text()) {
            (Kind::Capitalized, _) => !self.is_at(next, "(") || self.is_at(self.after(next), "{"),
            (Kind::TypeVariable, _) | (_, "<" | "<-") => true,
            (_, "type" | "protocol" | "typevar" | "schema" | "using" | "reactive") => {
                matches!(self.kind_at(next), Kind::Capitalized | Kind::TypeVariable)
            }
            (_, "implicit") => self.is_at(next, "{") || self.is_at(next + 1, ":"),
            (_, "(" | "[") => self.is_name_after_type(next),
            _ => false,
        }
    }

    /// After a bracketed group: `[Int] f` and `(A, B)* f(…) =` declare, and `(a) * f(x)` does not.
    fn is_name_after_type(&self, after_group: usize) -> bool {
        let name = (after_group..).find(|&at| !matches!(self.text_at(at), "*" | "+")).unwrap_or(after_group);
        let body = if self.is_at(name + 1, "(") { self.after(name + 1) } else { name + 1 };
        match self.kind_at(name) {
            Kind::Capitalized | Kind::OperatorName => true,
            Kind::Word if name == after_group => !matches!(self.text_at(name), "and" | "or"),
            Kind::Word => matches!(self.text_at(body), "=" | "{"),
            _ => false,
        }
    }
}
