//! Random programs, compiled from their text and evaluated from their tree. The evaluator branches and loops as they
//! are written, and shares nothing with the compiler.

use super::*;
use fastrand::Rng;

const VARIABLES: [&str; 4] = ["x", "a", "b", "y"];
type Function = fn(f64) -> f64;
type Operator = fn(f64, f64) -> f64;
const FUNCTIONS: [(&str, Function); 5] =
    [("abs", f64::abs), ("floor", f64::floor), ("round", f64::round), ("-", |a| -a), ("!", |a| (a == 0.0).into())];
/// Each with its precedence. All are exact, so that no last bit can send the two down different branches.
const OPERATORS: [(&str, usize, Operator); 10] = [
    ("||", 0, |a, b| (a != 0.0 || b != 0.0).into()),
    ("&&", 1, |a, b| (a != 0.0 && b != 0.0).into()),
    ("==", 2, |a, b| (a == b).into()),
    ("!=", 2, |a, b| (a != b).into()),
    ("<", 3, |a, b| (a < b).into()),
    (">=", 3, |a, b| (a >= b).into()),
    ("+", 4, |a, b| a + b),
    ("-", 4, |a, b| a - b),
    ("*", 5, |a, b| a * b),
    ("-", 4, |a, b| a - b),
];
const LENGTH: usize = 3;

enum Place {
    Variable(usize),
    State(usize),
    Item(Box<Value>),
    InTable(Box<Value>),
}

enum Value {
    Number(f64),
    Counter,
    Read(Place),
    Past(usize, usize),
    Function(usize, Box<Value>),
    Operator(usize, Box<[Value; 2]>),
    Choice(Box<[Value; 3]>),
}

enum Step {
    Set(Place, Value),
    If(Value, [Vec<Step>; 2]),
    For(usize, Vec<Step>),
    Leave(&'static str),
}

fn place(rng: &mut Rng, depth: usize) -> Place {
    match rng.usize(..if depth == 0 { 4 } else { 6 }) {
        0..3 => Place::Variable(rng.usize(..VARIABLES.len())),
        3 => Place::State(rng.usize(..2)),
        4 => Place::Item(value(rng, depth - 1).into()),
        _ => Place::InTable(value(rng, depth - 1).into()),
    }
}

fn value(rng: &mut Rng, depth: usize) -> Value {
    match rng.usize(..if depth == 0 { 6 } else { 16 }) {
        0 => Value::Number(f64::from(rng.i32(0..9)) / 4.0),
        1 => Value::Counter,
        2 => Value::Past(rng.usize(..VARIABLES.len()), rng.usize(1..6)),
        3..7 => Value::Read(place(rng, depth)),
        7 => Value::Function(rng.usize(..FUNCTIONS.len()), value(rng, depth - 1).into()),
        8 => Value::Choice([(); 3].map(|()| value(rng, depth - 1)).into()),
        _ => Value::Operator(
            rng.usize(..OPERATORS.len()).max(rng.usize(..OPERATORS.len())),
            [(); 2].map(|()| value(rng, depth - 1)).into(),
        ),
    }
}

fn steps(rng: &mut Rng, depth: usize, is_in_loop: bool) -> Vec<Step> {
    let mut step = |_| match rng.usize(..if depth == 0 { 7 } else { 13 }) {
        0 if is_in_loop => Step::Leave(["break", "continue", "break", "continue", "return"][rng.usize(..5)]),
        0..7 => Step::Set(place(rng, 1), value(rng, 3)),
        7..11 => Step::If(
            Value::Operator(4, [value(rng, 1), value(rng, 1)].into()),
            [(); 2].map(|()| steps(rng, depth - 1, is_in_loop)),
        ),
        _ => Step::For(rng.usize(..4), steps(rng, depth - 1, true)),
    };
    (0..2 + depth).map(&mut step).collect()
}

impl Place {
    fn text(&self) -> String {
        match self {
            Self::Variable(variable) => VARIABLES[*variable].into(),
            Self::State(state) => format!("state.s{state}"),
            Self::Item(index) => format!("list[wrap(floor({}), 0, {LENGTH})]", index.text(0)),
            Self::InTable(index) => format!("tape[0 * time + ({})]", index.text(0)),
        }
    }
}

impl Value {
    /// With brackets only where it would otherwise bind less tightly than this.
    fn text(&self, precedence: usize) -> String {
        match self {
            Self::Number(number) => number.to_string(),
            Self::Counter => "i".into(),
            Self::Read(place) => place.text(),
            Self::Past(variable, samples) => format!("past({}, {samples})", VARIABLES[*variable]),
            Self::Function(function, of) => format!("{}({})", FUNCTIONS[*function].0, of.text(0)),
            Self::Operator(operator, of) => match OPERATORS[*operator] {
                (_, own, _) if own < precedence => format!("({})", self.text(0)),
                (sign, own, _) => format!("{} {sign} {}", of[0].text(own), of[1].text(own + 1)),
            },
            Self::Choice(of) => format!("pick({}, {}, {})", of[0].text(0), of[1].text(0), of[2].text(0)),
        }
    }
}

fn text(steps: &[Step]) -> String {
    let line = |step: &Step| match step {
        Step::Set(place, value) => format!("{} = clamp({}, -4, 4);\n", place.text(), value.text(0)),
        Step::If(condition, [then, otherwise]) => {
            format!("if {} {{\n{}}} else {{\n{}}}\n", condition.text(0), text(then), text(otherwise))
        }
        Step::For(count, body) => format!("for i in 0..{count} {{\n{}}}\n", text(body)),
        Step::Leave(way) => format!("{way};\n"),
    };
    steps.iter().map(line).collect()
}

#[derive(Default)]
struct Evaluator {
    variables: [f64; 4],
    history: Vec<[f64; 4]>,
    state: [f64; 2],
    list: [f64; LENGTH],
    tape: [f64; LENGTH],
    counter: f64,
}

impl Evaluator {
    fn place(&mut self, place: &Place) -> &mut f64 {
        let mut wrapped = |index| self.value(index).floor().rem_euclid(LENGTH as f64) as usize;
        match place {
            Place::Variable(variable) => &mut self.variables[*variable],
            Place::State(state) => &mut self.state[*state],
            Place::Item(index) => Some(wrapped(index)).map(|index| &mut self.list[index]).unwrap(),
            Place::InTable(index) => Some(wrapped(index)).map(|index| &mut self.tape[index]).unwrap(),
        }
    }

