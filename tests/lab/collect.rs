//! A test as a site, and the server that collects its answers. The page's own tests take it through a browser.

use crate::program::{Desk, Running, await_that};
use crate::{report, save};
use devices::local;
use lab::listen::TestFile;
use platform::Failure;
use serde_json::{Value, json};
use std::io::{Read, Write};
use std::net::TcpStream;
use std::process::Command;
use std::sync::atomic::{AtomicU16, AtomicUsize, Ordering::SeqCst};
use std::time::Duration;

const TRIALS: usize = 3;
const TEST: &str =
    r#"Test(method: Localisation, patch: "help/hrir", conditions: {"a": ()}, directions: [(0, 0)], repeats: 3)"#;

/// With a stand-in for the page, which these tests do not run.
fn earpatch(desk: &Desk, line: &str) -> Command {
    std::fs::create_dir_all(desk.path("page")).unwrap();
    desk.write("page/trials.html", r#"<html data-earpatch-start="" data-earpatch-answers="">"#);
    ["page/index.html", "page/earpatch.js"].iter().for_each(|name| desk.write(name, ""));
    let mut command = desk.earpatch(&Vec::from_iter(line.split(' ')));
    command.env("EARPATCH_PAGE", desk.path("page"));
    command
}

fn refusal(desk: &Desk, line: &str) -> String {
    let done = earpatch(desk, line).output().unwrap();
    assert_eq!(done.status.code(), Some(2), "{line}");
    String::from_utf8(done.stderr).unwrap()
}

/// Gives the server and its port.
fn start(desk: &Desk, line: &str) -> (Running, u16) {
    let mut server = Running::start(&mut earpatch(desk, &format!("{line} --port 0")));
    let line = server.await_line("http://127.0.0.1:");
    (server, line.split("127.0.0.1:").nth(1).and_then(|rest| rest.split('/').next()).unwrap().parse().unwrap())
}

fn collect(desk: &Desk) -> (Running, u16) {
    start(desk, "listen collect t.ron")
}

fn fingerprint(desk: &Desk, test: &str) -> u32 {
    TestFile::find(&local(desk.path(test)), Failure::input).unwrap().design.fingerprint
}

/// The reply's status and text, or nothing if the server is away.
fn request(port: u16, head: &str, body: &str) -> Option<(u16, String)> {
    let (mut stream, mut reply) = (TcpStream::connect(("127.0.0.1", port)).ok()?, String::new());
    write!(stream, "{head}\r\nHost: localhost\r\nConnection: close\r\n\r\n{body}").ok()?;
    stream.read_to_string(&mut reply).ok()?;
    Some((reply.get(9..12)?.parse().ok()?, reply.split_once("\r\n\r\n")?.1.into()))
}

fn post(port: u16, person: usize, answer: &Value) -> Option<(u16, String)> {
    let body = answer.to_string();
    request(
        port,
        &format!("POST /answers HTTP/1.1\r\nEarpatch-Sitting: {person:032}\r\nContent-Length: {}", body.len()),
        &body,
    )
}

/// Writes the test, and gives each person's answer to each trial. They are off by 10° times the trial's number.
fn answers(desk: &Desk) -> impl Fn(usize, usize) -> Value + Sync + use<> {
    desk.write("t.ron", TEST);
    let test = fingerprint(desk, "t.ron");
    move |person, trial| {
        json!({
            "version": 1, "test": test, "seed": person, "trial": trial,
            "enrolment": {"participant": format!("P{person}"), "volume_db": -3, "headphone_tries": 1, "is_tracked": true},
            "answer": {"Direction": {"toward": [10 * trial, 0], "is_faced": false}},
            "gains_db": [0], "plays": 1, "duration_s": 2, "time_s": 86_400, "rate_hz": 44_100,
            "equipment": {"browser": "A browser", "output_latency_ms": 20, "dropouts": 0},
            "movement": {"turned_deg": 0, "furthest_deg": 0, "tracked_percent": 100, "fps": 30},
            "poses": [[0.5, 1, 2, 3, 0, 0, 0, 1]],
        })
    }
}

#[test]
fn two_hundred_participants_at_once_lose_nothing_and_count_once_when_the_server_is_killed() {
    const PEOPLE: usize = 200;
    let desk = Desk::new();
    let (answer, (mut server, port)) = (answers(&desk), collect(&desk));
    let (port, confirmed) = (AtomicU16::new(port), AtomicUsize::new(0));
    let take_part = |person| {
        for trial in 1..=TRIALS {
            await_that("an answer is confirmed", || {
                std::thread::sleep(Duration::from_millis(20));
                post(port.load(SeqCst), person, &answer(person, trial)) == Some((200, trial.to_string()))
            });
            confirmed.fetch_add(1, SeqCst);
        }
    };
    let rows_on_disk = || report(&desk, "listen summary t-answers")["rows"][0].clone();
    std::thread::scope(|scope| {
        (0..PEOPLE).for_each(|person| _ = scope.spawn(move || take_part(person)));
        for kill_at in [PEOPLE / 2, 2 * PEOPLE] {
            await_that("answers come in", || confirmed.load(SeqCst) >= kill_at);
            // Another program may be given the old port.
            port.store(0, SeqCst);
            server.kill();
            let promised = confirmed.load(SeqCst);
            assert!(rows_on_disk()["answers"].as_u64().unwrap() >= promised as u64);
            let (again, new_port) = collect(&desk);
            (server, _) = (again, port.store(new_port, SeqCst));
        }
    });
    let row = rows_on_disk();
    assert!(row["participants"] == PEOPLE && row["answers"] == PEOPLE * TRIALS && row["error_deg"] == 20.0, "{row}");
    for number in 1..=PEOPLE {
        let lines = ["", "-head"].map(|end| desk.read(&format!("t-answers/{number:03}{end}.csv")).lines().count());
        assert_eq!(lines, [1 + TRIALS; 2]);
    }
}

#[test]
fn an_answer_stands_once_given_and_none_can_be_read_back() {
    let desk = Desk::new();
    let (answer, (mut server, port)) = (answers(&desk), collect(&desk));
    let mut first = answer(1, 1);
    (first["enrolment"]["participant"], first["equipment"]["browser"]) = ("=1+1,\"\n".into(), "@x".into());
    first["equipment"]["dropouts"] = 2.into();
    assert_eq!(post(port, 1, &first), Some((200, "1".into())));
    let table = desk.read("t-answers/001.csv");
    assert!(
        table.contains(r#",Localisation,"'=1+1,"" ",1,1,"#) && table.ends_with(",'@x,44100,20.0,30.0,2,1\n"),
        "{table}"
    );
    assert!(table.contains(",1970-01-02 00:00:00,"));

    // Again with another answer, and then under another key with the same name and seed.
    assert_eq!([post(port, 1, &answer(1, 1)), post(port, 2, &first)], [(); 2].map(|()| Some((200, "1".into()))));
    assert_eq!(
        [post(port, 1, &answer(1, 3)), post(port, 3, &answer(1, 2))],
        ["1", "0"].map(|has| Some((409, has.into())))
    );
    assert_eq!(desk.read("t-answers/001.csv"), table);
    let get = |path: &str| request(port, &format!("GET {path} HTTP/1.1"), "").unwrap();
    assert_eq!(get("/").1, r#"<html data-earpatch-start="start.earpatch" data-earpatch-answers="answers">"#);
    assert_eq!(
        ["/answers", "/001.csv", "/t-answers/001.csv", "/../t-answers/001.csv"].map(|path| get(path).0),
        [404; 4]
    );

    let mut namesake = answer(4, 1);
    (namesake["enrolment"]["participant"], namesake["movement"]) = (
        first["enrolment"]["participant"].clone(),
        json!({"turned_deg": 0, "furthest_deg": 0, "tracked_percent": 0, "fps": null}),
    );
    post(port, 4, &namesake);
    desk.write("t-answers/001-head (1).csv", &desk.read("t-answers/001-head.csv"));
    let warnings = report(&desk, "listen summary t-answers")["warnings"].to_string();
    assert!(
        warnings.contains("001.csv: 1 of its 1 answers had a dropout") && warnings.contains("count once"),
        "{warnings}"
    );
    assert!(warnings.contains("003.csv: 1 of its 1 answers had a tracker that was off"), "{warnings}");
    assert!(warnings.contains("2 sittings are by `=1+1"), "{warnings}");
    assert!(refusal(&desk, "listen collect t.ron --port 0").contains("another earpatch is working here"));
    server.kill();
    desk.write("t.ron", &TEST.replace("\"a\": ()", "\"a\": (set: \"ears.mirror=true\")"));
    assert!(refusal(&desk, "listen collect t.ron --port 0").contains("before it was changed"));
}

#[test]
fn what_does_not_fit_is_refused_and_leaves_nothing() {
    let desk = Desk::new();
    let (answer, (_server, port)) = (answers(&desk), collect(&desk));
    for (field, value, words) in [
        ("/version", json!(2), "version 1, not 2"),
        ("/test", json!(1), "another test"),
        ("/trial", json!(0), "trial 0"),
        ("/answer", json!({"Choice": 1}), "does not fit"),
        ("/gains_db", json!([]), "another test"),
        ("/enrolment/participant", json!(" \n"), "needs a name"),
        ("/enrolment/participant", json!("x".repeat(101)), "needs a name"),
        ("/poses", json!("=1"), "not an answer"),
    ] {
        let mut unfit = answer(1, 1);
        *unfit.pointer_mut(field).unwrap() = value;
        let (status, text) = post(port, 1, &unfit).unwrap();
        assert!(status == 422 && text.contains(words), "{field}: {status} {text}");
    }
    let announce = |headers: &str| request(port, &format!("POST /answers HTTP/1.1\r\n{headers}"), "").unwrap().0;
    assert_eq!(announce("Content-Length: 0"), 400);
    assert_eq!(announce(&format!("Earpatch-Sitting: {:032}\r\nContent-Length: {}", 1, (1 << 20) + 1)), 413);
    assert!(!desk.path("t-answers/001.csv").exists());
    await_that("a flood is refused", || (0..100).any(|_| post(port, 1, &answer(1, 1)).unwrap().0 == 429));
}

#[test]
fn a_table_that_was_cut_is_completed_and_one_that_was_edited_is_kept_aside() {
    let desk = Desk::new();
    let (answer, (mut server, port)) = (answers(&desk), collect(&desk));
    [1, 2].into_iter().for_each(|person| assert_eq!(post(port, person, &answer(person, 1)).unwrap().0, 200));
    server.kill();
    let whole = desk.read("t-answers/001.csv");
    desk.write("t-answers/001.csv", &whole[..whole.len() - 30]);
    desk.write("t-answers/002.csv", "my notes");
    let (_server, port) = collect(&desk);
    assert_eq!(["001", "002"].map(|name| desk.read(&format!("t-answers/{name}.csv"))), [&whole, "my notes"]);
    [1, 2].into_iter().for_each(|person| assert_eq!(post(port, person, &answer(person, 2)).unwrap().0, 200));
    assert!(desk.read("t-answers/001.csv").starts_with(&whole) && desk.read("t-answers/002.csv.changed") == "my notes");
    assert_eq!(report(&desk, "listen summary t-answers")["rows"][0]["answers"], 4);
}

#[test]
fn a_site_holds_every_file_of_every_condition_and_sound_and_no_built_in_patch() {
    let desk = Desk::new();
    std::fs::create_dir_all(desk.path("study/sounds")).unwrap();
    let rng = &mut fastrand::Rng::with_seed(1);
    for name in ["study/sounds/one.wav", "study/sounds/two.wav"] {
        save(&desk, name, &[(0..4800).map(|_| 0.1 * (rng.f32() - 0.5)).collect()]);
    }
    desk.write("study/p.ron", r#"Patch(nodes: {"voice": Player(file: "sounds/one.wav", looped: true), "out": Output()}, wires: "voice -> out")"#);
    let test = r#"Test(method: Abx, conditions: {"own": (patch: "p.ron"), "room": (patch: "wham")},
        sounds: {"one": "voice.file=sounds/one.wav", "two": "voice.file=sounds/two.wav"})"#;
    desk.write("study/t.ron", test);
    assert!(earpatch(&desk, "web study/t.ron -o site").status().unwrap().success());
    assert!(desk.read("site/index.html").contains(r#"start="start.earpatch" data-earpatch-answers="""#));
    let pack = formats::pack::Opened::new(&local(desk.path("site/start.earpatch"))).unwrap();
    let folder = pack.unpack(&local(desk.path("unpacked"))).unwrap().folder();
    let names = |folder: platform::FilePath| {
        Vec::from_iter(folder.children().unwrap().iter().map(|file| file.file_name().unwrap().to_owned()))
    };
    assert_eq!(
        [names(folder.clone()), names(folder.child("sounds"))].concat(),
        ["p.ron", "sounds", "t.ron", "one.wav", "two.wav"]
    );

    let whole_path = desk.path("study/sounds/two.wav").display().to_string().replace('\\', "/");
    desk.write("study/t.ron", &test.replace("sounds/two.wav", &whole_path));
    assert!(refusal(&desk, "web study/t.ron -o site").contains("by a relative path"));
}

#[test]
#[cfg(all(target_os = "linux", feature = "camera"))]
fn the_commands_of_the_manual_run() {
    let (desk, page) = (Desk::new(), include_str!("../../docs/online-tests.md"));
    desk.write("orders.ron", page.split("```ron\n").nth(1).and_then(|text| text.split("```").next()).unwrap());
    for line in crate::pages::commands(page).into_iter().map(|line| line.replacen("earpatch ", "", 1)) {
        if !line.starts_with("listen collect") {
            assert!(earpatch(&desk, &line).status().unwrap().success(), "{line}");
            continue;
        }
        let (mut server, port) = start(&desk, &line);
        let mut answer = answers(&desk)(1, 1);
        answer["test"] = fingerprint(&desk, "orders.ron").into();
        (answer["answer"], answer["gains_db"]) = (json!({"Choice": 0}), json!([0, 0]));
        assert_eq!(post(port, 1, &answer), Some((200, "1".into())));
        server.interrupt();
    }
    assert!(desk.read("orders.svg").contains("order 3") && desk.path("site/start.earpatch").exists());
}
