//! The figures of docs/your-ears.md. Each subject of a database is left out of the built-in one in turn, and listens.
//!
//! `cargo run --release -p earpatch-lab --example simulate_fit FOLDER HALF [MODEL..]`, where HALF is `even` or `odd`:
//! every other subject, from the first or the second. Settings are chosen with the odd ones. In place of HALF, `anneal`
//! follows that method for a long time, and `sizes` compares the radii with CIPIC's tape.

mod listener;

use devices::local;
use earpatch_lab::fit::model::{Ears, RATE, bands, grid, tape_radius};
use earpatch_lab::fit::{Bodies, Database, Method, Run, Settings};
use earpatch_lab::table::mean;
use listener::{Listener, Model, Sounds};
use platform::{FilePath, Outcome};
use std::f64::consts::TAU;

const TRIALS: usize = 100;
const MODELS: [Model; 5] = [Model::Slopes, Model::Spread, Model::Correlation, Model::Curvature, Model::Careless];

struct Person {
    number: u8,
    own: Sounds,
    /// The built-in heads, without theirs.
    others: Database,
}

fn sounds_of(path: &FilePath) -> Outcome<Sounds> {
    let mut set = formats::hrir::read(path)?.set;
    if set.looks_mirrored() {
        set.mirror();
    }
    Ok(Sounds::of(&set))
}

/// Gives the degrees by which each answer missed.
fn answer(run: &mut Run, listener: &Listener, trials: usize, rng: &mut fastrand::Rng) -> Outcome<Vec<f64>> {
    let trial = |_| {
        let trial = run.pick();
        let [left, right] = run.sound(&trial.voicing);
        let answer = listener.point([&left, &right], RATE, rng);
        run.answer(&trial, answer).map(|()| answer.angle_between(trial.direction).to_degrees())
    };
    (0..trials).map(trial).collect()
}

/// The RMS difference between two heads' spectra on the fitted rings, whatever their levels.
fn colour_db(one: impl Fn(dsp::Vec3) -> bands::Spectra, other: impl Fn(dsp::Vec3) -> bands::Spectra) -> f64 {
    let variances = grid::directions().flat_map(|toward| {
        let (one, other) = (bands::levels(&one(toward)), bands::levels(&other(toward)));
        [0, 1].map(|ear| {
            let differences = || one[ear].iter().zip(&other[ear]).map(|(a, b)| f64::from(a - b));
            mean(differences().map(|db| db * db)) - mean(differences()).powi(2)
        })
    });
    mean(variances).sqrt()
}

fn compare(people: &[Person], model: Model, builtin: &Database) -> Outcome {
    let (kemar, mut fits, mut starts, mut colours) =
        (sounds_of(&local("builtin:kemar"))?, Vec::new(), Vec::new(), Vec::new());
    let listeners = Vec::from_iter(people.iter().map(|person| Listener::new(model, &person.own)));
    for (person, listener) in people.iter().zip(&listeners) {
        let mut run = Run::new(person.others.clone(), Settings::default(), person.number.into());
        starts.push(Sounds::of(&run.result().0));
        answer(&mut run, listener, TRIALS, &mut fastrand::Rng::with_seed(person.number.into()))?;
        let (result, own) =
            (run.result().0, builtin.subjects.iter().find(|one| one.cipic_number() == Some(person.number)));
        fits.push(Sounds::of(&result));
        let (fit, own) = (Ears::new(result).expect("a fit is a head"), &own.expect("it is built in").ears);
        let from_own = |ears: &Ears| colour_db(|toward| ears.spectra(toward), |toward| own.spectra(toward));
        colours.push([from_own(&fit), mean(person.others.subjects.iter().map(|other| from_own(&other.ears)))]);
    }
    let cell = |heads: &dyn Fn(usize) -> Vec<Sounds>| {
        let of =
            |(at, listener): (usize, &Listener)| Vec::from_iter(heads(at).iter().map(|head| listener.errors(head)));
        let all = Vec::from_iter(listeners.iter().enumerate().flat_map(of));
        let [quadrant, local] = [0, 1].map(|which| mean(all.iter().map(|errors| errors[which])));
        format!("{quadrant:.1} % ({local:.0}°)")
    };
    let cells = [
        cell(&|at| vec![people[at].own.clone()]),
        cell(&|_| vec![kemar.clone()]),
        cell(&|at| vec![starts[at].clone()]),
        cell(&|at| vec![fits[at].clone()]),
        cell(&|at| [&fits[..at], &fits[at + 1..]].concat()),
    ];
    let [fit, stranger] = [0, 1].map(|which| mean(colours.iter().map(|both| both[which])));
    println!("| {model:?} | {} | {fit:.1} dB, {stranger:.1} dB |", cells.join(" | "));
    Ok(())
}

