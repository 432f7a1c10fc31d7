//! A web server's folder: what it lists, and downloads that go on where they stopped.

use crate::terminal::say;
use indicatif::{ProgressBar, ProgressStyle};
use platform::{Failure, Outcome};
use std::collections::BTreeSet;
use std::fs::File;
use std::io::{Read, Write};
use std::path::Path;
use std::time::Duration;
use ureq::http::{StatusCode, Uri};

const PATIENCE: Duration = Duration::from_secs(20);
/// For one file. What has come by then is kept.
const LONGEST: Duration = Duration::from_secs(900);
const MOST_BYTES: u64 = 1 << 30;

pub struct Server {
    /// It ends in a slash.
    pub address: String,
    agent: ureq::Agent,
}

#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub struct Link {
    /// A plain file name, whatever the server said.
    pub name: String,
    encoded: String,
}

/// Why one file could not be had. The others may still be.
type Fault = String;

impl Server {
    pub fn new(address: String) -> Outcome<Self> {
        if !address.parse::<Uri>().is_ok_and(|uri| matches!(uri.scheme_str(), Some("http" | "https"))) {
            return Err(Failure::input(format!("`{address}` is not a web address, such as https://example.org/data")));
        }
        let config = ureq::Agent::config_builder().http_status_as_error(false).timeout_recv_body(Some(LONGEST));
        let config = config.timeout_resolve(Some(PATIENCE)).timeout_connect(Some(PATIENCE));
        Ok(Self { address, agent: config.timeout_recv_response(Some(PATIENCE)).build().into() })
    }

    fn unreachable(&self, cause: impl std::fmt::Display) -> Failure {
        let address = &self.address;
        Failure::system(format!("cannot get {address} ({cause}); are you offline? The same command resumes"))
    }

    pub fn links(&self) -> Outcome<BTreeSet<Link>> {
        let mut response = self.agent.get(&self.address).call().map_err(|cause| self.unreachable(cause))?;
        if !response.status().is_success() {
            return Err(Failure::system(format!("{} answers {}", self.address, response.status())));
        }
        let page = response.body_mut().read_to_vec().map_err(|cause| self.unreachable(cause))?;
        Ok(links_in(&String::from_utf8_lossy(&page)))
    }

    /// The file gets its name only once it passes the `check`.
    pub fn fetch(
        &self,
        link: &Link,
        file: &Path,
        label: &str,
        check: fn(&Path) -> Result<(), Fault>,
    ) -> Outcome<Result<(), Fault>> {
        let draft = file.with_added_extension("part");
        let had = draft.metadata().map_or(0, |facts| facts.len());
        if let Err(fault) = self.download(link, &draft, had, label)? {
            return Ok(Err(fault));
        }
        let Err(fault) = check(&draft) else {
            say!("{label}: {}", if had > 0 { "resumed, and it opens" } else { "it opens" });
            return std::fs::rename(&draft, file).map(Ok).map_err(|cause| Failure::writing(file, &cause));
        };
        std::fs::remove_file(&draft).map_err(|cause| Failure::writing(&draft, &cause))?;
        // The first part may be of an older file.
        if had > 0 { self.fetch(link, file, label, check) } else { Ok(Err(fault)) }
    }

    fn download(&self, link: &Link, draft: &Path, had: u64, label: &str) -> Outcome<Result<(), Fault>> {
        let request = self.agent.get(format!("{}{}", self.address, link.encoded));
        let request = if had > 0 { request.header("Range", format!("bytes={had}-")) } else { request };
        let response = request.call().map_err(|cause| self.unreachable(cause))?;
        let range = response.headers().get("Content-Range").and_then(|range| range.to_str().ok()).unwrap_or_default();
        let start = match response.status() {
            StatusCode::OK => 0,
            StatusCode::PARTIAL_CONTENT if range.starts_with(&format!("bytes {had}-")) => had,
            StatusCode::RANGE_NOT_SATISFIABLE if had > 0 => return Ok(Ok(())),
            status => return Ok(Err(format!("the server answers {status}"))),
        };
        let unwritten = |cause| Failure::writing(draft, &cause);
        let file = File::options().create(true).write(true).append(start > 0).truncate(start == 0).open(draft);
        let style = ProgressStyle::with_template("{msg} {wide_bar} {bytes} of {total_bytes}").expect("it is valid");
        let bar = ProgressBar::new(start.saturating_add(response.body().content_length().unwrap_or(0)));
        let bar = bar.with_style(style).with_message(label.to_owned()).with_position(start);
        let (mut file, mut bytes) = (file.map_err(unwritten)?, vec![0; 1 << 16]);
        let mut body = bar.wrap_read(response.into_body().into_reader().take(MOST_BYTES));
        loop {
            match body.read(&mut bytes).map_err(|cause| self.unreachable(cause))? {
                0 => break,
                count => file.write_all(&bytes[..count]).map_err(unwritten)?,
            }
        }
        bar.finish_and_clear();
        Ok(Ok(()))
    }
}

fn links_in(page: &str) -> BTreeSet<Link> {
    let link = |after: &str| {
        let encoded = after.split('"').next()?.rsplit('/').next()?.replace(' ', "%20");
        let name = percent_encoding::percent_decode_str(&encoded).decode_utf8().ok()?.into_owned();
        let is_plain = |letter: char| letter.is_ascii_alphanumeric() || " ()+,-._".contains(letter);
        (name.starts_with(char::is_alphanumeric) && name.chars().all(is_plain)).then_some(Link { name, encoded })
    };
    page.split("href=\"").skip(1).filter_map(link).collect()
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_listing_gives_only_plain_names_and_each_once() {
        let targets = ["?C=N", "../", "/x/a%20b.sofa", "a b.sofa", "..%2Fup.sofa", "c%5Cd.sofa", "c:d.sofa", ".hidden"];
        let links = super::links_in(&String::from_iter(targets.map(|target| format!("<a href=\"{target}\">"))));
        assert_eq!(Vec::from_iter(links.iter().map(|link| &link.name)), ["a b.sofa"]);
    }
}
