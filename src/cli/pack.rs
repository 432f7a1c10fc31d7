//! `earpatch pack`

use super::destination::Destination;
use super::print;
use super::values::PathArg;
use crate::terminal::print_diagnostics;
use formats::{Inputs, pack};
use lab::listen::TestFile;
use node::Mode;
use patch::Registry;
use platform::{FilePath, Outcome};
use session::packing::Packer;
use session::{Config, PatchFile};

#[derive(clap::Args)]
pub struct Pack {
    /// A patch file, or the name of a built-in patch
    patch: PathArg,
    /// The pack to write, a .earpatch file
    #[arg(short, long, value_name = "FILE")]
    output: PathArg,
}

impl Pack {
    pub fn run(self, registry: Registry) -> Outcome {
        let packed = Packed::of(&self.patch, registry)?;
        Destination::claim(&self.output, &[pack::EXTENSION], &packed.inputs)?.bytes(&packed.bytes)?;
        print(format_args!("{} holds {}", self.output.display(), packed.summary))
    }
}

pub struct Packed {
    pub bytes: Vec<u8>,
    pub inputs: Inputs,
    pub summary: String,
}

impl Packed {
    pub fn of(typed: &FilePath, registry: Registry) -> Outcome<Self> {
        let (patch, packer) = (PatchFile::find(typed, &[])?.read()?, Packer { registry, platform: devices::desktop() });
        let report = packer.check(&patch);
        print_diagnostics(&report)?;
        let pack = packer.gather(&patch, &report)?;
        let summary = match pack.entries.len() - 1 {
            0 => pack.patch.clone(),
            1 => format!("{} and 1 file", pack.patch),
            files => format!("{} and {files} files", pack.patch),
        };
        Ok(Self { bytes: packer.zip(&pack)?, inputs: Inputs::of(report.files.iter().chain([typed])), summary })
    }

    pub fn of_test(test: &TestFile, registry: Registry) -> Outcome<Self> {
        let platform = devices::desktop();
        super::listen::load(test, &registry, &Config::new(Mode::Live, platform.clone()), &[])?;
        let (bytes, inputs) = test.pack(&Packer { registry, platform })?;
        Ok(Self { bytes, inputs, summary: format!("the test `{}`", test.design.title) })
    }
}