fn anneal(people: &[Person], model: Model) -> Outcome {
    const STRETCH: usize = 250;
    let mut errors = vec![Vec::new(); 10];
    for person in people {
        let (listener, rng) = (Listener::new(model, &person.own), &mut fastrand::Rng::with_seed(person.number.into()));
        let settings = Settings { method: Method::Anneal, ..Settings::default() };
        let mut run = Run::new(person.others.clone(), settings, person.number.into());
        errors
            .iter_mut()
            .try_for_each(|stretch| answer(&mut run, &listener, STRETCH, rng).map(|more| stretch.extend(more)))?;
    }
    println!("{model:?}, mean error in each {STRETCH} trials: {:.0?}", Vec::from_iter(errors.into_iter().map(mean)));
    Ok(())
}

fn sizes(builtin: &Database) -> Outcome {
    let bodies = Bodies::of(None)?;
    for (half, name) in ["even", "odd"].into_iter().enumerate() {
        let pairs = Vec::from_iter(builtin.subjects.iter().skip(half).step_by(2).filter_map(|subject| {
            let tape_cm = bodies.measurement(subject.cipic_number()?, "head_circumference_cm")? / TAU;
            Some([tape_cm, 100.0 * tape_radius(subject.ears.radius())])
        }));
        let [tape, found] = [0, 1].map(|which| mean(pairs.iter().map(|pair| pair[which])));
        let [error, spread] =
            [1.0, 0.0].map(|own| mean(pairs.iter().map(|[a, b]| (a - own * b - (1.0 - own) * tape).powi(2))).sqrt());
        println!(
            "{} {name} subjects: {tape:.2} cm by tape, {found:.2} found; RMS error {error:.2}, spread {spread:.2}",
            pairs.len()
        );
    }
    Ok(())
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let [folder, what, models @ ..] = &Vec::from_iter(std::env::args().skip(1))[..] else {
        return Err("name a folder of CIPIC's sets, and then `even`, `odd`, `anneal` or `sizes`".into());
    };
    let (folder, mut people) = (local(folder), Vec::new());
    let (measured, builtin) = (Database::read(&folder)?, Database::builtin(folder.files())?);
    let every = if what == "anneal" { 6 } else { 2 };
    for left_out in builtin.subjects.iter().skip(usize::from(what == "odd")).step_by(every) {
        let (mut others, number) = (builtin.clone(), left_out.cipic_number().ok_or("it has a number")?);
        others.subjects.retain(|other| other.name != left_out.name);
        let path =
            measured.subjects.iter().find(|one| one.cipic_number() == Some(number)).and_then(|one| one.path.as_ref());
        people.push(Person { number, own: sounds_of(path.ok_or(format!("subject {number} is missing"))?)?, others });
    }
    let mut chosen = MODELS.into_iter().filter(|model| models.is_empty() || models.contains(&format!("{model:?}")));
    match what.as_str() {
        "sizes" => sizes(&builtin)?,
        "anneal" => chosen.try_for_each(|model| anneal(&people, model))?,
        _ => {
            println!(
                "| Listener | Own ears | KEMAR | No trials | The fit | Another's fit | Colour: the fit, a stranger |"
            );
            chosen.try_for_each(|model| compare(&people, model, &builtin))?;
        }
    }
    Ok(())
}
