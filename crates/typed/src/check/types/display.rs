//! Writing types as a program would, and saying why one doesn't fit another.

use super::unions::Head;
use super::{Field, Node, Ty, Types, field_named};

/// Roughly where a long type is cut short.
const MOST_CHARACTERS: usize = 160;

impl<'a> Types<'a> {
    pub fn show(&mut self, ty: Ty) -> String {
        let mut text = String::new();
        self.write(ty, &mut text);
        text
    }

    /// For a message that is not about ranges, where `Int` says more than `<3..3>`.
    pub fn show_loosely(&mut self, ty: Ty) -> String {
        let is_range = |ty: &Ty| matches!(self.node(*ty), Node::Integers(..));
        let is_ranges = if let Node::Union(members) = self.node(ty) {
            members.iter().all(is_range)
        } else {
            is_range(&ty)
        };
        self.show(if is_ranges { Ty::INT } else { ty })
    }

    /// An argument's or operand's type, against one that it doesn't fit.
    pub fn show_against(&mut self, found: Ty, expected: Ty) -> String {
        if self.bounds(expected).is_some() { self.show(found) } else { self.show_loosely(found) }
    }

    fn write_all(&mut self, open: &str, types: &[Ty], close: &str, text: &mut String) {
        text.push_str(open);
        for (at, &ty) in types.iter().enumerate() {
            text.push_str(if at > 0 { ", " } else { "" });
            let is_last = text.len() > MOST_CHARACTERS;
            self.write(ty, text);
            if is_last {
                break;
            }
        }
        text.push_str(close);
    }

    fn write(&mut self, ty: Ty, text: &mut String) {
        if text.len() > MOST_CHARACTERS {
            return text.push('…');
        }
        let bound =
            |value: i64| if value == i64::MIN || value == i64::MAX { "*".into() } else { value.to_string() };
        let string = self.string();
        match self.node(ty) {
            Node::Never | Node::Unknown => text.push('_'),
            Node::Any => text.push_str("Any"),
            Node::AnySymbol => text.push_str("Symbol"),
            Node::Float => text.push_str("Float"),
            Node::EmptySequence => text.push_str("()"),
            Node::EmptySet => text.push_str("[]"),
            Node::Integers(i64::MIN, i64::MAX) => text.push_str("Int"),
            Node::Integers(0, i64::MAX) => text.push_str("Nat"),
            Node::Integers(1, i64::MAX) => text.push_str("NzNat"),
            Node::Integers(min, max) if min == max => text.push_str(&min.to_string()),
            Node::Integers(min, max) => text.push_str(&format!("<{}..{}>", bound(min), bound(max))),
            Node::Symbol(name) | Node::Variable(name, _) => text.push_str(name),
            Node::Tuple(elements) => self.write_all("(", elements, ")", text),
            Node::Record(fields) => self.write_fields(fields, text),
            Node::Tagged(Some("string"), _) if self.is_subtype(ty, string) => text.push_str("String"),
            Node::Tagged(tag, value) => {
                text.push_str(tag.unwrap_or("<+>"));
                match self.node(value) {
                    Node::Record(_) | Node::Tuple([_, _, ..]) => self.write(value, text),
                    _ => self.write_all("(", &[value], ")", text),
                }
            }
            Node::Named(definition, args) => {
                text.push_str(self.declared[definition.0].name);
                if !args.is_empty() {
                    self.write_all("[", args, "]", text);
                }
            }
            Node::Union(&[Ty::TRUE, Ty::FALSE]) => text.push_str("Bool"),
            Node::Union(&[Ty::EMPTY_SEQUENCE, other]) if matches!(self.node(other), Node::Sequence(_)) => {
                self.write_collection(other, false, text);
            }
            Node::Union(&[Ty::EMPTY_SET, other])
                if matches!(self.node(other), Node::Set(_) | Node::Map(..) | Node::Relation(..)) =>
            {
                self.write_collection(other, false, text);
            }
            Node::Union(members) => {
                // Each string literal has a type of its own, and they all read the same.
                let (strings, mut shown): (Vec<Ty>, Vec<Ty>) = members.iter().partition(|&&ty| {
                    matches!(self.node(ty), Node::Tagged(..)) && self.is_subtype(ty, string)
                });
                shown.extend(strings.first());
                let (open, close) = if shown.len() > 1 { ("<", ">") } else { ("", "") };
                self.write_all(open, &shown, close, text);
            }
            Node::Sequence(_) | Node::Set(_) | Node::Map(..) | Node::Relation(..) => {
                self.write_collection(ty, true, text)
            }
        }
    }

