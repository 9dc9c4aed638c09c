//! Cells as an indented Lisp program that reads back as the same cells.

use cellisp_core::heap::{CellRef, Heap, Style, Value};
use cellisp_core::prologue::print;
use cellisp_core::reader::{Syntax, ends_word};
use std::ops::Range;

const WIDTH: usize = 90;
/// Beyond this, deeper code stops moving right, so that the text grows no faster than the code.
const MOST_INDENT: usize = 60;

pub struct CoreWriter<'a> {
    heap: &'a Heap,
    /// Writes every builtin as `#'name`, because any form might turn out to be quoted.
    exact_builtins: bool,
    width: usize,
}

/// The bytes of a text that each cell's value was written to.
pub type Places = Vec<(CellRef, Range<usize>)>;

#[derive(Clone, Copy)]
struct Context {
    /// `None` keeps everything on one line.
    indent: Option<usize>,
    is_data: bool,
}

const TOP_LEVEL: Context = Context { indent: Some(0), is_data: false };

enum Task {
    Form(Value, Context),
    Cell(CellRef, Context),
    /// The end of a cell's value, which began at this byte.
    Written(CellRef, usize),
    /// The rest of a list. So many more items stay on the line of its first.
    Rest {
        cell: CellRef,
        context: Context,
        inline: usize,
        paired: Option<bool>,
    },
    Text(&'static str),
}

impl<'a> CoreWriter<'a> {
    pub fn new(heap: &'a Heap) -> Self {
        CoreWriter { heap, exact_builtins: false, width: WIDTH }
    }

    /// A whole program, each top-level form starting a line.
    pub fn program(mut self, forms: &[Value]) -> String {
        self.exact_builtins = self.passes_quote_around(forms);
        let mut text = String::new();
        for &form in forms {
            self.write(Task::Form(form, TOP_LEVEL), usize::MAX, &mut text, &mut |_, _| {});
            text.push('\n');
        }
        text
    }

    /// The forms in some cells, for a pane `width` wide, cut after about `limit` bytes.
    pub fn listing(self, cells: &[CellRef], width: usize, limit: usize) -> (String, Places) {
        let (writer, mut text, mut places) = (CoreWriter { width, ..self }, String::new(), Places::new());
        for &cell in cells {
            let note = &mut |cell, range| places.push((cell, range));
            writer.write(Task::Cell(cell, TOP_LEVEL), limit, &mut text, note);
            if text.len() > limit {
                return (text + "…", places);
            }
            text.push('\n');
        }
        (text, places)
    }

    /// One form on one line, cut after about `limit` characters.
    pub fn line(&self, form: Value, limit: usize) -> String {
        let mut text = String::new();
        let task = Task::Form(form, Context { indent: None, is_data: false });
        self.write(task, limit.saturating_mul(4), &mut text, &mut |_, _| {});
        print::abbreviated(text, limit)
    }

    fn is_quote(&self, value: Value) -> bool {
        matches!(value, Value::Native(native) if self.heap.name(native.name()) == "quote")
    }

    fn passes_quote_around(&self, forms: &[Value]) -> bool {
        let mut unvisited = forms.to_vec();
        while let Some(form) = unvisited.pop() {
            if let Value::Cells(first) | Value::Block(Some(first)) = form {
                if self.heap.values(Some(first)).skip(1).any(|operand| self.is_quote(operand)) {
                    return true;
                }
                unvisited.extend(self.heap.values(Some(first)));
            }
        }
        false
    }

    fn write(
        &self,
        first: Task,
        limit: usize,
        text: &mut String,
        note: &mut dyn FnMut(CellRef, Range<usize>),
    ) {
        let mut tasks = vec![first];
        while text.len() <= limit
            && let Some(task) = tasks.pop()
        {
            match task {
                Task::Text(piece) => text.push_str(piece),
                Task::Form(form, context) => self.start_form(form, context, text, &mut tasks),
                Task::Cell(cell, context) => {
                    tasks.push(Task::Written(cell, text.len()));
                    self.start_form(self.heap.cells[cell].value, context, text, &mut tasks);
                }
                Task::Written(cell, start) => note(cell, start..text.len()),
                Task::Rest { cell, context, inline, paired } => {
                    let inline =
                        if inline > 0 && self.needs_own_line(cell, context, text) { 0 } else { inline };
                    let breaks = |_: &usize| {
                        inline == 0 && paired != Some(true) && !self.fills_line(cell, context, text)
                    };
                    match context.indent.filter(breaks) {
                        Some(indent) => text.extend(["\n", &" ".repeat(indent)]),
                        None => text.push(' '),
                    }
                    let (inline, paired) = (inline.saturating_sub(1), paired.map(|second| !second));
                    tasks.extend(self.heap.cells[cell].next.map(|cell| Task::Rest {
                        cell,
                        context,
                        inline,
                        paired,
                    }));
                    tasks.push(Task::Cell(cell, context));
                }
            }
        }
    }

