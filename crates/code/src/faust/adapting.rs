//! Makes a module of Faust's one that the sandbox takes: with memory for its sound, one way in, and an end to its work.

use super::metering::{FUEL, metered_body};
use super::sections::{Refusal, Sections, not_fausts};
use platform::{Import, Module};
use wasm_encoder::{BlockType, ConstExpr, Encode, GlobalType, RawSection, SectionId};
use wasmparser::{ExportSectionReader, ExternalKind, FuncType, TypeRef};

/// What `run` is given, if not a number of frames to compute. It gives the fuel that is left, or -1.
pub const INITIALISE: i32 = 0;
pub const CLEAR: i32 = -1;
pub const FUEL_TO_INITIALISE: i32 = 300_000_000;
/// So many frames' worth pays for what a call works out from its sliders.
pub const FRAMES_FOR_A_CALL: i32 = 4;

const MOST_LOCALS: u64 = 100_000;

pub struct Needs {
    pub memory_bytes: usize,
    pub rate: i32,
    pub fuel_for_a_frame: i32,
    /// The addresses of the two lists of addresses that `compute` takes.
    pub channel_lists: [usize; 2],
}

pub fn adapted(module: &[u8], needs: &Needs) -> Result<Module, Refusal> {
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
        let (body, kind) = (body?, types.get(kind as usize).ok_or_else(|| not_fausts("lacks a type"))?);
        for declared in body.get_locals_reader()? {
            locals += u64::from(declared?.0);
        }
        code.raw(&metered_body(&body, kind, function_count)?);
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

fn types(sections: &Sections) -> Result<Vec<FuncType>, Refusal> {
    let types = wasmparser::TypeSectionReader::new(sections.reader(SectionId::Type))?;
    Ok(types.into_iter_err_on_gc_types().collect::<Result<_, _>>()?)
}

fn with_one_more(sections: &Sections, id: SectionId, item: &[u8]) -> Result<Vec<u8>, Refusal> {
    let (mut reader, mut bytes) = (sections.reader(id), Vec::new());
    reader.read_var_u32()?.saturating_add(1).encode(&mut bytes);
    Ok([&bytes, reader.read_bytes(reader.bytes_remaining())?, item].concat())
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
