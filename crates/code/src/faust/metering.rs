//! Makes a module of Faust's one that the sandbox takes: with memory for its sound, one way in, and an end to its work.
//!
//! Each function and each round of a loop pays for its instructions from a store of fuel, and returns if it cannot.
//! So no engine needs a way to interrupt a module, which a browser's lacks.

use super::sections::{Refusal, Sections, not_fausts};
use platform::{Import, Module};
use wasm_encoder::{BlockType, ConstExpr, Encode, GlobalType, InstructionSink, RawSection, SectionId};
use wasmparser::{ExportSectionReader, ExternalKind, FunctionBody, Operator, TypeRef, ValType};

/// What `run` is given, if not a number of frames to compute. It gives the fuel that is left, or -1.
pub const INITIALISE: i32 = 0;
pub const CLEAR: i32 = -1;
pub const FUEL_TO_INITIALISE: i32 = 300_000_000;
/// So many frames' worth pays for what a call works out from its sliders.
pub const FRAMES_FOR_A_CALL: i32 = 4;

const FUEL: u32 = 0;
const COST_OF_A_CALL: i32 = 20;
const MOST_LOCALS: u64 = 100_000;

pub struct Needs {
    pub memory_bytes: usize,
    pub rate: i32,
    pub fuel_for_a_frame: i32,
    /// The addresses of the two lists of addresses that `compute` takes.
    pub channel_lists: [usize; 2],
}

pub fn metered(module: &[u8], needs: &Needs) -> Result<Module, Refusal> {
    use SectionId::*;
    let sections = Sections::of(module)?;
    let allowed = [Custom, Type, Import, Function, Memory, Export, Code, Data, DataCount].map(|id| id as u8);
    if sections.0.iter().any(|(id, bytes)| !allowed.contains(id) && *bytes != [0]) {
        return Err(not_fausts("has tables, globals or a start of its own"));
    }
    let (imports, types) = (imports(&sections)?, types(&sections)?);
    let functions = wasmparser::FunctionSectionReader::new(sections.reader(Function))?
        .into_iter()
        .collect::<Result<Vec<_>, _>>()?;
    let function_count = (imports.len() + functions.len()) as u32;

    let (mut code, mut locals) = (wasm_encoder::CodeSection::new(), 0);
    for (body, &kind) in wasmparser::CodeSectionReader::new(sections.reader(Code))?.into_iter().zip(&functions) {
        let (body, result) = (body?, types.get(kind as usize).ok_or_else(|| not_fausts("lacks a type"))?);
        for declared in body.get_locals_reader()? {
            locals += u64::from(declared?.0);
        }
        code.raw(&metered_body(&body, *result, function_count)?);
    }
    if locals > MOST_LOCALS {
        return Err(Refusal(format!("this module has {locals} variables, and one may have {MOST_LOCALS}")));
    }
    code.function(&way_in(&sections, needs, function_count)?);

    let mut fuel = wasm_encoder::GlobalSection::new();
    fuel.global(
        GlobalType { val_type: wasm_encoder::ValType::I32, mutable: true, shared: false },
        &ConstExpr::i32_const(0),
    );
    let (mut own_type, mut module) = (Vec::new(), wasm_encoder::Module::new());
    (types.len() as u32).encode(&mut own_type);
    const I32_TO_I32: &[u8] = &[0x60, 1, 0x7F, 1, 0x7F];
    module.section(&RawSection { id: Type as u8, data: &with_one_more(&sections, Type, I32_TO_I32)? });
    module.section(&RawSection { id: Import as u8, data: sections.bytes(Import) });
    module.section(&RawSection { id: Function as u8, data: &with_one_more(&sections, Function, &own_type)? });
    module.section(&crate::memory_of(needs.memory_bytes)).section(&fuel).section(&crate::exports_with(function_count));
    module.section(&code).section(&RawSection { id: Data as u8, data: sections.bytes(Data) });
    Ok(Module { bytes: module.finish(), imports })
}

