//! A graph as WebAssembly. `run` makes a block, and gives 0, [`BLOWN_UP`], or one more than the number of a shortfall.
//!
//! ```text
//! for each run:
//!     load the states
//!     until the block ends:
//!         work out what does not vary by sample
//!         for the rest of the block, or for one frame while an inlet glides:
//!             work out all else, and move the states and the delay lines on
//!     store the states
//! ```

use super::graph::{Action, Given, Graph, Operation, Scalar};
use super::layout::{CONTROLS_AT, Layout, Store};
use crate::glide::Glide;
use platform::{Import, Module};
use wasm_encoder::ValType::{F64, I32, I64};
use wasm_encoder::{BlockType, ConstExpr, EntityType, Function, InstructionSink, MemArg};

/// With this, `run` only clears what lasts.
pub const CLEAR: i32 = 1;
pub const BLOWN_UP: i32 = -1;
/// What lasts is 0 below this, because a browser has no mode that flushes denormals.
const NEGLIGIBLE: f64 = 1e-100;

// The locals. Those of the states and the operations follow.
const ARGUMENT: u32 = 0;
const RUN: u32 = 1;
const RUN_AT: u32 = 2;
const FRAME: u32 = 3;
const LAST_FRAME: u32 = 4;
const TROUBLE: u32 = 5;
/// The low bits of the count of frames.
const POSITION: u32 = 6;
const START: u32 = 7;
const BITS: u32 = 8;
const SPARE: u32 = 9;
/// 0, until something that is not finite has been stored.
const POISON: u32 = 10;
const FIRST_STATE: u32 = 11;

struct Emitter<'a> {
    graph: &'a Graph,
    layout: &'a Layout,
    function: Function,
    /// By operation.
    locals: Vec<u32>,
    imports: Vec<&'static str>,
}

pub fn module(graph: &Graph, needed: &[usize], layout: &Layout) -> Module {
    let (mut types, mut locals) =
        (vec![I32, I32, I32, I32, I32, I32, I64, I64, F64, F64], vec![0; graph.operations.len()]);
    types.extend(graph.states.iter().map(|_| F64));
    for &number in needed {
        types.push(if gives_whole(graph.operations[number].action) { I32 } else { F64 });
        locals[number] = types.len() as u32;
    }
    let function = Function::new_with_locals_types(types);
    let mut emitter = Emitter { graph, layout, function, locals, imports: Vec::new() };
    emitter.run(needed);

    let mut types = wasm_encoder::TypeSection::new();
    types.ty().function([I32], [I32]);
    types.ty().function([F64], [F64]);
    types.ty().function([F64, F64], [F64]);
    let (mut import_section, mut imports) = (wasm_encoder::ImportSection::new(), Vec::new());
    for (name, import) in emitter.imports.iter().filter_map(|name| Some((name, crate::maths::import(name)?))) {
        import_section.import("env", name, EntityType::Function(if let Import::Double(_) = import { 1 } else { 2 }));
        imports.push(import);
    }
    let constants = graph.constants.iter().flat_map(|constant| constant.to_le_bytes());
    let constants_at = ConstExpr::i32_const(layout.constants_at as i32);
    let mut module = wasm_encoder::Module::new();
    module.section(&types).section(&import_section).section(wasm_encoder::FunctionSection::new().function(0));
    module.section(&crate::memory_of(layout.bytes())).section(&crate::exports_with(imports.len() as u32));
    module.section(wasm_encoder::CodeSection::new().function(&emitter.function));
    module.section(wasm_encoder::DataSection::new().active(0, &constants_at, Vec::from_iter(constants)));
    Module { bytes: module.finish(), imports }
}

fn gives_whole(action: Action) -> bool {
    action.gives_truth() || matches!(action, Action::Index(_))
}

fn at(offset: usize) -> MemArg {
    MemArg { offset: offset as u64, align: 2, memory_index: 0 }
}

