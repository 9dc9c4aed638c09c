//! The breakpoints that the editor has asked for, which it may do before there is a program.

use super::places::Conventions;
use super::{Adapter, Outcome, parsed};
use cellisp_frontend::identity;
use cellisp_watch::stepper::{Debugger, Point, Trigger};
use dap_types::{
    DataBreakpointInfoArguments, SetBreakpointsArguments, SetDataBreakpointsArguments,
    SetExceptionBreakpointsArguments, SetFunctionBreakpointsArguments,
};
use serde_json::{Value as Json, json};

/// Each filter's name, its label, and whether it starts on.
pub const FILTERS: [(&str, &str, bool); 3] = [
    ("uncaught", "Errors that end the program", true),
    ("caught", "Errors that are caught", false),
    ("end", "The end of the program", false),
];

/// A breakpoint as it will be used, and as it is described to the editor.
fn settled(asked: &Point, debugger: Option<&Debugger>, conventions: Conventions) -> (Point, Json) {
    let Trigger::Line(file, wanted) = &asked.trigger else {
        return (asked.clone(), json!({"id": asked.id, "verified": true}));
    };
    let unread = || if file.is_file() { Ok(*wanted) } else { Err("There is no such file.") };
    let verdict = debugger.map_or_else(unread, |debugger| debugger.line_for(file, *wanted));
    // One that seems out of reach stays set, because a program can compute the path that it imports.
    let line = verdict.unwrap_or(*wanted);
    let described = json!({"id": asked.id, "verified": verdict.is_ok(), "message": verdict.err(), "line": conventions.their_line(line)});
    (Point { trigger: Trigger::Line(file.clone(), line), ..asked.clone() }, described)
}

impl Adapter<'_> {
    fn replace(
        &mut self,
        is_replaced: impl Fn(&Trigger) -> bool,
        new: Vec<(Trigger, Option<String>)>,
    ) -> Outcome {
        self.breakpoints.retain(|point| !is_replaced(&point.trigger));
        let mut described = Vec::new();
        for (trigger, condition) in new {
            self.last_breakpoint += 1;
            let point = Point {
                id: self.last_breakpoint,
                trigger,
                condition: condition.filter(|it| !it.trim().is_empty()),
            };
            described.push(settled(&point, self.debugger.as_ref(), self.conventions).1);
            self.breakpoints.push(point);
        }
        self.arm();
        Ok(json!({"breakpoints": described}))
    }

    fn arm(&mut self) {
        let Some(debugger) = &mut self.debugger else { return };
        debugger.points =
            self.breakpoints.iter().map(|it| settled(it, Some(debugger), self.conventions).0).collect();
        debugger.stops_at_caught_errors = self.filters.iter().any(|filter| filter == "caught");
    }

    /// Hands a program that has just been read the breakpoints so far, and tells the editor of any that move.
    pub(super) fn settle_early_breakpoints(&mut self) {
        self.arm();
        for point in &self.breakpoints {
            let [before, now] =
                [None, self.debugger.as_ref()].map(|debugger| settled(point, debugger, self.conventions).1);
            if before != now {
                self.client.event("breakpoint", json!({"reason": "changed", "breakpoint": now}));
            }
        }
    }

    pub(super) fn set_line_breakpoints(&mut self, arguments: Json) -> Outcome {
        let SetBreakpointsArguments { source, breakpoints, lines, .. } = parsed(arguments)?;
        let (conventions, path) = (self.conventions, source.path.ok_or("a breakpoint has to be in a file")?);
        let file = identity(&conventions.our_path(&path));
        let wanted: Vec<_> = match breakpoints {
            Some(breakpoints) => breakpoints.into_iter().map(|it| (it.line, it.condition)).collect(),
            None => lines.into_iter().flatten().map(|line| (line, None)).collect(),
        };
        let new = wanted
            .into_iter()
            .map(|(line, condition)| (Trigger::Line(file.clone(), conventions.our_line(line)), condition));
        self.replace(|old| matches!(old, Trigger::Line(other, _) if *other == file), new.collect())
    }

    pub(super) fn set_function_breakpoints(&mut self, arguments: Json) -> Outcome {
        let wanted = parsed::<SetFunctionBreakpointsArguments>(arguments)?.breakpoints.into_iter();
        self.replace(
            |old| matches!(old, Trigger::Call(_)),
            wanted.map(|it| (Trigger::Call(it.name.trim().into()), it.condition)).collect(),
        )
    }

    pub(super) fn data_breakpoint_info(&self, arguments: Json) -> Outcome {
        let DataBreakpointInfoArguments { name, variables_reference, .. } = parsed(arguments)?;
        let is_variable =
            variables_reference.is_none_or(|it| self.stop.holder(it).is_ok_and(|holder| holder.is_scope()));
        Ok(match is_variable {
            true => {
                json!({"dataId": name, "description": format!("each value that {name} gets"), "accessTypes": ["write"]})
            }
            false => json!({"dataId": null, "description": "Only a variable can be watched."}),
        })
    }

    pub(super) fn set_data_breakpoints(&mut self, arguments: Json) -> Outcome {
        let wanted = parsed::<SetDataBreakpointsArguments>(arguments)?.breakpoints.into_iter();
        self.replace(
            |old| matches!(old, Trigger::Watch(_)),
            wanted.map(|it| (Trigger::Watch(it.data_id), it.condition)).collect(),
        )
    }

    pub(super) fn set_filters(&mut self, arguments: Json) -> Outcome {
        self.filters = parsed::<SetExceptionBreakpointsArguments>(arguments)?.filters;
        self.arm();
        let known =
            self.filters.iter().map(|filter| json!({"verified": FILTERS.iter().any(|it| it.0 == filter)}));
        Ok(json!({"breakpoints": known.collect::<Vec<_>>()}))
    }
}
