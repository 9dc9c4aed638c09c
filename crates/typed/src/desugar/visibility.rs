//! Which variables the source has at each place.
//!
//! A function's variables all have slots in one scope, where a value outlasts its loop, pattern or
//! block. Only a debugger can see that, so only a debugger has the program desugared again to learn this.

use super::Desugarer;
use super::scope::Variable;
use cellisp_core::heap::Label;
use cellisp_core::source::{SourceId, Span};
use std::cmp::Reverse;
use std::collections::BTreeMap;

/// Some variables, by the position in `Visibility::links` of the innermost.
type Chain = Option<usize>;

#[derive(Default)]
pub struct Visibility {
    /// The variables before and after each piece of source. A piece sorts after those around it.
    pieces: BTreeMap<(SourceId, u32, Reverse<u32>), [Chain; 2]>,
    /// A variable, and those outside it. Neighbouring pieces share nearly all of theirs.
    links: Vec<(Label, Chain)>,
    /// The links of the latest chain, outermost first.
    latest: Vec<usize>,
}

impl Visibility {
    /// True also where nothing is known about the place.
    pub fn has(&self, variable: Label, span: Span, is_after: bool) -> bool {
        let earlier = self.pieces.range((span.source, 0, Reverse(u32::MAX))..=key(span));
        let Some((&found, chains)) = earlier.rev().find(|((_, _, end), _)| end.0 >= span.end) else {
            return true;
        };
        // What is only a part of a piece may finish long before the piece does.
        let chain = chains[usize::from(is_after && found == key(span))];
        std::iter::successors(chain, |&link| self.links[link].1).any(|link| self.links[link].0 == variable)
    }

    fn chain(&mut self, variables: &[Variable]) -> Chain {
        let labels =
            || variables.iter().filter(|variable| !variable.has_ended).map(|variable| variable.label);
        let shared = self
            .latest
            .iter()
            .zip(labels())
            .take_while(|&(&link, label)| self.links[link].0 == label)
            .count();
        self.latest.truncate(shared);
        for label in labels().skip(shared) {
            self.links.push((label, self.latest.last().copied()));
            self.latest.push(self.links.len() - 1);
        }
        self.latest.last().copied()
    }
}

fn key(span: Span) -> (SourceId, u32, Reverse<u32>) {
    (span.source, span.start, Reverse(span.end))
}

impl Desugarer<'_, '_> {
    /// Desugars every definition, only to learn where each variable is in scope.
    pub fn visibility(mut self) -> Visibility {
        self.visibility = Some(Visibility::default());
        let mut this = self.with_every_definition();
        this.define_wanted();
        this.visibility.unwrap_or_default()
    }

    /// Notes that the present variables are those of a piece of source.
    #[inline]
    pub(super) fn note_variables_in(&mut self, span: Span) {
        if let Some(visibility) = &mut self.visibility {
            let chain = visibility.chain(&self.context.variables);
            visibility.pieces.insert(key(span), [chain; 2]);
        }
    }

    /// Notes that a piece of source leaves the present variables behind.
    #[inline]
    pub(super) fn note_variables_after(&mut self, span: Span) {
        if let Some(visibility) = &mut self.visibility {
            let chain = visibility.chain(&self.context.variables);
            visibility.pieces.entry(key(span)).or_insert([chain; 2])[1] = chain;
        }
    }
}