    fn start_form(&self, form: Value, mut context: Context, text: &mut String, tasks: &mut Vec<Task>) {
        let (Value::Cells(first) | Value::Block(Some(first))) = form else {
            return self.write_atom(form, context, text);
        };
        let (head, is_block) = (self.heap.cells[first], matches!(form, Value::Block(_)));
        let has_mark = self.heap.origin(first).is_some_and(|origin| origin.style == Style::QuoteMark);
        let is_builtin_quote = self.is_quote(head.value) && !context.is_data && !self.exact_builtins;
        if !is_block
            && (is_builtin_quote || (has_mark && matches!(head.value, Value::Label(_))))
            && let Some(quoted) =
                head.next.map(|cell| self.heap.cells[cell]).filter(|cell| cell.next.is_none())
        {
            text.push('\'');
            return tasks.push(Task::Form(quoted.value, Context { is_data: true, ..context }));
        }
        context.indent = context
            .indent
            .filter(|_| !self.fits(form, context, text))
            .map(|_| (last_indent(text) + 2).min(MOST_INDENT));
        text.push(if is_block { '{' } else { '(' });
        tasks.push(Task::Text(if is_block { "}" } else { ")" }));
        if is_block && context.indent.is_some() {
            return tasks.push(Task::Rest { cell: first, context, inline: 0, paired: None });
        }
        let (inline, paired) = self.layout(head.value);
        tasks.extend(head.next.map(|cell| Task::Rest { cell, context, inline, paired }));
        tasks.push(Task::Cell(first, context));
    }

    /// How many operands stay beside the operator when a form is broken, and whether they go in pairs.
    fn layout(&self, operator: Value) -> (usize, Option<bool>) {
        match self.name_of(operator) {
            "define" | "=" | "lambda" | "λ" | "def" | "set" | "while" => (2, None),
            "func" => (usize::MAX, None),
            "cond" => (0, Some(false)),
            "" | "match" => (0, None),
            _ => (1, None),
        }
    }

    fn name_of(&self, operator: Value) -> &str {
        match operator {
            Value::Native(native) => self.heap.name(native.name()),
            other => self.heap.text(other).unwrap_or(""),
        }
    }

    /// In a narrow pane, calls that open one after another on a line would hide how they nest.
    fn needs_own_line(&self, cell: CellRef, context: Context, text: &str) -> bool {
        let item @ Value::Cells(head) = self.heap.cells[cell].value else { return false };
        self.width < WIDTH
            && context.indent.is_some()
            && !matches!(self.name_of(self.heap.cells[head].value), "lambda" | "λ")
            && !self.fits(item, context, text)
    }

    /// A long run of data goes on along its line, instead of taking a line for each item.
    fn fills_line(&self, cell: CellRef, context: Context, text: &str) -> bool {
        let item = self.heap.cells[cell].value;
        let is_number = matches!(item, Value::Float(_) | Value::Int(_));
        let is_atom = !matches!(item, Value::Cells(_) | Value::Block(_));
        let has_room =
            || text.bytes().rev().take(self.width).take_while(|&byte| byte != b'\n').count() + 8 < self.width;
        (is_number || (is_atom && context.is_data)) && !text.ends_with([')', '}', '{']) && has_room()
    }

    fn fits(&self, form: Value, context: Context, text: &str) -> bool {
        let room = self
            .width
            .saturating_sub(text.chars().rev().take(WIDTH).take_while(|&c| c != '\n').count())
            .max(20);
        let mut flat = String::new();
        self.write(Task::Form(form, Context { indent: None, ..context }), room, &mut flat, &mut |_, _| {});
        flat.len() <= room
    }

    fn write_atom(&self, atom: Value, context: Context, text: &mut String) {
        match atom {
            Value::Label(label) if !reads_as_label(self.heap.name(label)) => {
                text.push('#');
                print::write_quoted(self.heap.name(label).chars(), text);
            }
            Value::Native(native) if context.is_data || self.exact_builtins => {
                text.extend(["#'", self.heap.name(native.name())])
            }
            // Only a literal of hundreds of digits is infinite, and so is this one.
            Value::Float(number) if number.get().is_infinite() => {
                text.extend([if number.get() < 0.0 { "-1" } else { "1" }, &"0".repeat(309)]);
            }
            _ => text.push_str(&print::show(self.heap, atom, usize::MAX)),
        }
    }
}

/// The indentation of the text's last line, or the most if that line is already far too long.
fn last_indent(text: &str) -> usize {
    let tail = &text.as_bytes()[text.len().saturating_sub(4 * WIDTH)..];
    match tail.iter().rposition(|&byte| byte == b'\n') {
        Some(at) => tail[at + 1..].iter().take_while(|&&byte| byte == b' ').count(),
        None if tail.len() == text.len() => 0,
        None => MOST_INDENT,
    }
}

fn reads_as_label(name: &str) -> bool {
    let looks_numeric = name.strip_prefix('-').unwrap_or(name).starts_with(|c: char| c.is_ascii_digit());
    let is_marked = name.starts_with("#'") || name.starts_with("#!") || name.starts_with('\'');
    !(name.is_empty() || looks_numeric || is_marked || name.contains(|c| ends_word(Syntax::Lisp, c)))
}
