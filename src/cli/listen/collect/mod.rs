//! `earpatch listen collect`

mod allowance;
mod inbox;
mod journal;
mod server;

use crate::cli::pack::Packed;
use crate::cli::site::{self, Purpose};
use crate::cli::values::PathArg;
use crate::cli::{catch_interrupt, reported};
use crate::terminal::say;
use inbox::Inbox;
use lab::listen::TestFile;
use patch::Registry;
use platform::{Failure, Outcome};
use std::net::{IpAddr, TcpListener};

#[derive(clap::Args)]
pub struct Collect {
    /// A test's file, or the name of a built-in test
    test: PathArg,
    /// The folder that collects every participant's answers [default: TEST-answers]
    #[arg(short, long, value_name = "FOLDER")]
    output: Option<PathArg>,
    /// The address to listen at. Other machines need an HTTPS proxy in front of it
    #[arg(long, value_name = "IP", default_value = "127.0.0.1")]
    host: IpAddr,
    /// The port to listen at, or 0 for any that is free
    #[arg(long, value_name = "N", default_value_t = 8000)]
    port: u16,
}

impl Collect {
    pub fn run(self, registry: Registry) -> Outcome {
        let (test, folder) =
            (TestFile::find(&self.test, reported)?, super::answers_folder(self.output.as_deref(), &self.test));
        let page = site::find_page()?;
        let files = site::files(&page, Packed::of_test(&test, registry)?.bytes, Purpose::CollectedTest)?;
        let refused = |cause| Failure::system(format!("cannot listen at port {} of {}: {cause}", self.port, self.host));
        let listener = TcpListener::bind((self.host, self.port)).map_err(refused)?;
        let (inbox, is_interrupted) = (Inbox::open(&folder, test.design.clone())?, catch_interrupt());
        let (title, address, folder) = (&test.design.title, listener.local_addr().map_err(refused)?, folder.display());
        say!("`{title}` is at http://{address}/ until Ctrl-C, and its answers go to {folder}");
        server::serve(listener, files, inbox, is_interrupted).map_err(refused)
    }
}
