//! What a run has done so far, kept by step: its output, and the sizes of its stack and heap.

use crate::inspection::{Sight, objects};
use cellisp_core::eval::{Event, Machine, Notice};
use serde_json::{Value as Json, json};
use std::cell::RefCell;
use std::io::{self, Write};
use std::rc::Rc;

const MOST_KEPT_BYTES: usize = 32 << 20;
const MOST_SHOWN_BYTES: usize = 20_000;
const MOST_SAMPLES: usize = 1024;

#[derive(Clone, Default)]
struct Transcript(Rc<RefCell<Vec<u8>>>);

impl Write for Transcript {
    fn write(&mut self, more: &[u8]) -> io::Result<usize> {
        let mut bytes = self.0.borrow_mut();
        let room = MOST_KEPT_BYTES - bytes.len();
        bytes.extend(&more[..more.len().min(room)]);
        Ok(more.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// The greatest of each figure over a stretch of steps.
#[derive(Clone, Copy, Default)]
struct Sample {
    calls: usize,
    objects: usize,
    collects: bool,
}

impl Sample {
    fn and(self, other: Sample) -> Sample {
        let (calls, objects) = (self.calls.max(other.calls), self.objects.max(other.objects));
        Sample { calls, objects, collects: self.collects || other.collects }
    }
}

pub struct Chronicle {
    /// The latest step that the run has reached.
    pub furthest: u64,
    transcript: Transcript,
    /// Each step at which the transcript was longer than before, with its length.
    growth: Vec<(u64, usize)>,
    samples: Vec<Sample>,
    steps_in_a_sample: u64,
}

impl Chronicle {
    /// Takes over the machine's output.
    pub fn new(machine: &Machine) -> Chronicle {
        let (transcript, mut world) = (Transcript::default(), machine.world.borrow_mut());
        (world.stdout, world.stderr) = (Box::new(transcript.clone()), Box::new(transcript.clone()));
        Chronicle { furthest: 0, transcript, growth: Vec::new(), samples: Vec::new(), steps_in_a_sample: 1 }
    }

    /// Must be shown every step at least once, the first time in order.
    pub fn follow(&mut self, machine: &Machine, event: Event, sight: Sight) {
        if sight.step <= self.furthest {
            return;
        }
        self.furthest = sight.step;
        let length = self.transcript.0.borrow().len();
        if length > self.growth.last().map_or(0, |grown| grown.1) {
            self.growth.push((sight.step, length));
        }
        if (sight.step - 1) & (self.steps_in_a_sample - 1) == 0 {
            if self.samples.len() == MOST_SAMPLES {
                self.samples = self.samples.chunks(2).map(|two| two[0].and(two[1])).collect();
                self.steps_in_a_sample *= 2;
            }
            self.samples.push(Sample::default());
        }
        let collects = sight.is_stop && matches!(event, Event::Notice(Notice::Collect(_)));
        if let Some(last) = self.samples.last_mut() {
            *last = last.and(Sample { calls: sight.calls, objects: objects(&machine.heap), collects });
        }
    }

    fn length_at(&self, step: u64) -> usize {
        let count = self.growth.partition_point(|grown| grown.0 <= step);
        count.checked_sub(1).map_or(0, |last| self.growth[last].1)
    }

    /// The end of what had been printed by a step, or by the end of the run.
    pub fn output(&self, step: Option<u64>) -> String {
        let bytes = self.transcript.0.borrow();
        let end = step.map_or(bytes.len(), |step| self.length_at(step));
        let start = end.saturating_sub(MOST_SHOWN_BYTES);
        let lead = if start > 0 { "…" } else { "" };
        let tail =
            if end == MOST_KEPT_BYTES { "\n… The output from here on is too long to keep." } else { "" };
        format!("{lead}{}{tail}", String::from_utf8_lossy(&bytes[start..end]))
    }

    /// The figures for a timeline, evenly spaced over the steps so far.
    pub fn profile(&self) -> Json {
        let series = |figure: fn(&Sample) -> usize| self.samples.iter().map(figure).collect::<Vec<_>>();
        json!({"calls": series(|it| it.calls), "objects": series(|it| it.objects), "collections": series(|it| it.collects.into())})
    }
}
