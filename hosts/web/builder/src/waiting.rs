//! A browser ends a page whose own thread waits, as Rust's locks do whenever another thread happens to hold them.
//!
//! So each wait becomes a call that returns at once, as if the value had changed, and the lock tries again. Workers
//! set the exported `mayWait`, and get the real wait.

use walrus::ir::{AtomicWait, Call, Instr, InstrLocId, Value, VisitorMut, dfs_pre_order_mut};
use walrus::{ConstExpr, FunctionBuilder, FunctionId, Module, ValType};

const NOT_EQUAL: i32 = 1;

pub fn spin_unless_allowed(module: &mut Module) {
    let may_wait = module.globals.add_local(ValType::I32, true, false, ConstExpr::Value(Value::I32(0)));
    module.exports.add("mayWait", may_wait);
    let mut waits = Vec::new();
    for_each_instruction(module, |instruction| waits.extend(as_wait(instruction).cloned()));

    let mut replacements: Vec<FunctionId> = Vec::new();
    for wait in waits {
        let parameters = [ValType::I32, if wait.sixty_four { ValType::I64 } else { ValType::I32 }, ValType::I64];
        let locals = parameters.map(|kind| module.locals.add(kind));
        let mut function = FunctionBuilder::new(&mut module.types, &parameters, &[ValType::I32]);
        function.func_body().global_get(may_wait).if_else(
            ValType::I32,
            |allowed| _ = allowed.local_get(locals[0]).local_get(locals[1]).local_get(locals[2]).instr(wait),
            |forbidden| _ = forbidden.i32_const(NOT_EQUAL),
        );
        replacements.push(function.finish(locals.into(), &mut module.funcs));
    }
    // The replacements come last, so their own waits are left when the list runs out.
    let mut replacements = replacements.into_iter();
    for_each_instruction(module, |instruction| {
        if let Some(func) = as_wait(instruction).and_then(|_| replacements.next()) {
            *instruction = Call { func }.into();
        }
    });
}

fn as_wait(instruction: &Instr) -> Option<&AtomicWait> {
    if let Instr::AtomicWait(wait) = instruction { Some(wait) } else { None }
}

fn for_each_instruction(module: &mut Module, visit: impl FnMut(&mut Instr)) {
    struct Visitor<Visit>(Visit);

    impl<Visit: FnMut(&mut Instr)> VisitorMut for Visitor<Visit> {
        fn visit_instr_mut(&mut self, instruction: &mut Instr, _: &mut InstrLocId) {
            self.0(instruction);
        }
    }
    let mut visitor = Visitor(visit);
    for (_, function) in module.funcs.iter_local_mut() {
        dfs_pre_order_mut(&mut visitor, function, function.entry_block());
    }
}