impl Emitter<'_> {
    fn code(&mut self) -> InstructionSink<'_> {
        self.function.instructions()
    }

    fn run(&mut self, needed: &[usize]) {
        let (graph, layout) = (self.graph, self.layout);
        let (block, runs, runs_at) = (layout.block as i32, layout.runs as i32, layout.runs_at as i32);
        let states = || (0..graph.states.len()).map(|state| (FIRST_STATE + state as u32, at(8 * state)));
        self.code().local_get(ARGUMENT).i32_const(CLEAR).i32_eq().if_(BlockType::Empty);
        self.code().i32_const(runs_at).i32_const(0).i32_const(layout.bytes() as i32 - runs_at).memory_fill(0);
        self.code().i32_const(0).return_().end();
        self.given(Given::Start).i64_trunc_sat_f64_s().local_set(START).i32_const(runs_at).local_set(RUN_AT);

        self.code().loop_(BlockType::Empty).i32_const(0).local_set(FRAME);
        states().for_each(|(local, place)| _ = self.code().local_get(RUN_AT).f64_load(place).local_set(local));
        self.code().loop_(BlockType::Empty).local_get(FRAME).i32_const(block - 1);
        self.given(Given::IsGliding).f64_const(0.0.into()).f64_ne().select().local_set(LAST_FRAME);
        let (by_sample, by_block): (Vec<usize>, Vec<usize>) =
            needed.iter().partition(|&&number| graph.operations[number].varies_by_sample);
        by_block.into_iter().for_each(|number| self.operation(number));

        self.code()
            .loop_(BlockType::Empty)
            .local_get(START)
            .i32_wrap_i64()
            .local_get(FRAME)
            .i32_add()
            .local_set(POSITION);
        by_sample.into_iter().for_each(|number| self.operation(number));
        for (line, store) in graph.lines.iter().zip(&layout.lines) {
            self.code().local_get(POSITION);
            self.address_in_line(store);
            self.number(line.next);
            self.flush().f64_store(at(store.at));
        }
        // Each `State` operation has a copy, so the order does not matter.
        graph.states.iter().zip(FIRST_STATE..).for_each(|(state, local)| _ = self.number(state.next).local_set(local));
        self.code()
            .local_get(FRAME)
            .i32_const(1)
            .i32_add()
            .local_tee(FRAME)
            .local_get(LAST_FRAME)
            .i32_le_s()
            .br_if(0)
            .end();
        self.code().local_get(FRAME).i32_const(block).i32_lt_s().br_if(0).end();

        for (local, place) in states() {
            self.code().local_get(RUN_AT).local_get(local);
            self.flush().f64_store(place);
        }
        self.code().local_get(RUN_AT).i32_const(layout.run_bytes as i32).i32_add().local_set(RUN_AT);
        self.code().local_get(RUN).i32_const(1).i32_add().local_tee(RUN).i32_const(runs).i32_lt_s().br_if(0).end();
        self.code()
            .local_get(TROUBLE)
            .i32_const(BLOWN_UP)
            .local_get(POISON)
            .f64_const(0.0.into())
            .f64_eq()
            .select()
            .end();
    }

    fn operation(&mut self, number: usize) {
        let Operation { action, operands: [a, b, c], .. } = self.graph.operations[number];
        let layout = self.layout;
        match action {
            Action::Given(given) => _ = self.given(given),
            Action::Frame => _ = self.code().local_get(FRAME).f64_convert_i32_s(),
            Action::Run => _ = self.code().local_get(RUN).f64_convert_i32_s(),
            Action::Control => self.control(a),
            Action::Sound => _ = self.address_of_sound(a).f32_load(at(layout.sound_at)).f64_promote_f32(),
            Action::SetSound => {
                self.address_of_sound(a);
                self.number(b).f32_demote_f64().f32_store(at(layout.sound_at));
            }
            Action::Constant(first) => {
                _ = self.whole(a).i32_const(3).i32_shl().f64_load(at(layout.constants_at + 8 * first))
            }
            Action::State(state) => _ = self.code().local_get(FIRST_STATE + state as u32),
            Action::Past(line) => {
                self.code().local_get(POSITION);
                self.whole(a).i32_sub();
                self.address_in_line(&layout.lines[line]).f64_load(at(layout.lines[line].at));
            }
            Action::Read(table, _) => _ = self.address_in_table(a).f64_load(at(layout.tables[table].at)),
            Action::Write(table) => {
                self.address_in_table(a);
                self.number(b);
                self.flush().f64_store(at(layout.tables[table].at));
            }
            Action::Random(seed) => self.random(seed),
            Action::Shortfall(which) => {
                self.code().i32_const(which as i32 + 1).local_get(TROUBLE);
                self.truth(a).local_get(TROUBLE).i32_eqz().i32_and().select().local_set(TROUBLE);
            }
            Action::Index(most) => {
                let (local, most) = (self.locals[number], most as i32);
                self.number(a).i32_trunc_sat_f64_s().local_tee(local).i32_const(most);
                self.code().local_get(local).i32_const(most).i32_lt_u().select();
            }
            Action::Select => {
                self.numbers([b, c]);
                self.truth(a).select();
            }
            Action::Call(name) => self.call(name, [a, b]),
            Action::Negate => _ = self.number(a).f64_neg(),
            Action::Abs => _ = self.number(a).f64_abs(),
            Action::Sqrt => _ = self.number(a).f64_sqrt(),
            Action::Floor => _ = self.number(a).f64_floor(),
            Action::Ceiling => _ = self.number(a).f64_ceil(),
            Action::Truncate => _ = self.number(a).f64_trunc(),
            Action::Add => _ = self.numbers([a, b]).f64_add(),
            Action::Subtract => _ = self.numbers([a, b]).f64_sub(),
            Action::Multiply => _ = self.numbers([a, b]).f64_mul(),
            Action::Divide => _ = self.numbers([a, b]).f64_div(),
            Action::Less => _ = self.numbers([a, b]).f64_lt(),
            Action::LessOrEqual => _ = self.numbers([a, b]).f64_le(),
            Action::Equal => _ = self.numbers([a, b]).f64_eq(),
            Action::Not => _ = self.truth(a).i32_eqz(),
            Action::And | Action::Or => {
                self.truth(a);
                let mut code = self.truth(b);
                _ = if action == Action::And { code.i32_and() } else { code.i32_or() };
            }
        }
        if !action.has_effect() {
            let local = self.locals[number];
            self.code().local_set(local);
        }
    }

    fn number(&mut self, scalar: Scalar) -> InstructionSink<'_> {
        match scalar {
            Scalar::Known(bits) => _ = self.code().f64_const(f64::from_bits(bits).into()),
            Scalar::Of(number) if gives_whole(self.graph.operations[number].action) => {
                _ = self.whole(scalar).f64_convert_i32_s()
            }
            Scalar::Of(number) => _ = self.function.instructions().local_get(self.locals[number]),
        }
        self.code()
    }

    fn numbers(&mut self, [a, b]: [Scalar; 2]) -> InstructionSink<'_> {
        self.number(a);
        self.number(b)
    }

    fn whole(&mut self, scalar: Scalar) -> InstructionSink<'_> {
        match scalar {
            Scalar::Known(bits) => self.function.instructions().i32_const(f64::from_bits(bits) as i32),
            Scalar::Of(number) => self.function.instructions().local_get(self.locals[number]),
        };
        self.code()
    }

    fn truth(&mut self, scalar: Scalar) -> InstructionSink<'_> {
        if self.graph.source(scalar).is_some_and(|source| source.action.gives_truth()) {
            return self.whole(scalar);
        }
        self.number(scalar).f64_const(0.0.into()).f64_ne();
        self.code()
    }

    fn given(&mut self, given: Given) -> InstructionSink<'_> {
        self.code().i32_const(0).f64_load(at(8 * given as usize));
        self.code()
    }

    /// Makes the number on the stack fit to last.
    fn flush(&mut self) -> InstructionSink<'_> {
        self.code().local_tee(SPARE).local_get(SPARE).f64_sub().local_get(POISON).f64_add().local_set(POISON);
        self.code().f64_const(0.0.into()).local_get(SPARE);
        self.code().local_get(SPARE).f64_abs().f64_const(NEGLIGIBLE.into()).f64_lt().select();
        self.code()
    }

    fn address_of_sound(&mut self, channel: Scalar) -> InstructionSink<'_> {
        let channel_bytes = 4 * self.layout.block as i32;
        self.whole(channel).i32_const(channel_bytes).i32_mul().local_get(FRAME).i32_const(2).i32_shl().i32_add();
        self.code()
    }

    /// Of the position on the stack.
    fn address_in_line(&mut self, line: &Store) -> InstructionSink<'_> {
        self.code().i32_const(line.length as i32 - 1).i32_and().i32_const(3).i32_shl().local_get(RUN_AT).i32_add();
        self.code()
    }

    fn address_in_table(&mut self, index: Scalar) -> InstructionSink<'_> {
        self.whole(index).i32_const(3).i32_shl().local_get(RUN_AT).i32_add();
        self.code()
    }

    /// [`Glide::after`] this frame.
    fn control(&mut self, index: Scalar) {
        for field in 0..3 {
            self.whole(index).i32_const(size_of::<Glide>() as i32).i32_mul().f64_load(at(CONTROLS_AT + 8 * field));
        }
        self.code().local_get(FRAME).i32_const(1).i32_add().f64_convert_i32_s().f64_sub();
        self.code().f64_const(0.0.into()).f64_max().f64_mul().f64_sub();
    }

    fn call(&mut self, name: &'static str, operands: [Scalar; 2]) {
        let count = if let Some(Import::Double(_)) = crate::maths::import(name) { 1 } else { 2 };
        operands[..count].iter().for_each(|&operand| _ = self.number(operand));
        let index = self.imports.iter().position(|&known| known == name).unwrap_or(self.imports.len());
        self.imports.extend((index == self.imports.len()).then_some(name));
        self.code().call(index as u32);
    }

    /// SplitMix64, at a place in its sequence that the run and the count of frames give. So it needs no state.
    fn random(&mut self, seed: u64) {
        self.code().local_get(RUN).i64_extend_i32_u().i64_const(48).i64_shl().local_get(START).i64_add();
        self.code().local_get(FRAME).i64_extend_i32_u().i64_add();
        self.code().i64_const(0x9E37_79B9_7F4A_7C15_u64 as i64).i64_mul().i64_const(seed as i64).i64_add();
        for (shift, factor) in [(30, 0xBF58_476D_1CE4_E5B9_u64), (27, 0x94D0_49BB_1331_11EB), (31, 1)] {
            self.code().local_tee(BITS).local_get(BITS).i64_const(shift).i64_shr_u().i64_xor();
            self.code().i64_const(factor as i64).i64_mul();
        }
        self.code().i64_const(11).i64_shr_u().f64_convert_i64_s().f64_const((f64::EPSILON / 2.0).into()).f64_mul();
    }
}
