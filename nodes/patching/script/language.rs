//! rhai, fenced in, with positions and poses added.

use dsp::geometry::{aed, direction, orientation, yaw_pitch_roll};
use dsp::level::{db_to_gain, gain_to_db};
use node::{MOST_CHANNELS, Pose, Status, Vec3};
use platform::locked;
use rhai::{AST, Dynamic, Engine, EvalAltResult, Scope};
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex};

pub const MOST_OPERATIONS: u64 = 1_000_000;
/// A wire cannot carry minus infinity.
const SILENCE_DB: f64 = -200.0;

type Answer<T> = Result<T, Box<EvalAltResult>>;

pub struct Language {
    pub engine: Engine,
    /// rhai's own count leaves out what closures do.
    operations: Arc<AtomicU64>,
    rng: Arc<Mutex<fastrand::Rng>>,
}

impl Language {
    pub fn new(status: Status) -> Self {
        let (mut engine, operations, rng) =
            (engine(status), Arc::<AtomicU64>::default(), Arc::<Mutex<fastrand::Rng>>::default());
        let (counted, dice) = (operations.clone(), rng.clone());
        engine.on_progress(move |_| (counted.fetch_add(1, Relaxed) >= MOST_OPERATIONS).then_some(Dynamic::UNIT));
        engine.register_fn("random", move || locked(&dice).f64());
        Self { engine, operations, rng }
    }

    /// Starts `random` again.
    pub fn rewind(&self, rng: fastrand::Rng) {
        *locked(&self.rng) = rng;
    }

    pub fn run(&self, scope: &mut Scope, ast: &AST) -> Answer<()> {
        self.operations.store(0, Relaxed);
        self.engine.run_ast_with_scope(scope, ast)
    }
}

fn engine(status: Status) -> Engine {
    let mut engine = Engine::new();
    engine.set_max_call_levels(32).set_max_expr_depths(64, 48);
    engine.set_max_array_size(4 * MOST_CHANNELS).set_max_map_size(MOST_CHANNELS).set_max_string_size(16_384);
    // A misspelt name is then found on loading, even on a path that is seldom taken.
    engine.set_strict_variables(true);
    engine.disable_symbol("eval").disable_symbol("curry");
    let refuse_to_sleep =
        || -> Answer<()> { Err("a script cannot sleep; compare `time` with a moment kept in `state`".into()) };
    engine.register_fn("sleep", move |_: i64| refuse_to_sleep()).register_fn("sleep", move |_: f64| refuse_to_sleep());
    let debugging = status.clone();
    engine.on_print(move |text| status.show(text)).on_debug(move |text, _, _| debugging.show(text));

    engine.register_fn("db_to_gain", |db: Dynamic| number(&db).map(db_to_gain));
    engine.register_fn("gain_to_db", |gain: Dynamic| number(&gain).map(|gain| gain_to_db(gain.abs()).max(SILENCE_DB)));
    engine.register_fn("clamp", |x: Dynamic, least: Dynamic, most: Dynamic| {
        numbers([x, least, most]).map(|[x, least, most]| x.max(least).min(most))
    });
    add_positions(&mut engine);
    add_poses(&mut engine);
    engine
}

/// rhai keeps whole numbers apart from others, and nobody should have to care.
pub fn number(value: &Dynamic) -> Answer<f64> {
    let number = value.as_float().or_else(|_| value.as_int().map(|whole| whole as f64));
    number
        .or_else(|_| value.as_bool().map(f64::from))
        .map_err(|_| format!("this is {}, not a number", described(value)).into())
}

pub fn described(value: &Dynamic) -> &'static str {
    match value {
        _ if value.is::<Vec3>() => "a position",
        _ if value.is::<Pose>() => "a pose",
        _ if value.is_array() => "a list",
        _ if value.is_string() => "text",
        _ if value.is_unit() => "nothing",
        _ if value.is_bool() => "true or false",
        _ if value.is_int() || value.is_float() => "a number",
        _ => "something else",
    }
}

fn numbers([a, b, c]: [Dynamic; 3]) -> Answer<[f64; 3]> {
    Ok([number(&a)?, number(&b)?, number(&c)?])
}

fn add_positions(engine: &mut Engine) {
    engine.register_type_with_name::<Vec3>("position");
    engine.register_fn("xyz", |x: Dynamic, y: Dynamic, z: Dynamic| numbers([x, y, z]).map(Vec3::from));
    engine.register_fn("aed", |a: Dynamic, e: Dynamic, d: Dynamic| {
        numbers([a, e, d]).map(|[a, e, d]| d * direction(a, e))
    });
    for (index, (axis, polar)) in [("x", "azimuth"), ("y", "elevation"), ("z", "distance")].into_iter().enumerate() {
        engine.register_get(axis, move |position: &mut Vec3| position[index]);
        engine.register_get(polar, move |position: &mut Vec3| aed(*position)[index]);
    }
    engine.register_fn("+", |a: Vec3, b: Vec3| a + b).register_fn("-", |a: Vec3, b: Vec3| a - b);
    engine.register_fn("-", |position: Vec3| -position);
    engine.register_fn("*", |position: Vec3, by: Dynamic| number(&by).map(|by| position * by));
    engine.register_fn("*", |by: Dynamic, position: Vec3| number(&by).map(|by| position * by));
    engine.register_fn("/", |position: Vec3, by: Dynamic| number(&by).map(|by| position / by));
    engine.register_fn("dot", Vec3::dot).register_fn("to_string", |at: &mut Vec3| format!("xyz{at:.3}"));
}

fn add_poses(engine: &mut Engine) {
    let pose = |angles, at| numbers(angles).map(|[yaw, pitch, roll]| Pose::new(at, orientation(yaw, pitch, roll)));
    engine.register_type_with_name::<Pose>("pose");
    engine.register_fn("pose", move |yaw: Dynamic, pitch: Dynamic, roll: Dynamic| pose([yaw, pitch, roll], Vec3::ZERO));
    engine
        .register_fn("pose", move |yaw: Dynamic, pitch: Dynamic, roll: Dynamic, at: Vec3| pose([yaw, pitch, roll], at));
    for (index, angle) in ["yaw", "pitch", "roll"].into_iter().enumerate() {
        engine.register_get(angle, move |pose: &mut Pose| yaw_pitch_roll(pose.orientation)[index]);
    }
    engine.register_get_set("at", |pose: &mut Pose| pose.position, |pose: &mut Pose, at: Vec3| pose.position = at);
    engine.register_get("confidence", |pose: &mut Pose| pose.confidence);
    engine.register_set("confidence", |pose: &mut Pose, confidence: Dynamic| {
        number(&confidence).map(|confidence| pose.confidence = confidence.clamp(0.0, 1.0))
    });
    engine.register_fn("to_head", |pose: &mut Pose, position: Vec3| pose.to_head(position));
    engine.register_fn("to_room", |pose: &mut Pose, position: Vec3| pose.to_room(position));
    engine.register_fn("blend", |from: Pose, to: Pose, share: Dynamic| {
        number(&share).map(|share| from.blend(&to, share))
    });
}
