//! `earpatch get`

mod transfer;

use super::print;
use super::report::tell;
use crate::terminal::say;
use devices::local;
use formats::sofa_writer::Credits;
use formats::text::printable;
use node::suggestion;
use platform::{Failure, Outcome};
use serde_json::json;
use std::path::{Path, PathBuf};
use transfer::Server;

struct Database {
    name: &'static str,
    about: &'static str,
    /// On the server.
    folder: &'static str,
    /// How the names of its files end, in lower case.
    ending: &'static str,
    licence: &'static str,
}

const DATABASES: [Database; 5] = [
    Database {
        name: "cipic",
        about: "45 heads, from UC Davis",
        folder: "cipic",
        ending: ".sofa",
        licence: "Copyright (c) 2001 The Regents of the University of California. Free for any purpose; each copy \
                  must keep this notice",
    },
    Database {
        name: "listen",
        about: "about 50 people, from IRCAM",
        folder: "listen%20(dtf)",
        ending: "_c_44100.sofa",
        licence: "Copyright (c) 2002 IRCAM. Free for any use; IRCAM asks to be acknowledged",
    },
    Database {
        name: "hutubs",
        about: "96 heads, from TU Berlin",
        folder: "hutubs",
        ending: "_hrirs_measured.sofa",
        licence: "Creative Commons Attribution 4.0",
    },
    Database {
        name: "sadie",
        about: "SADIE II: 20 heads, from the University of York",
        folder: "sadie",
        ending: "_48k_24bit_256tap_fir_sofa.sofa",
        licence: "Apache License 2.0",
    },
    Database {
        name: "mit",
        about: "the KEMAR manikin, with normal and large ears",
        folder: "mit",
        ending: ".sofa",
        licence: "Copyright 1994 MIT Media Laboratory. Free for any use if Bill Gardner and Keith Martin are cited",
    },
];

#[derive(clap::Args)]
pub struct Get {
    /// The database. Without it, they are listed
    name: Option<String>,
    /// The folder to fill [default: one in your data folder, which `fit --database NAME` finds]
    #[arg(short, long, value_name = "FOLDER")]
    output: Option<PathBuf>,
    /// The server's list of databases, or a mirror of it
    #[arg(long, value_name = "URL", default_value = "https://sofacoustics.org/data/database")]
    from: String,
    /// Print the report as JSON
    #[arg(long)]
    json: bool,
}

/// Where a database is kept, if this is the name of one.
pub fn folder_of(name: &str) -> Option<PathBuf> {
    let database = DATABASES.iter().find(|database| database.name.eq_ignore_ascii_case(name))?;
    Some(dirs::data_dir()?.join("earpatch").join(database.name))
}

impl Get {
    pub fn run(self) -> Outcome {
        let Some(name) = &self.name else { return self.list() };
        let Some(database) = DATABASES.iter().find(|database| database.name.eq_ignore_ascii_case(name)) else {
            let fix = suggestion(name, DATABASES.iter().map(|database| database.name)).unwrap_or_default();
            return Err(Failure::input(format!("there is no database called `{name}`; {fix}")));
        };
        let folder = self.output.clone().or_else(|| folder_of(name));
        let folder = folder.ok_or_else(|| Failure::input("you have no data folder; name one with -o"))?;
        say!("{}: {}\nLicence: {}", database.name, database.about, database.licence);
        let server = Server::new(format!("{}/{}/", self.from.trim_end_matches('/'), database.folder))?;
        let links = server.links()?;
        let wanted = Vec::from_iter(links.iter().filter(|link| link.name.to_lowercase().ends_with(database.ending)));
        if wanted.is_empty() {
            let cause = format!("{} lists none of its files, which end in {}", server.address, database.ending);
            return Err(Failure::system(cause));
        }
        let folder = lab::files::WorkingFolder::take(local(folder))?;
        let licence = folder.child(format!("LICENCE-{}.txt", database.name));
        lab::files::save_text(&licence, &format!("{}\n", database.licence))?;

        let mut faults = 0;
        for (number, link) in (1..).zip(&wanted) {
            let (file, label) = (folder.join(&link.name), format!("{number}/{} {}", wanted.len(), link.name));
            if opens(&file).is_ok() {
                say!("{label}: already here");
            } else if let Err(fault) = server.fetch(link, &file, &label, opens)? {
                say!("warning: {label} is left out: {}", printable(&fault));
                faults += 1;
            }
        }
        let stated = Credits::of(&folder.child(&wanted[0].name));
        if !stated.licence().is_empty() {
            say!("The files say of their licence: {}", printable(stated.licence()));
        }
        let (count, shown) = (wanted.len() - faults, folder.display().to_string());
        if faults > 0 {
            let cause =
                format!("{count} of {} sets are in {shown}; the same command tries the rest again", wanted.len());
            return Err(Failure::system(cause));
        }
        let report = json!({"name": database.name, "folder": shown, "sets": count, "licence": database.licence});
        tell(self.json, format!("{count} sets are in {shown}"), report)
    }

    fn list(&self) -> Outcome {
        if !self.json {
            return DATABASES.iter().try_for_each(|one| print(format_args!("{:8}{}", one.name, one.about)));
        }
        let all = DATABASES.each_ref().map(|one| json!({"name": one.name, "about": one.about, "licence": one.licence}));
        tell(true, "", json!({"databases": all}))
    }
}

fn opens(file: &Path) -> Result<(), String> {
    formats::hrir::read(&local(file)).map(drop).map_err(|error| error.cause)
}
