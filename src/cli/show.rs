//! `cellisp show`: the stages of reading a program.

use super::options::Stage;
use super::session::Session;
use crate::stages;
use anyhow::Result;
use cellisp_core::source::Source;
use cellisp_frontend::Purpose;

pub fn stage(session: &mut Session, stage: Stage, source: Source, purpose: Purpose) -> Result<String> {
    if let Stage::Tokens = stage {
        return stages::tokens(&mut session.interpreter, source).map_err(|halt| session.ending(&halt));
    }
    let forms = session.read(source, purpose)?;
    Ok(match stage {
        Stage::Cells => stages::cells(&mut session.interpreter.machine.heap, &forms),
        _ => stages::core(&session.interpreter, &forms),
    })
}
