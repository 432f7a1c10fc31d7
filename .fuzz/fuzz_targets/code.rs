//! Compiles `Code`. Whatever compiles must be WebAssembly that loads, and that runs with no trap.

#![no_main]

use code::Trouble;
use code::language::{Moment, Runner, Surroundings, Variable::*, compile};
use std::sync::Arc;

libfuzzer_sys::fuzz_target!(|text: &str| {
    let sounds = [("x", Audio, 2), ("all", Channels, 3)];
    let others = [("hold", Number, 1), ("go", Bang, 1), ("sources", Positions, 2), ("head", Pose, 1)];
    let (inlets, outlets) = ([&sounds[..], &others].concat(), vec![("y", Audio), ("ears", Channels), ("level", Number)]);
    match compile(text, &Surroundings { inlets, outlets, runs: 2, rate: 8000.0, block: 16, seed: 0, before: None }) {
        Err(mistake) => assert!(text.is_char_boundary(mistake.at)),
        Ok(program) => {
            let instance = devices::desktop().sandbox.load(&program.module, 1).unwrap().remove(0);
            assert_ne!(Runner::new(Arc::new(program), instance, 8000.0).run(Moment::default()), Some(Trouble::Trapped));
        }
    }
});
