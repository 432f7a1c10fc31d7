//! Plays live through random good and broken saves and a flood of OSC on loopback.
//!
//! It is a short run, unless `SOAK_MINUTES=20` asks for a long one, with a hundred saves a minute. The program that is
//! soaked is this one, run again as earpatch with an allocator that counts.

mod program;
mod rig;

use program::{Desk, Running, await_recording};
use rosc::{OscMessage, OscPacket, OscType};
use std::net::UdpSocket;
use std::process::ExitCode;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::{Duration, Instant};

const TONE_HZ: f32 = 200.0;

#[allow(unsafe_code, reason = "an allocator cannot be written without it")]
mod counting {
    use earpatch::node::*;
    use std::alloc::{GlobalAlloc, Layout, System};
    use std::cell::Cell;
    use std::sync::atomic::{AtomicIsize, AtomicU64, Ordering::Relaxed};

    thread_local!(static CALLS: Cell<u64> = const { Cell::new(0) });
    pub static HELD_BYTES: AtomicIsize = AtomicIsize::new(0);
    pub static BLOCKS: AtomicU64 = AtomicU64::new(0);
    pub static AUDIO_CALLS: AtomicU64 = AtomicU64::new(0);

    struct Counting;

    #[global_allocator]
    static ALLOCATOR: Counting = Counting;

    fn count(bytes: isize) {
        CALLS.set(CALLS.get() + 1);
        HELD_BYTES.fetch_add(bytes, Relaxed);
    }

    // SAFETY: every call goes to the system's allocator as it came.
    unsafe impl GlobalAlloc for Counting {
        unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
            count(layout.size() as isize);
            unsafe { System.alloc(layout) }
        }

        unsafe fn dealloc(&self, memory: *mut u8, layout: Layout) {
            count(-(layout.size() as isize));
            unsafe { System.dealloc(memory, layout) }
        }
    }

    node! {
        /// Counts what its thread has allocated or freed since the block before.
        Witness {
            inlets {
                /// The sound.
                input as "in": Audio => [main],
            }
            outlets {
                /// The same.
                out: Audio => [main],
            }
        }
    }

    impl Node for Witness {
        fn build(&self, _: &mut Setup) -> Result<impl Process<Self> + use<>, Fault> {
            Ok(Self {})
        }
    }

    impl Process<Self> for Witness {
        fn process(&mut self, inlets: Inlets, outlets: Outlets) {
            let calls = CALLS.replace(0);
            AUDIO_CALLS.fetch_add(if BLOCKS.fetch_add(1, Relaxed) > 0 { calls } else { 0 }, Relaxed);
            outlets.out.samples_mut().copy_from_slice(inlets.input.samples());
        }
    }
}

fn main() -> ExitCode {
    if std::env::var_os("SOAKED").is_some() {
        return be_soaked();
    }
    let mut filters = std::env::args().skip(1).filter(|argument| !argument.starts_with('-')).peekable();
    if cfg!(unix) && (filters.peek().is_none() || filters.any(|filter| "soak".contains(&filter))) {
        soak(std::env::var("SOAK_MINUTES").ok().map(|minutes| minutes.parse().expect("whole minutes")));
    }
    ExitCode::SUCCESS
}

fn be_soaked() -> ExitCode {
    std::thread::spawn(|| {
        for _ in std::io::stdin().lines() {
            eprintln!("held bytes: {}", counting::HELD_BYTES.load(Relaxed));
        }
    });
    let status = earpatch::Earpatch::default().with::<counting::Witness>().command_line();
    eprintln!("blocks: {}", counting::BLOCKS.load(Relaxed));
    eprintln!("allocations on the audio thread: {}.", counting::AUDIO_CALLS.load(Relaxed));
    status
}

