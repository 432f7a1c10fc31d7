//! earpatch: a patcher for head-tracked binaural sound.

mod builtin;
mod cli;
#[cfg(feature = "window")]
mod edit;
mod failure;
mod live;
mod output_file;
mod patch_file;
#[cfg(feature = "window")]
mod window;

/// Runs the `earpatch` command with this process's arguments.
pub fn command_line() -> std::process::ExitCode {
    cli::run(nodes::registry())
}
