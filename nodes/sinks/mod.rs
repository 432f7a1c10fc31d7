//! Where sound goes.

crate::family! {
    "Outputs":
    output::Output,
    recorder::Recorder,
}
