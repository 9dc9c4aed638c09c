//! The requests that look at a stopped program.

use super::{Adapter, Outcome, State, parsed};
use cellisp_core::source::SourceId;
use cellisp_watch::stepper::{Debugger, Holder, Part, StackFrame};
use dap_types::{
    EvaluateArguments, EvaluateArgumentsContext, ScopesArguments, SourceArguments, StackTraceArguments,
    VariablesArguments, VariablesArgumentsFilter,
};
use serde_json::{Value as Json, json};

/// For an editor that asks for all of them.
const MOST_ROWS: usize = 5000;
/// The terminal stepper's commands that the console has too, and whether each takes an argument.
const COMMANDS: [(&str, bool); 5] =
    [("why", true), ("alive", true), ("cells", true), ("heap", false), ("goto", false)];

/// What the editor may ask about by number, until the run moves. No number is used twice.
#[derive(Default)]
pub struct Stop {
    frames: Vec<StackFrame>,
    holders: Vec<Holder>,
    numbers_before: [usize; 2],
    /// The error that this stop is for, its full report, and whether it is caught.
    pub error: Option<(String, String, bool)>,
    /// This stop is for the end of the run.
    pub is_final: bool,
}

fn numbered<T>(items: &[T], before: usize, number: u64) -> Result<&T, String> {
    let item = (number as usize).checked_sub(before + 1).and_then(|at| items.get(at));
    item.ok_or_else(|| format!("nothing has the number {number} at this stop"))
}

impl Stop {
    pub fn next(&self, debugger: &Debugger) -> Stop {
        // Numbers have to fit in 31 bits.
        let numbers_before =
            [self.numbers_before[0] + self.frames.len(), self.numbers_before[1] + self.holders.len()]
                .map(|it| it % (1 << 30));
        Stop { frames: debugger.frames(), holders: Vec::new(), numbers_before, error: None, is_final: false }
    }

    fn frame(&self, number: u64) -> Result<&StackFrame, String> {
        numbered(&self.frames, self.numbers_before[0], number)
    }

    pub fn holder(&self, number: u64) -> Result<&Holder, String> {
        numbered(&self.holders, self.numbers_before[1], number)
    }

    fn number_for(&mut self, holder: Option<Holder>) -> usize {
        holder.map_or(0, |holder| {
            self.holders.push(holder);
            self.numbers_before[1] + self.holders.len()
        })
    }

    fn described(&mut self, Part { name, text, holder, length }: Part, text_member: &str) -> Json {
        json!({"name": name, text_member: text, "variablesReference": self.number_for(holder), "indexedVariables": length})
    }
}

fn page(start: Option<u64>, count: Option<u64>) -> std::ops::Range<usize> {
    let start = start.unwrap_or(0) as usize;
    start..start.saturating_add(count.filter(|&count| count > 0).map_or(MOST_ROWS, |count| count as usize))
}