    fn write_collection(&mut self, ty: Ty, nonempty: bool, text: &mut String) {
        let open = if nonempty { "[+" } else { "[" };
        match self.node(ty) {
            Node::Sequence(_) => {
                // Sequences of sequences write nothing on the way in, so the length can't stop them.
                let (mut element, mut marks) = (ty, String::new());
                while let Node::Sequence(inner) = self.node(element) {
                    marks.insert(0, if nonempty || !marks.is_empty() { '+' } else { '*' });
                    marks.truncate(MOST_CHARACTERS);
                    element = inner;
                }
                self.descend(|types| types.write(element, text));
                text.push_str(if text.len() > 2 * MOST_CHARACTERS { "" } else { &marks });
            }
            Node::Set(element) => self.write_all(open, &[element], "]", text),
            Node::Map(key, value) => {
                self.write_all(open, &[key], " -> ", text);
                self.write_all("", &[value], "]", text);
            }
            _ => {
                let rows = self.rows(ty);
                for (at, &row) in self.shapes(rows).iter().take(8).enumerate() {
                    let Node::Tuple(columns) = self.node(row) else { continue };
                    self.write_all(if at == 0 { open } else { "; " }, columns, "", text);
                }
                text.push(']');
            }
        }
    }

    fn write_fields(&mut self, fields: &[Field], text: &mut String) {
        for (at, field) in fields.iter().enumerate() {
            let open = format!("{}{}: ", if at == 0 { "(" } else { ", " }, field.name);
            let is_last = text.len() > MOST_CHARACTERS;
            self.write_all(&open, &[field.ty], if field.optional { "?" } else { "" }, text);
            if is_last {
                break;
            }
        }
        text.push(')');
    }

    /// Which part of `found` doesn't fit, unless the two types say it all.
    pub fn explain(&mut self, found: Ty, expected: Ty) -> Option<String> {
        self.explain_part(found, expected, "this", 0)
    }

    fn explain_part(&mut self, found: Ty, expected: Ty, subject: &str, depth: usize) -> Option<String> {
        let alternatives = self.alternatives(found);
        let misfit = alternatives.iter().copied().find(|&part| !self.is_subtype(part, expected))?;
        let some_fit = alternatives.iter().any(|&part| self.is_subtype(part, expected));
        if let Node::Variable(name, Ty::ANY) = self.node(misfit) {
            return Some(format!("`{name}` stands for any type that a caller chooses"));
        }
        let targets = self.alternatives(expected).iter().copied().filter(|&target| {
            let is_open = |ty: Ty| matches!(self.node(ty), Node::Any | Node::Variable(..));
            !is_open(misfit) && !is_open(target) && self.head(target).covers(self.head(misfit))
        });
        if let [target] = targets.collect::<Vec<_>>()[..]
            && depth < 6
            && let Some(inner) = self.explain_inside(misfit, target, subject, depth)
        {
            return Some(inner);
        }
        let shown = self.show_against(misfit, expected);
        let is_bare = depth == 0;
        Some(match self.node(misfit) {
            Node::EmptySequence | Node::EmptySet if some_fit => {
                format!("{subject} may be empty; test it first")
            }
            Node::Any => format!("{subject} may be any value; test it first with `::`"),
            _ if some_fit => format!("{subject} may be `{shown}`; test it first"),
            Node::Integers(..) if self.is_subtype(Ty::FLOAT, expected) => {
                format!("{subject} is an integer, and `_float_` turns one into a float")
            }
            Node::Tuple(&[only]) if is_bare && self.is_subtype(only, expected) => {
                "parentheses make a sequence of one here; braces `{ }` always group".into()
            }
            _ if is_bare => return None,
            _ => format!(
                "{subject} is `{}`, not `{}`",
                self.show_against(found, expected),
                self.show(expected)
            ),
        })
    }

