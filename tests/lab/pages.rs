//! Runs the commands that the lab's pages of the manual give.

use crate::program::Desk;
use std::path::Path;

/// Every line of a page's `sh` blocks.
pub fn commands(page: &str) -> Vec<&str> {
    let blocks = page.split("```sh\n").skip(1).filter_map(|rest| rest.split("```").next());
    blocks.flat_map(str::lines).collect()
}

/// Through a shell, which also finds the programs on the desk. Gives what was printed.
pub fn shell(desk: &Desk, line: &str) -> String {
    let ours = Path::new(env!("CARGO_BIN_EXE_earpatch")).parent().unwrap().display();
    let done = desk.command("sh", &["-c", &format!("PATH='{ours}':.:$PATH; {line}")]).output().unwrap();
    let said = String::from_utf8([done.stdout, done.stderr].concat()).unwrap();
    assert!(done.status.success(), "{line}: {said}");
    said
}
