//! Follows values forward, to find those that nothing can call.

use super::inference::is_arithmetic;
use super::program::Program;
use super::recursion::body_of;
use super::tree::Node;
use rustc_hash::FxHashMap;

/// For each node, whether its value is surely dropped, printed or taken for a number.
pub fn never_called(program: &Program) -> Vec<bool> {
    let mut marks = vec![false; program.tree.nodes().len()];
    if let Some((last, others)) = program.tree.first_forms().split_last() {
        others.iter().for_each(|form| marks[form.index] = true);
        // The prompt, `-e` and a host's `eval` give their last value to someone.
        marks[last.index] = !program.machine.sources.get(last.span.source).name.starts_with('<');
    }
    spread_inwards(program, &mut marks);
    for body in bodies_with_uncalled_results(program, &marks) {
        let result = if body.is_block() { program.tree.items(body).last() } else { Some(body) };
        result.into_iter().for_each(|result| marks[result.index] = true);
    }
    spread_inwards(program, &mut marks);
    marks
}

fn spread_inwards(program: &Program, marks: &mut [bool]) {
    let tree = program.tree;
    for node in tree.nodes() {
        let unused = match (tree.items(node), program.builtin_call(node)) {
            ([others @ .., _], _) if node.is_block() => others,
            (_, Some((builtin, operands))) if builtin == "print" || is_arithmetic(builtin) => operands,
            (_, Some(("if" | "while", [_, code @ ..]))) if marks[node.index] => {
                let blocks = code.iter().filter(|it| it.is_block());
                blocks.filter_map(|it| tree.items(it).last()).for_each(|last| marks[last.index] = true);
                &[]
            }
            _ => &[],
        };
        unused.iter().for_each(|form| marks[form.index] = true);
    }
}

/// The functions that are called from outside themselves, and only where `marks` is set.
fn bodies_with_uncalled_results<'p>(program: &Program<'p>, marks: &[bool]) -> Vec<&'p Node> {
    let (tree, names) = (program.tree, &program.names);
    let mut verdicts: FxHashMap<&str, (&Node, bool)> = FxHashMap::default();
    for node in tree.nodes().iter().filter(|node| program.is_code(node)) {
        let Some(name) = names.label(node) else { continue };
        let &[meaning] = names.meanings(name) else { continue };
        let Some(body) = body_of(program, meaning) else { continue };
        let is_its_definition =
            tree.parent(node).and_then(|it| program.builtin_call(it)).is_some_and(|(builtin, operands)| {
                builtin == "define" && operands.first().is_some_and(|it| it.index == node.index)
            });
        let is_inside = node.span.source == body.span.source
            && (body.span.start..body.span.end).contains(&node.span.start);
        if !is_its_definition && !is_inside {
            verdicts.entry(name).or_insert((body, true)).1 &=
                tree.call_headed_by(node).is_some_and(|call| marks[call.index]);
        } else if tree.call_headed_by(node).is_some_and(|call| tree.call_headed_by(call).is_some()) {
            verdicts.insert(name, (body, false));
        }
    }
    verdicts.into_values().filter_map(|(body, is_uncalled)| is_uncalled.then_some(body)).collect()
}
