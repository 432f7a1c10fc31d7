//! Rewrites a module's functions, so that each call and each round of a loop pays for its instructions from a store of
//! fuel, and returns if it cannot. So no engine needs a way to interrupt a module, which a browser's lacks.

use super::sections::{Refusal, not_fausts};
use wasm_encoder::{BlockType, Encode, InstructionSink};
use wasmparser::{FuncType, FunctionBody, Operator, ValType};

/// The one global.
pub const FUEL: u32 = 0;
const COST_OF_A_CALL: i32 = 20;
const MOST_HELD: u32 = 64;

pub fn metered_body(body: &FunctionBody, kind: &FuncType, function_count: u32) -> Result<Vec<u8>, Refusal> {
    let result = match kind.results() {
        [] => None,
        [one @ (ValType::I32 | ValType::I64 | ValType::F32 | ValType::F64)] => Some(*one),
        _ => return Err(not_fausts("has a function that gives more than a number")),
    };
    let (bytes, start, mut operators) = (body.as_bytes(), body.range().start, body.get_operators_reader()?);
    let (mut code, mut held) = with_more_locals(body, kind)?;
    // Where each payment goes and what it is, and for each open block, the payment that covers it.
    let (mut payments, mut blocks) = (vec![(code.len(), 0)], vec![0]);
    while let Some(&payment) = blocks.last() {
        let (operator, at) = operators.read_with_offset()?;
        copy_instruction(&bytes[at - start..operators.original_position() - start], &mut code)?;
        held.follow(&operator, &mut code);
        payments[payment].1 += 1;
        match operator {
            Operator::Call { function_index } if function_index >= function_count => {
                return Err(not_fausts("lacks a function"));
            }
            Operator::Call { .. } => payments[payment].1 += COST_OF_A_CALL,
            Operator::Block { .. } | Operator::If { .. } => blocks.push(payment),
            Operator::Loop { .. } => {
                blocks.push(payments.len());
                payments.push((code.len(), 0));
            }
            Operator::End => _ = blocks.pop(),
            _ => {}
        }
    }
    operators.finish()?;
    let (mut metered, mut copied) = (Vec::new(), 0);
    for (at, cost) in payments {
        metered.extend(&code[std::mem::replace(&mut copied, at)..at]);
        pay(InstructionSink::new(&mut metered), cost, result);
    }
    Ok([&metered, &code[copied..]].concat())
}

/// The start of the new body, up to its instructions.
fn with_more_locals(body: &FunctionBody, kind: &FuncType) -> Result<(Vec<u8>, HeldIntegers), Refusal> {
    let (mut locals, mut code, mut count) = (body.get_locals_reader()?, Vec::new(), kind.params().len() as u32);
    let first = locals.original_position() - body.range().start;
    locals.get_count().saturating_add(1).encode(&mut code);
    for _ in 0..locals.get_count() {
        count = count.saturating_add(locals.read()?.0);
    }
    code.extend(&body.as_bytes()[first..locals.original_position() - body.range().start]);
    MOST_HELD.encode(&mut code);
    wasm_encoder::ValType::I32.encode(&mut code);
    let next_at = code.len();
    Ok((code, HeldIntegers { first_local: count, addresses: Vec::new(), zero_at: None, next_at }))
}

/// Faust loads the position of its delay lines anew for each, and an engine cannot know that storing a float has left
/// it alone. So an integer at a fixed address is held in a local, for as long as the code goes straight on.
struct HeldIntegers {
    first_local: u32,
    addresses: Vec<u64>,
    /// Where the last instruction starts, if it was `i32.const 0`.
    zero_at: Option<usize>,
    next_at: usize,
}

impl HeldIntegers {
    /// `code` ends in this operator.
    fn follow(&mut self, operator: &Operator, code: &mut Vec<u8>) {
        use Operator::*;
        let local = |index: usize| self.first_local.saturating_add(index as u32);
        match (operator, self.zero_at.take()) {
            (I32Const { value: 0 }, _) => self.zero_at = Some(self.next_at),
            (I32Load { memarg }, Some(zero_at)) => match self.addresses.iter().position(|&at| at == memarg.offset) {
                Some(index) => {
                    code.truncate(zero_at);
                    InstructionSink::new(code).local_get(local(index));
                }
                None if self.addresses.len() < MOST_HELD as usize => {
                    InstructionSink::new(code).local_tee(local(self.addresses.len()));
                    self.addresses.push(memarg.offset);
                }
                None => {}
            },
            (I32Store { .. } | I64Store { .. } | Call { .. } | Loop { .. } | Else | End, _) => self.addresses.clear(),
            _ => {}
        }
        self.next_at = code.len();
    }
}

/// Allowed are those of the first WebAssembly, but for what takes unbounded time or could reach the fuel.
fn copy_instruction(instruction: &[u8], code: &mut Vec<u8>) -> Result<(), Refusal> {
    const SATURATING: u8 = 0xFC;
    const F32_STORE: u8 = 0x38;
    const F64_STORE: u8 = 0x39;
    // A browser has no mode that flushes denormals. A number that is added and taken away leaves none to store.
    let (mut sink, flushes) = (InstructionSink::new(code), cfg!(target_family = "wasm"));
    match instruction {
        // A conversion to a whole number would trap on a large one, which it does not in Faust's other forms.
        [to_i32 @ 0xA8..=0xAB] => return copy_instruction(&[SATURATING, to_i32 - 0xA8], code),
        [F32_STORE, ..] if flushes => _ = sink.f32_const(1e-20.into()).f32_add().f32_const(1e-20.into()).f32_sub(),
        [F64_STORE, ..] if flushes => _ = sink.f64_const(1e-100.into()).f64_add().f64_const(1e-100.into()).f64_sub(),
        [0x00..=0x05 | 0x0B..=0x10 | 0x1A | 0x1B | 0x20..=0x22 | 0x28..=0x3F | 0x41..=0xC4, ..]
        | [SATURATING, 0..=7] => {}
        _ => return Err(not_fausts("has instructions beyond arithmetic")),
    }
    code.extend(instruction);
    Ok(())
}

fn pay(mut code: InstructionSink, cost: i32, result: Option<ValType>) {
    code.global_get(FUEL).i32_const(cost).i32_lt_s().if_(BlockType::Empty).i32_const(-1).global_set(FUEL);
    match result {
        Some(ValType::I32) => code.i32_const(0),
        Some(ValType::I64) => code.i64_const(0),
        Some(ValType::F32) => code.f32_const(0.0.into()),
        Some(_) => code.f64_const(0.0.into()),
        None => &mut code,
    };
    code.return_().end().global_get(FUEL).i32_const(cost).i32_sub().global_set(FUEL);
}
