//! The real window of `fit` and `listen`, on an X server of the test's own, driven by xdotool.

use crate::pages::{commands, shell};
use crate::program::screen::XServer;
use crate::program::{Desk, Running, await_that};
use crate::{fit, get, number};
use serde_json::Value;
use std::time::Duration;

/// The left of the globe, at ear level.
const LEFT: &str = "mousemove 308 372 click 1";

struct Screen {
    desk: Desk,
    server: XServer,
}

impl Screen {
    fn new() -> Self {
        let desk = Desk::new();
        Self { server: XServer::start(&desk, "900x760"), desk }
    }

    fn start(&self, line: &str) -> Running {
        let line = format!("exec {} {line} --device null >&2", env!("CARGO_BIN_EXE_earpatch"));
        let earpatch = self.server.show(self.desk.command("sh", &["-c", &line]));
        await_that("the first page is shown", || {
            self.x("search --onlyvisible --name earpatch:.. windowfocus --sync").is_some()
        });
        earpatch
    }

    fn x(&self, words: &str) -> Option<String> {
        self.server.xdotool(&self.desk, words)
    }

    /// Repeats some actions until the page has a title. An action that comes before its sound does not count.
    fn until(&self, title: &str, actions: &[&str]) {
        let has_turned = || self.x("search --name earpatch: getwindowname").is_some_and(|now| now.contains(title));
        await_that(title, || {
            actions.iter().take_while(|_| !has_turned()).for_each(|action| {
                self.x(action);
                std::thread::sleep(Duration::from_millis(150));
            });
            has_turned()
        });
    }

    fn close(&self, earpatch: &mut Running) {
        await_that("the window closes", || self.x("search --name earpatch: key Return").is_none());
        earpatch.await_exit();
    }
}

#[test]
fn a_fit_is_clicked_and_faced_through_to_its_verdict() {
    let screen = Screen::new();
    let mut earpatch = screen.start("fit --trials 2 --tracker 'Puck(yaw: 10)' -o me.sofa");
    screen.until("Practice 1", &["key space Return"]);
    screen.until("Trial 1 of 2", &[LEFT, "key Return"]);
    screen.until("Trial 2 of 2", &["key Return"]);
    // The last trial is clicked, since one Return too many would pass the page that follows it.
    screen.until("A blind comparison", &[LEFT]);
    assert!(screen.desk.path("me.sofa").exists());
    screen.until("Comparison 1 ", &["key Return"]);
    screen.until("Done", &[LEFT]);
    screen.close(&mut earpatch);

    assert!(earpatch.said.contains("Nothing was gained"), "one answer serves both heads alike: {}", earpatch.said);
    let report: Value = serde_json::from_str(&screen.desk.read("me.sofa.trials/report.json")).unwrap();
    let [faced, clicked] =
        [0, 1].map(|at| ["answer_azimuth_deg", "answer_elevation_deg"].map(|name| number(&report["rows"][at][name])));
    assert!((clicked[0] - 90.0).abs() < 8.0 && clicked[1].abs() < 8.0 && faced == [0.0; 2], "{clicked:?} {faced:?}");
}

#[test]
#[cfg(feature = "camera")]
fn the_commands_and_the_tests_of_the_manual_run() {
    let (screen, pages) =
        (Screen::new(), [include_str!("../../docs/your-ears.md"), include_str!("../../docs/listening-tests.md")]);
    let (desk, address) = (&screen.desk, get::serve(vec![("subject_000.sofa", get::a_set())], 0).0);
    fit::save_database(desk, ".local/share/earpatch/cipic");
    for (text, name) in pages[1].split("```ron\n").skip(1).zip(["renderers.ron", "where.ron", "level.ron"]) {
        desk.write(name, text.split("```").next().unwrap());
    }
    for line in pages.into_iter().flat_map(commands) {
        let words = Vec::from_iter(line.split(' ').skip(1));
        match words[..] {
            ["get", _] => drop(shell(desk, &format!("{line} --from {address}"))),
            ["fit", ..] => drop(shell(desk, &format!("{line} --trials 0"))),
            ["head-in-space", ..] => drop(shell(desk, &format!("{line} --device null --seconds 0.1"))),
            ["listen", test, ..] if test != "summary" && !line.contains("--check") => {
                let mut earpatch = screen.start(&format!("{} --participant Ann", words.join(" ")));
                screen.until("Trial 1 ", &["mousemove 190 338 click 1", "mousemove 450 494 click 1"]);
                screen.until(
                    "Trial 2 ",
                    match test {
                        "renderers.ron" => &[
                            "key space a b c d",
                            "mousemove 383 200 mousedown 1",
                            "mousemove 383 50",
                            "mouseup 1",
                            "key Return",
                        ],
                        "where.ron" => &[LEFT],
                        _ => &["key a b x Left"],
                    },
                );
                earpatch.interrupt();
                assert!(
                    earpatch.said.contains("cut short") && !earpatch.said.contains("same as the"),
                    "{}",
                    earpatch.said
                );
            }
            _ => drop(shell(desk, line)),
        }
    }
    assert_eq!(desk.read("renderers-answers/001.csv").matches(",Mushra,Ann,").count(), 4);
    assert!(desk.read("orders.svg").contains("order "));
}