    fn value(&mut self, value: &Value) -> f64 {
        match value {
            Value::Number(number) => *number,
            Value::Counter => self.counter,
            Value::Read(place) => *self.place(place),
            Value::Past(variable, samples) => {
                self.history.iter().rev().nth(samples - 1).map_or(0.0, |then| then[*variable])
            }
            Value::Function(function, of) => FUNCTIONS[*function].1(self.value(of)),
            Value::Operator(operator, of) => OPERATORS[*operator].2(self.value(&of[0]), self.value(&of[1])),
            Value::Choice(of) if self.value(&of[0]) > 0.0 => self.value(&of[1]),
            Value::Choice(of) => self.value(&of[2]),
        }
    }

    /// The error is the way in which it left.
    fn run(&mut self, steps: &[Step]) -> Result<(), &'static str> {
        steps.iter().try_for_each(|step| match step {
            Step::Set(place, value) => {
                *self.place(place) = self.value(value).clamp(-4.0, 4.0);
                Ok(())
            }
            Step::If(condition, [then, _]) if self.value(condition) != 0.0 => self.run(then),
            Step::If(_, [_, otherwise]) => self.run(otherwise),
            Step::For(count, body) => {
                let outer = self.counter;
                let rounds = (0..*count).map(|round| {
                    self.counter = round as f64;
                    self.run(body)
                });
                let left = rounds.filter_map(Result::err).find(|way| *way != "continue");
                self.counter = outer;
                left.filter(|way| *way == "return").map_or(Ok(()), Err)
            }
            Step::Leave(way) => Err(*way),
        })
    }

    fn sample(&mut self, x: f32, steps: &[Step]) -> f64 {
        (self.variables, self.list, self.counter) = ([x.into(), 0.5, -f64::from(x), 0.0], [x.into(), 1.0, 2.0], 1.0);
        if self.run(steps).is_ok() {
            let [x, a, b, y] = self.variables;
            self.variables[3] =
                y + x + a + b + self.state[0] + self.state[1] + self.list[0] + self.list[2] + self.tape[1];
        }
        self.history.push(self.variables);
        self.variables[3]
    }
}

#[test]
fn the_compiler_agrees_with_a_plain_evaluator() {
    let count = std::env::var("EARPATCH_PROGRAMS").map_or(150, |count| count.parse().unwrap());
    let (input, mut varied) = (noise(2, 256), 0);
    for seed in 0..count {
        let steps = steps(&mut Rng::with_seed(seed), 3, false);
        let program = format!(
            "fn pick(by, one, other) {{ if by > 0 {{ return one; }} other }}
            let a = 0.5; let b = -x; let i = 1; let list = [x, 1, 2]; let tape = table({LENGTH});
            {}y = y + x + a + b + state.s0 + state.s1 + list[0] + list[2] + tape[1];",
            text(&steps)
        );
        println!("seed {seed}");
        for (heard, input) in through(&input, &code("", &program)).iter().zip(&input) {
            let mut evaluator = Evaluator::default();
            let wanted = Vec::from_iter(input.iter().map(|&x| evaluator.sample(x, &steps) as f32));
            let wrong = heard.iter().zip(&wanted).position(|(heard, wanted)| (heard - wanted).abs() > 1e-30);
            assert_eq!(wrong, None, "seed {seed}:\n{program}");
            varied += u64::from(rig::largest_step(&wanted[100..]) > 0.0);
        }
    }
    assert!(varied > count, "most programs give more than a constant");
}
