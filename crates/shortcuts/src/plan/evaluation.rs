//! `eval` of a name, or of one of the few forms that it has often been given. Those run in place, behind a check.

use super::{Form, Planner};
use crate::assumptions::Assumption;
use crate::evaluated::Resolved;
use crate::exits::{Target, Work};
use crate::instruction::{Op, Operand, Reg, Sight};
use crate::quick;
use cellisp_core::heap::Value;

impl Planner<'_> {
    pub(super) fn evaluation(&mut self, form: Form) -> Option<()> {
        self.assumptions.made.insert(Assumption::Evaluates(form.site));
        let kept = self.assumptions.evaluated.kept_at(form.site).to_vec();
        let sight = self.sight(form.operands[0]);
        (sight.is_some() || !kept.is_empty()).then_some(())?;
        if !kept.is_empty() {
            self.make_passed_blocks();
        }
        let given = self.scratch();
        self.hold(form.operands[0]);
        self.try_forms(form, given, &kept, sight.as_ref());
        Some(())
    }

    fn try_forms(&mut self, form: Form, given: Reg, kept: &[Resolved], sight: Option<&Sight>) {
        let Some((&(first, template), others)) = kept.split_first().filter(|_| self.has_room_for_copies())
        else {
            return self.read_by_name(form, given, sight.cloned());
        };
        let is_other = self.mark();
        let verdict = self.verdict(Target::branch(false, is_other).sink);
        self.emit_sure(Op::IsForm(given, verdict, first));
        self.branches(is_other, true, form.target, |this, is_it| {
            this.top = usize::from(given) + usize::from(!is_it);
            if !is_it {
                return this.try_forms(form, given, others, sight);
            }
            this.owed += 3;
            this.sequence(form.site, this.machine.heap.templates[template].entry, form.target);
        });
    }

    /// Any form but a name takes the exit.
    fn read_by_name(&mut self, Form { site, native, target, .. }: Form, given: Reg, sight: Option<Sight>) {
        let work = Work::Call([Operand::Constant(Value::Native(native)), Operand::Reg(given)].into());
        self.leaf(site, given.into(), work, target, |this, sink| {
            let Some(sight) = sight else { return this.emit(Op::Leave) };
            let name = this.reserve();
            let is_label = quick!(|_, form| matches!(form, Value::Label(_)).then_some(form));
            let check = this.quick_op(is_label, name, &[Operand::Reg(given)]);
            let into = this.result_register(sink);
            this.emit(check);
            this.emit(Op::Named { into, name, sight });
            this.owed += 3;
            this.test(into, sink);
        });
    }
}
