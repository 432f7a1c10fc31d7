//! Writes the built-in database and the generic head. See `scripts/make_heads`.

use devices::local;
use earpatch_lab::fit::{Bodies, Database, Run, Settings, compact};
use earpatch_lab::signals::fade;
use std::error::Error;

/// As `formats::hrir` reads them.
const TAPS: usize = 160;
const UNITY: f64 = 8192.0;
const SUBJECTS: [u8; 30] = [
    3, 8, 10, 11, 15, 17, 19, 20, 28, 33, 44, 48, 51, 58, 60, 61, 119, 124, 127, 131, 134, 135, 147, 148, 153, 154,
    156, 158, 162, 163,
];

fn main() -> Result<(), Box<dyn Error>> {
    let [sets, anthro] = &Vec::from_iter(std::env::args().skip(1))[..] else {
        return Err("name the folder of CIPIC's sets, and its anthro.mat".into());
    };
    let (cipic, mut heads) = (Database::read(&local(sets))?, Vec::new());
    for number in SUBJECTS {
        let subject = cipic.subjects.iter().find(|subject| subject.cipic_number() == Some(number));
        heads.extend(compact::encode(number, &subject.ok_or(format!("{sets} lacks subject {number}"))?.ears));
    }
    std::fs::write("crates/lab/data/cipic-heads.bin", &heads)?;
    std::fs::write("crates/lab/data/cipic-bodies.csv", Bodies::read(&local(anthro))?.csv())?;

    let (run, mut numbers) = (Run::new(Database::from_compact(&heads), Settings::default(), 0), Vec::new());
    let fit = run.fit();
    for toward in compact::directions() {
        numbers.extend(toward.to_array());
        for mut response in fit(toward).responses() {
            response.truncate(TAPS);
            fade(&mut response, 0, TAPS / 5);
            numbers.extend(response.into_iter().map(f64::from));
        }
    }
    let words = numbers.iter().map(|number| i16::try_from((UNITY * number).round() as i64).map(i16::to_le_bytes));
    Ok(std::fs::write("crates/formats/data/generic.bin", words.collect::<Result<Vec<_>, _>>()?.concat())?)
}
