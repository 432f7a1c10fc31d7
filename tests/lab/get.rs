//! `earpatch get`, from a server of the test's own.

use crate::program::Desk;
use crate::run;
use devices::local;
use formats::sofa_writer::{Credits, hrir_set};
use std::io::{BufRead, BufReader, Write};
use std::net::TcpListener;
use std::sync::mpsc::{Receiver, channel};

/// Serves files as the folder of any database, and breaks off the first `breaks` of them half way. Gives its address,
/// and the byte that each was asked for from.
pub fn serve(files: Vec<(&'static str, Vec<u8>)>, mut breaks: usize) -> (String, Receiver<usize>) {
    let (listener, (asked, starts)) = (TcpListener::bind("127.0.0.1:0").unwrap(), channel());
    let address = format!("http://{}", listener.local_addr().unwrap());
    std::thread::spawn(move || {
        for mut stream in listener.incoming().flatten() {
            let lines = BufReader::new(&stream).lines().map_while(Result::ok).take_while(|line| !line.is_empty());
            let request = String::from_iter(lines.map(|line| line.to_lowercase() + "\n"));
            let from =
                request.split("bytes=").nth(1).map_or(0, |range| range.split('-').next().unwrap().parse().unwrap());
            let listing = String::from_iter(files.iter().map(|file| format!("<a href=\"{}\">", file.0)));
            let file = files.iter().find(|file| request.contains(file.0)).inspect(|_| _ = asked.send(from));
            let whole = file.map_or(listing.as_bytes(), |file| &file.1);
            let range =
                format!("206 Partial Content\r\nContent-Range: bytes {from}-{}/{}", whole.len() - 1, whole.len());
            let (status, body) = (if from > 0 { &*range } else { "200 OK" }, &whole[from..]);
            _ = write!(stream, "HTTP/1.1 {status}\r\nConnection: close\r\nContent-Length: {}\r\n\r\n", body.len());
            let is_broken = file.is_some() && breaks > 0;
            breaks -= usize::from(is_broken);
            _ = stream.write_all(&body[..body.len() / if is_broken { 2 } else { 1 }]);
        }
    });
    (address, starts)
}

pub fn a_set() -> Vec<u8> {
    hrir_set(
        &formats::hrir::read(&local("builtin:kemar")).unwrap().set,
        1.4,
        &Credits::default(),
        std::time::UNIX_EPOCH,
    )
}

#[test]
fn a_broken_download_resumes_and_a_file_that_does_not_open_is_left_out() {
    let (desk, set) = (Desk::new(), a_set());
    let (address, starts) =
        serve(vec![("a.sofa", set.clone()), ("b.sofa", b"<html>".into()), ("notes.txt", vec![1])], 1);
    let get = |status| run(&desk, &format!("get cipic --from {address} -o heads"), status);
    let said = get(1);
    assert!(said.contains("Regents") && said.contains("resumes") && !desk.path("heads/a.sofa").exists(), "{said}");
    let said = get(1);
    assert!(said.contains("b.sofa is left out") && said.contains("1 of 2 sets"), "{said}");
    assert!(get(1).contains("a.sofa: already here"));
    assert_eq!(Vec::from_iter(starts.try_iter()), [0, set.len() / 2, 0, 0]);
    assert!(
        std::fs::read(desk.path("heads/a.sofa")).unwrap() == set && desk.path("heads").read_dir().unwrap().count() == 2
    );
}

#[test]
fn a_stale_part_is_fetched_again_and_a_server_that_hangs_up_is_explained() {
    let (desk, set) = (Desk::new(), a_set());
    std::fs::create_dir(desk.path("heads")).unwrap();
    desk.write("heads/a.sofa.part", "of another file");
    run(&desk, &format!("get mit --from {} -o heads", serve(vec![("a.sofa", set.clone())], 0).0), 0);
    assert!(std::fs::read(desk.path("heads/a.sofa")).unwrap() == set);

    let silent = TcpListener::bind("127.0.0.1:0").unwrap();
    let from = format!("--from http://{}", silent.local_addr().unwrap());
    std::thread::spawn(move || silent.incoming().for_each(drop));
    assert!(run(&desk, &format!("get listen {from}"), 1).contains("are you offline?"));
    assert!(run(&desk, &format!("get cipik {from}"), 2).contains("did you mean `cipic`"));
}
