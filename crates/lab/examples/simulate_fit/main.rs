//! The figures of docs/your-ears.md. Each subject of a database is left out in turn, and listens.
//!
//! `cargo run --release -p earpatch-lab --example simulate_fit FOLDER [EVERY [ROWS]]` takes every so many subjects,
//! and may fit only some rows, as in `0,1`.

mod listener;

use devices::local;
use earpatch_lab::fit::{Database, Method, Run, Settings};
use earpatch_lab::table::mean;
use listener::{Listener, Model, Sounds};
use std::time::{Duration, Instant};

const TRIALS: usize = 100;
const MODELS: [Model; 3] = [Model::Slopes, Model::Spread, Model::Correlation];

struct Study {
    database: Database,
    /// The subjects who listen, each as every model.
    people: Vec<(usize, [Listener; 3])>,
    slowest: Duration,
}

impl Study {
    /// For each model, a fit for each person.
    fn fits(&mut self, method: Method, trials: usize, contrast: f32, has_database: bool) -> [Vec<Sounds>; 3] {
        let mut fits: [Vec<Sounds>; 3] = Default::default();
        for (subject, listeners) in &self.people {
            let mut others = self.database.clone();
            others.subjects.remove(*subject);
            let others = if has_database { others } else { Database::builtin().expect("it is built in") };
            for (model, listener) in listeners.iter().enumerate() {
                if trials == 0 && model > 0 {
                    let same = fits[0].last().cloned();
                    fits[model].extend(same);
                    continue;
                }
                let (settings, seed) =
                    (Settings { method, components: 10, contrast, nearness: None, headphones: None }, *subject as u64);
                let (mut run, mut rng) = (Run::new(others.clone(), settings, seed), fastrand::Rng::with_seed(seed));
                let mut answered = Instant::now();
                for _ in 0..trials {
                    let trial = run.pick();
                    let [left, right] = run.sound(&trial.voicing);
                    self.slowest = self.slowest.max(answered.elapsed());
                    let answer = listener.point([&left, &right], earpatch_lab::fit::model::RATE, &mut rng);
                    answered = Instant::now();
                    run.answer(&trial, answer).expect("nothing is written");
                }
                fits[model].push(Sounds::of(&run.result().0));
            }
        }
        fits
    }

    /// `errors` is given the model, the person's place in the list, and the listener.
    fn print(&self, name: &str, errors: impl Fn(usize, usize, &Listener) -> [f64; 2]) {
        let cell = |model: usize| {
            let all =
                Vec::from_iter(self.people.iter().enumerate().map(|(at, person)| errors(model, at, &person.1[model])));
            let [quadrant, local] = [0, 1].map(|which| mean(all.iter().map(|errors| errors[which])));
            format!("{quadrant:.1} % ({local:.0}°)")
        };
        println!("| {name} | {} |", [0, 1, 2].map(cell).join(" | "));
    }
}

fn through_others(listener: &Listener, sets: &[Sounds], own: usize) -> [f64; 2] {
    let all = Vec::from_iter((0..sets.len()).filter(|&at| at != own).map(|at| listener.errors(&sets[at])));
    [0, 1].map(|which| mean(all.iter().map(|errors| errors[which])))
}

fn main() -> Result<(), String> {
    let folder = std::env::args().nth(1).ok_or("name a folder of HRIR sets")?;
    let every = std::env::args().nth(2).map_or(Ok(1), |text| text.parse().map_err(|_| "EVERY is a whole number"))?;
    let database = Database::read(&local(folder)).map_err(|cause| cause.to_string())?;
    let sounds_of = |path: &std::path::Path| {
        let mut set = formats::hrir::read(&local(path)).expect("it has been read before").set;
        if set.looks_mirrored() {
            set.mirror();
        }
        Sounds::of(&set)
    };
    let (sets, kemar) =
        (Vec::from_iter(database.subjects.iter().map(|one| sounds_of(&one.path))), sounds_of(&local("builtin:kemar")));
    let person = |subject: usize| (subject, MODELS.map(|model| Listener::new(model, &sets[subject])));
    let people: Vec<_> = (0..sets.len()).step_by(every).map(person).collect();
    let subjects = Vec::from_iter(people.iter().map(|person| person.0));
    let mut study = Study { database, people, slowest: Duration::ZERO };

    println!("| Listening through | {} |\n|---|---|---|---|", MODELS.map(|model| format!("{model:?}")).join(" | "));
    study.print("Their own ears", |_, at, listener| listener.errors(&sets[subjects[at]]));
    study.print("KEMAR", |_, _, listener| listener.errors(&kemar));
    study.print("Another subject", |_, at, listener| through_others(listener, &sets, subjects[at]));
    let rows = [
        ("`bayes`, no trials", Method::Bayes, 0, 1.0, true),
        ("`bayes`", Method::Bayes, TRIALS, 1.0, true),
        ("`bayes --contrast 1.3`", Method::Bayes, TRIALS, 1.3, true),
        ("`anneal`, no trials", Method::Anneal, 0, 1.0, true),
        ("`anneal`", Method::Anneal, TRIALS, 1.0, true),
        ("`bayes`, no database", Method::Bayes, TRIALS, 1.0, false),
    ];
    let is_wanted = |row: &usize| std::env::args().nth(3).is_none_or(|rows| rows.contains(&row.to_string()));
    for (name, method, trials, contrast, has_database) in (0..rows.len()).filter(is_wanted).map(|row| rows[row]) {
        let fits = study.fits(method, trials, contrast, has_database);
        study.print(name, |model, at, listener| listener.errors(&fits[model][at]));
        if name == "`bayes`" {
            study.print("`bayes`, fitted to someone else", |model, at, listener| {
                through_others(listener, &fits[model], at)
            });
        }
    }
    println!("The slowest trial was ready {:.0?} after the answer before it.", study.slowest);
    Ok(())
}