fn imports(sections: &Sections) -> Result<Vec<Import>, Refusal> {
    let function = |import: Result<wasmparser::Import, _>| {
        let wasmparser::Import { module, name, ty } = import?;
        let known = crate::maths::import(name.trim_start_matches('_'))
            .filter(|_| module == "env" && matches!(ty, TypeRef::Func(_)));
        let name = formats::text::printable(name);
        known.ok_or_else(|| Refusal(format!("this module asks for `{name}`, and is given nothing but C's mathematics")))
    };
    wasmparser::ImportSectionReader::new(sections.reader(SectionId::Import))?.into_imports().map(function).collect()
}

/// The result of each.
fn types(sections: &Sections) -> Result<Vec<Option<ValType>>, Refusal> {
    let result = |kind: Result<wasmparser::FuncType, _>| match kind?.results() {
        [] => Ok(None),
        [one @ (ValType::I32 | ValType::I64 | ValType::F32 | ValType::F64)] => Ok(Some(*one)),
        _ => Err(not_fausts("has a function that gives more than a number")),
    };
    wasmparser::TypeSectionReader::new(sections.reader(SectionId::Type))?
        .into_iter_err_on_gc_types()
        .map(result)
        .collect()
}

fn with_one_more(sections: &Sections, id: SectionId, item: &[u8]) -> Result<Vec<u8>, Refusal> {
    let (mut reader, mut bytes) = (sections.reader(id), Vec::new());
    reader.read_var_u32()?.saturating_add(1).encode(&mut bytes);
    Ok([&bytes, reader.read_bytes(reader.bytes_remaining())?, item].concat())
}

fn metered_body(body: &FunctionBody, result: Option<ValType>, function_count: u32) -> Result<Vec<u8>, Refusal> {
    let (bytes, start, mut operators) = (body.as_bytes(), body.range().start, body.get_operators_reader()?);
    let mut code = bytes[..operators.original_position() - start].to_vec();
    // Where each payment goes and what it is, and for each open block, the payment that covers it.
    let (mut payments, mut blocks) = (vec![(code.len(), 0)], vec![0]);
    while let Some(&payment) = blocks.last() {
        let (operator, at) = operators.read_with_offset()?;
        copy_instruction(&bytes[at - start..operators.original_position() - start], &mut code)?;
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

fn way_in(sections: &Sections, needs: &Needs, function_count: u32) -> Result<wasm_encoder::Function, Refusal> {
    let exports =
        ExportSectionReader::new(sections.reader(SectionId::Export))?.into_iter().collect::<Result<Vec<_>, _>>()?;
    let exported = |name: &str| {
        let found = exports.iter().find(|export| export.name == name && export.kind == ExternalKind::Func);
        found
            .map(|export| export.index)
            .filter(|&index| index < function_count)
            .ok_or_else(|| not_fausts(&format!("lacks `{name}`")))
    };
    let mut function = wasm_encoder::Function::new([]);
    let mut code = function.instructions();
    code.i32_const(FUEL_TO_INITIALISE).global_set(FUEL);
    code.local_get(0).i32_const(INITIALISE).i32_eq().if_(BlockType::Empty);
    code.i32_const(0).i32_const(needs.rate).call(exported("init")?).global_get(FUEL).return_().end();
    code.local_get(0).i32_const(CLEAR).i32_eq().if_(BlockType::Empty);
    code.i32_const(0).call(exported("instanceClear")?).global_get(FUEL).return_().end();
    code.local_get(0)
        .i32_const(FRAMES_FOR_A_CALL)
        .i32_add()
        .i32_const(needs.fuel_for_a_frame)
        .i32_mul()
        .global_set(FUEL);
    code.i32_const(0).local_get(0).i32_const(needs.channel_lists[0] as i32).i32_const(needs.channel_lists[1] as i32);
    code.call(exported("compute")?).global_get(FUEL).end();
    Ok(function)
}
