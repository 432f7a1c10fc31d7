//! Where sound goes.

mod output;
mod recorder;

crate::family! {
    "Outputs":
    output::Output,
    recorder::Recorder,
}