    /// Two shapes with the same head.
    fn explain_inside(&mut self, found: Ty, target: Ty, subject: &str, depth: usize) -> Option<String> {
        let of = if subject == "this" { String::new() } else { format!(" of {subject}") };
        let (found, expected, part) = match (self.node(found), self.node(target)) {
            (Node::Integers(min, max), _) if min == max => {
                return Some(format!("{subject} is {min}, which is outside `{}`", self.show(target)));
            }
            (Node::Integers(..0, _), Node::Integers(0, i64::MAX)) => {
                return Some(format!("{subject} may be negative; test it first, or use `nat`"));
            }
            (Node::Integers(..), _) => {
                return Some(format!(
                    "{subject} may be outside `{}`; test it first with `::`",
                    self.show(target)
                ));
            }
            (Node::Tagged(tag, value), Node::Tagged(_, expected)) => {
                let is_transparent = matches!(self.node(value), Node::Record(_) | Node::Tuple([_, _, ..]));
                let content = format!("the content of `{}(…)`", tag.unwrap_or("<+>"));
                (value, expected, if is_transparent { subject.into() } else { content })
            }
            (Node::Record(fields), Node::Record(targets)) => {
                if let Some(problem) = field_problem(fields, targets) {
                    return Some(format!("{subject} {problem}"));
                }
                let mut pairs =
                    fields.iter().filter_map(|field| Some((field, field_named(targets, field.name)?.ty)));
                let (field, expected) =
                    pairs.find(|(field, expected)| !self.is_subtype(field.ty, *expected))?;
                (field.ty, expected, format!("the field `{}`{of}", field.name))
            }
            (Node::Tuple(elements), Node::Tuple(targets)) if elements.len() != targets.len() => {
                return Some(format!("{subject} has length {}, not {}", elements.len(), targets.len()));
            }
            (Node::Tuple(elements), Node::Tuple(_) | Node::Sequence(_)) => {
                let (at, expected) = (0..elements.len()).find_map(|at| {
                    let expected = self.column(target, at);
                    (!self.is_subtype(elements[at], expected)).then_some((at, expected))
                })?;
                (elements[at], expected, format!("the element at index {at}{of}"))
            }
            (Node::Sequence(_), Node::Tuple(targets)) => {
                return Some(format!("{subject} may not have length {}; test it first", targets.len()));
            }
            (Node::Sequence(element), Node::Sequence(expected))
            | (Node::Set(element), Node::Set(expected)) => (element, expected, format!("an element{of}")),
            (Node::Relation(..), Node::Map(..)) => {
                return Some(format!("{subject} may have two values for one key"));
            }
            (_, Node::Map(key, value)) if self.head(found) == Head::Relation(2) => {
                let rows = self.rows(found);
                let (keys, values) = (self.column(rows, 0), self.column(rows, 1));
                if self.is_subtype(keys, key) {
                    (values, value, format!("a value{of}"))
                } else {
                    (keys, key, format!("a key{of}"))
                }
            }
            (_, Node::Relation(_, expected)) => (self.rows(found), expected, format!("a row{of}")),
            _ => return None,
        };
        self.explain_part(found, expected, &part, depth + 1)
    }
}

fn field_problem(fields: &[Field], targets: &[Field]) -> Option<String> {
    if let Some(extra) = fields.iter().find(|field| field_named(targets, field.name).is_none()) {
        let unused =
            targets.iter().map(|target| target.name).filter(|name| field_named(fields, name).is_none());
        let guess =
            cellisp_frontend::closest(extra.name, unused).map(|name| format!("; did you mean `{name}`?"));
        return Some(format!(
            "has a field `{}` that the type lacks{}",
            extra.name,
            guess.unwrap_or_default()
        ));
    }
    targets.iter().filter(|target| !target.optional).find_map(|target| {
        match field_named(fields, target.name) {
            None => Some(format!("lacks the field `{}`", target.name)),
            Some(field) => field
                .optional
                .then(|| format!("may lack the field `{0}`; test it first with `.{0}?`", field.name)),
        }
    })
}