fn good_patch(rng: &mut fastrand::Rng) -> String {
    let effect = |rng: &mut fastrand::Rng| match rng.u8(..4) {
        0 => format!("Gain(db: {})", rng.i32(-12..=0)),
        1 => format!("Delay(time_ms: {})", rng.u32(..60)),
        2 => format!("Filter(frequency_hz: {})", rng.u32(400..9000)),
        _ => format!(r#"Sub(file: "echo.ron", time_ms: {})"#, rng.u32(..30)),
    };
    let renderer = match rng.u8(..7) {
        0 => format!("Hrir(interpolation: {})", rng.choice(["Smooth", "Nearest"]).unwrap()),
        1 => format!(r#"Sub(file: "builtin:ambisonics", order: {})"#, rng.u8(1..5)),
        2 => r#"Sub(file: "builtin:room", order: 1, rt60_s: 0.2)"#.into(),
        3 => r#"Sub(file: "builtin:vbap")"#.into(),
        4 => r#"Sub(file: "builtin:diy-renderer")"#.into(),
        _ => "Sub()".into(),
    };
    let place = match rng.u8(..3) {
        0 => format!("Orbit(deg_per_s: {})", rng.i32(-90..90)),
        1 => format!("PackPosition(azimuth: {})", rng.i32(-180..180)),
        _ => format!(r#"Script(outlets: {{"at": Positions}}, code: "at = aed({} * time, 0, 1);")"#, rng.u32(..90)),
    };
    let mut chain = ["a", "b", "c"];
    rng.shuffle(&mut chain);
    let chain = chain[..rng.usize(1..=3)].join(" -> ");
    format!(
        r#"Patch(
            nodes: {{
                "tone": Signal(sound: Sine, frequency_hz: {TONE_HZ}, db: -26), "witness": Witness(), "level": Gain(),
                "a": {}, "b": {}, "c": {}, "ears": {renderer}, "place": {place}, "head": Puck(), "out": Output(),
            }},
            wires: ["tone -> witness -> level -> {chain} -> ears -> out", "place -> ears.positions", "head -> ears.listener"],
        )"#,
        effect(rng),
        effect(rng),
        effect(rng),
    )
}

fn broken_patch(rng: &mut fastrand::Rng) -> String {
    let text = good_patch(rng);
    match rng.u8(..5) {
        0 => text[..rng.usize(..text.len())].to_owned(),
        1 => text.replace("Puck", "Pucj"),
        2 => text.replace("-> out", "-> nowhere"),
        3 => text.replace("Gain()", r#"Player(file: "gone.wav")"#),
        _ => text.replace("Puck()", r#"Script(outlets: {"pose": Pose}, code: "pose = 1 / 0;")"#),
    }
}

/// Up to 10,000 packets a second, of which half are wrong. Gives their number.
fn flood(port: u16, is_over: &AtomicBool) -> u64 {
    let (socket, mut rng, mut sent) = (UdpSocket::bind("127.0.0.1:0").unwrap(), fastrand::Rng::with_seed(8), 0);
    while !is_over.load(Relaxed) {
        for _ in 0..10 {
            let (addr, number) = match rng.u8(..4) {
                0 => ("/level/db".into(), -12.0 * rng.f32()),
                1 => ("/head/yaw".into(), 360.0 * rng.f32()),
                2 => ("/head/pitch".into(), f32::NAN),
                _ => (format!("/{}/db", rng.u32(..)), 0.0),
            };
            let packet =
                rosc::encoder::encode(&OscPacket::Message(OscMessage { addr, args: vec![OscType::Float(number)] }));
            let packet = packet.unwrap();
            let length = if rng.u8(..10) == 0 { rng.usize(..packet.len()) } else { packet.len() };
            sent += u64::from(socket.send_to(&packet[..length], ("127.0.0.1", port)).is_ok());
        }
        std::thread::sleep(Duration::from_millis(1));
    }
    sent
}

fn soak(minutes: Option<u32>) {
    let (saves, pace) =
        minutes.map_or((60, Duration::from_millis(80)), |minutes| (100 * minutes, Duration::from_millis(600)));
    let (desk, port, mut rng) = (Desk::new(), rig::free_port(), fastrand::Rng::with_seed(7));
    let first = good_patch(&mut rng);
    desk.write("echo.ron", include_str!("../patches/help/echo-subpatch.ron"));
    desk.write("p.ron", &first);
    let arguments = ["run", "p.ron", "--device", "null", "--record", "heard.wav", "--osc", &port.to_string()];
    let (emulator, own) = (std::env::var("EARPATCH_TEST_RUNNER").ok(), std::env::current_exe().unwrap());
    let words = Vec::from_iter(emulator.as_deref().into_iter().chain(own.to_str()).chain(arguments));
    let mut command = desk.command(words[0], &words[1..]);
    let mut live = Running::start(command.env("SOAKED", "1").stdin(std::process::Stdio::piped()));
    live.await_line("null clock");

    let (start, is_over) = (Instant::now(), &AtomicBool::new(false));
    let packets = std::thread::scope(|scope| {
        let flood = scope.spawn(move || flood(port, is_over));
        let _ends_the_flood = OnDrop(|| is_over.store(true, Relaxed));
        for save in 1..=saves {
            let (is_good, is_a_checkpoint) = (rng.u8(..3) > 0, save % (saves / 4) == 0);
            let text = if is_good { good_patch(&mut rng) } else { broken_patch(&mut rng) };
            desk.write("draft", if is_a_checkpoint { &first } else { &text });
            std::fs::rename(desk.path("draft"), desk.path("p.ron")).unwrap();
            let answer = live.await_line("reloaded");
            assert_eq!(answer.contains("p.ron: reloaded"), is_good || is_a_checkpoint, "{text}\n{}", live.said);
            live.said.clear();
            std::thread::sleep((pace * save).saturating_sub(start.elapsed()));
            if is_a_checkpoint && minutes.is_some() {
                live.type_line();
                println!("after {save} saves, with the first patch again, {}", live.await_line("held bytes"));
            }
        }
        is_over.store(true, Relaxed);
        flood.join().unwrap()
    });
    await_recording(&desk, "heard.wav", 4800);
    live.interrupt();
    assert!(
        live.said.contains("allocations on the audio thread: 0.") && !live.said.contains("blocks: 0"),
        "{}",
        live.said
    );

    let steepest = desk.sound("heard.wav").iter().map(|ear| steepest_step(ear)).fold(0.0, f32::max);
    println!(
        "soak: {saves} saves and {packets} packets in {:.0?}; the steepest step is {steepest:.2} of the tone's",
        start.elapsed()
    );
    assert!(steepest < 2.0, "it clicks");
}

/// Against that of a steady tone as loud as the sound around it. A click of a thirtieth of the level makes it 2.
fn steepest_step(ear: &[f32]) -> f32 {
    let (slope, levels) =
        (std::f32::consts::TAU * TONE_HZ / 48_000.0, Vec::from_iter(ear.chunks(960).map(dsp::level::peak)));
    let steepness = |(index, around): (usize, &[f32])| {
        rig::largest_step(&ear[960 * (index + 1) - 1..960 * (index + 2)]) / (slope * dsp::level::peak(around).max(1e-3))
    };
    levels.windows(3).enumerate().map(steepness).fold(0.0, f32::max)
}

struct OnDrop<F: Fn()>(F);

impl<F: Fn()> Drop for OnDrop<F> {
    fn drop(&mut self) {
        self.0();
    }
}