impl Adapter<'_> {
    pub(super) fn stopped(&mut self) -> Result<(&mut Debugger, &mut Stop), String> {
        match (&mut self.debugger, self.state) {
            (Some(debugger), State::Stopped) => Ok((debugger, &mut self.stop)),
            (_, State::Running) => Err("the program is running; pause it first".into()),
            (_, State::Ended) => Err("the program has ended".into()),
            _ => Err("the program has not started".into()),
        }
    }

    pub(super) fn stack_trace(&mut self, arguments: Json) -> Outcome {
        let (StackTraceArguments { start_frame, levels, .. }, conventions) =
            (parsed(arguments)?, self.conventions);
        let ((debugger, stop), wanted) = (self.stopped()?, page(start_frame, levels));
        let rows = stop.frames.iter().enumerate().take(wanted.end).skip(wanted.start).map(|(at, frame)| {
            let place =
                frame.place.and_then(|span| Some(conventions.place(debugger.source(span.source)?, span)));
            let mut row = place.unwrap_or(json!({"line": 0, "column": 0, "presentationHint": "subtle"}));
            (row["id"], row["name"]) =
                ((stop.numbers_before[0] + at + 1).into(), debugger.name_of(frame).into());
            row
        });
        Ok(json!({"stackFrames": rows.collect::<Vec<_>>(), "totalFrames": stop.frames.len()}))
    }

    pub(super) fn scopes(&mut self, arguments: Json) -> Outcome {
        let (ScopesArguments { frame_id }, (debugger, stop)) = (parsed(arguments)?, self.stopped()?);
        let scopes = debugger.scopes_of(stop.frame(frame_id)?).into_iter().map(|(name, holder)| {
            let hint = (name == "Locals").then_some("locals");
            json!({"name": name, "presentationHint": hint, "variablesReference": stop.number_for(Some(holder)), "expensive": false})
        });
        Ok(json!({"scopes": scopes.collect::<Vec<_>>()}))
    }

    pub(super) fn variables(&mut self, arguments: Json) -> Outcome {
        let (VariablesArguments { variables_reference, filter, start, count, .. }, (debugger, stop)) =
            (parsed(arguments)?, self.stopped()?);
        let are_named = filter.map(|filter| filter == VariablesArgumentsFilter::Named);
        let (parts, more) =
            debugger.parts_of(stop.holder(variables_reference)?, are_named, page(start, count));
        let mut rows: Vec<Json> = parts.into_iter().map(|part| stop.described(part, "value")).collect();
        let is_cut = more > 0 && count.is_none_or(|count| count == 0);
        rows.extend(
            is_cut
                .then(|| json!({"name": "…", "value": format!("and {more} more"), "variablesReference": 0})),
        );
        Ok(json!({"variables": rows}))
    }

    pub(super) fn evaluate(&mut self, arguments: Json) -> Outcome {
        let EvaluateArguments { expression, frame_id, context, .. } = parsed(arguments)?;
        let (client, (debugger, stop), line) = (self.client.clone(), self.stopped()?, expression.trim());
        let frame = frame_id.map_or(Ok(stop.frames.first()), |number| stop.frame(number).map(Some))?;
        let (word, rest) = line.split_once(' ').unwrap_or((line, ""));
        // A variable may have a command's name, as in `why + 1`.
        let is_operand = rest.trim_start().starts_with(['+', '-', '*', '/', '=', '!', '<', '>', '&']);
        let is_command =
            COMMANDS.iter().any(|&(name, needs_more)| name == word && !(needs_more && rest.is_empty()));
        let is_console = context.is_none_or(|it| it == EvaluateArgumentsContext::Repl);
        let is_variable = rest.is_empty() && is_command && debugger.evaluate(line, frame).is_ok();
        if is_command && !is_operand && !is_variable && (is_console || word != "goto") {
            let answer = debugger.command(line, frame)?;
            self.after_response.extend((word == "goto").then_some(super::Next::Stop("goto")));
            return Ok(json!({"result": answer, "variablesReference": 0}));
        }
        let (part, printed) = debugger.evaluate(line, frame)?;
        client.say("console", if is_console { &printed } else { "" });
        let mut result = stop.described(part, "result");
        result["name"].take();
        Ok(result)
    }

    pub(super) fn exception_info(&mut self) -> Outcome {
        let (message, report, is_caught) =
            self.stopped()?.1.error.clone().ok_or("the program has not stopped at an error")?;
        let mode = if is_caught { "always" } else { "unhandled" };
        Ok(
            json!({"exceptionId": "error", "description": message, "breakMode": mode, "details": {"stackTrace": report}}),
        )
    }

    pub(super) fn source(&mut self, arguments: Json) -> Outcome {
        let number = parsed::<SourceArguments>(arguments)?
            .source_reference
            .checked_sub(1)
            .and_then(|it| it.try_into().ok());
        let source = self
            .debugger
            .as_ref()
            .zip(number)
            .and_then(|(debugger, number)| debugger.source(SourceId(number)));
        Ok(json!({"content": &*source.ok_or("there is no such source")?.text}))
    }
}
