use dsp::Pose;
use dsp::geometry::{orientation, yaw_pitch_roll};

use super::*;

const STEP: f64 = 1.0 / 300.0;
const SMOOTHING: Steadiness = Steadiness { cutoff_hz: 1.0, agility: 0.1, predict_s: 0.0 };

fn facing(yaw: f64) -> Pose {
    Pose::new(Vec3::ZERO, orientation(yaw, 0.0, 0.0))
}

fn sure(confidence: f64, pose: Pose) -> Pose {
    Pose { confidence, ..pose }
}

fn yaw(pose: Pose) -> f64 {
    yaw_pitch_roll(pose.orientation)[0]
}

fn degrees_between(a: Pose, b: Pose) -> f64 {
    turn_between(a.orientation, b.orientation).length().to_degrees()
}

fn times(seconds: f64) -> impl Iterator<Item = f64> {
    (0..(seconds / STEP).round() as u32).map(|step| f64::from(step) * STEP)
}

#[test]
fn zero_is_the_first_steady_pose() {
    let start = Pose::new(Vec3::new(1.0, 2.0, 0.0), orientation(70.0, -15.0, 5.0));
    let mut calibration = Calibration::new(Quat::IDENTITY, true);
    for time in times(0.6) {
        calibration.apply(Pose { time, ..if time < 0.1 { facing(900.0 * time) } else { start } });
    }
    let moved = Pose::new(Vec3::new(0.1, 0.0, 0.2), orientation(30.0, 20.0, 10.0));
    let sensed = Pose::new(start.to_room(moved.position), start.orientation * moved.orientation);
    let head = calibration.apply(Pose { time: 1.0, ..sensed });
    assert!(degrees_between(head, moved) < 1e-4 && head.position.abs_diff_eq(moved.position, 1e-9));
}

#[test]
fn a_head_that_never_rests_is_zeroed_after_half_a_second() {
    let mut calibration = Calibration::new(Quat::IDENTITY, true);
    let last = times(1.0).map(|time| calibration.apply(Pose { time, ..facing(100.0 * time) })).last().unwrap();
    assert!((yaw(last) - 50.0).abs() < 2.0);
}

#[test]
fn three_poses_teach_any_mounting() {
    let mut rng = fastrand::Rng::with_seed(1);
    let mut any_rotation = || orientation(360.0 * rng.f64(), 180.0 * rng.f64(), 360.0 * rng.f64());
    for _ in 0..100 {
        let (room, mounting) = (any_rotation(), any_rotation());
        let sensed = |yaw, pitch, roll| Pose::new(Vec3::ZERO, room * orientation(yaw, pitch, roll) * mounting);
        let mut calibration = Calibration::new(Quat::IDENTITY, false);
        calibration.apply(sensed(0.0, 0.0, 0.0));
        calibration.zero();
        assert!(calibration.learn_left().is_err(), "the head has not turned");
        calibration.apply(sensed(50.0, 0.0, 0.0));
        assert_eq!(calibration.learn_left(), Ok(None));
        assert!(calibration.clone().learn_up().is_err(), "the head still looks left");
        calibration.apply(sensed(0.0, 25.0, 0.0));
        assert!(calibration.learn_up().unwrap().unwrap().angle_between(mounting) < 1e-6);
        let angles = yaw_pitch_roll(calibration.apply(sensed(30.0, 20.0, 10.0)).orientation);
        assert!(Vec3::from(angles).abs_diff_eq(Vec3::new(30.0, 20.0, 10.0), 1e-6));
    }
}

#[test]
fn each_axis_is_inverted_alone() {
    let pose = mirror(Pose::new(Vec3::ONE, orientation(30.0, 20.0, 10.0)), [false, true, false, false, false, true]);
    assert!(pose.orientation.abs_diff_eq(orientation(30.0, -20.0, 10.0), 1e-12));
    assert_eq!(pose.position, Vec3::new(1.0, 1.0, -1.0));
}

#[test]
fn smoothing_goes_the_short_way_and_ignores_a_quaternions_sign() {
    let (mut behind, mut flipping) = (Steadier::default(), Steadier::default());
    for (step, time) in times(2.0).enumerate() {
        let sign = if step % 2 == 0 { 1.0 } else { -1.0 };
        assert!(degrees_between(behind.next(&facing(179.0 * sign), STEP, SMOOTHING), facing(180.0)) < 1.001);
        let same = Pose { orientation: facing(40.0).orientation * sign, time, ..Pose::AT_REST };
        assert!(degrees_between(flipping.next(&same, STEP, Steadiness { predict_s: 0.1, ..SMOOTHING }), same) < 1e-4);
    }
}

/// The mean error when a head is seen by a noisy camera, 30 times a second and `lag` late.
fn error_through_camera(truth: impl Fn(f64) -> f64, lag: f64, steadiness: Option<Steadiness>) -> f64 {
    let mut steadier = Steadier::default();
    let errors = times(8.0).map(|time| {
        let frame = (time * 30.0).floor();
        let noise = 0.5 * (fastrand::Rng::with_seed(frame as u64).f64() - 0.5);
        let seen = Pose { time: frame / 30.0, ..facing(truth(frame / 30.0 - lag) + noise) };
        (yaw(steadiness.map_or(seen, |steadiness| steadier.next(&seen, STEP, steadiness))) - truth(time)).abs()
    });
    errors.sum::<f64>() * STEP / 8.0
}

#[test]
fn smoothing_calms_a_still_head_and_prediction_hides_lag() {
    let predicting = Some(Steadiness { predict_s: 0.1, ..SMOOTHING });
    assert!(error_through_camera(|_| 0.0, 0.0, Some(SMOOTHING)) < 0.6 * error_through_camera(|_| 0.0, 0.0, None));
    let turning = |time: f64| 50.0 * (2.0 * time).sin();
    assert!(error_through_camera(turning, 0.1, predicting) < 0.5 * error_through_camera(turning, 0.1, None));
}

#[test]
fn prediction_comes_to_rest_where_the_input_does() {
    let mut steadier = Steadier::default();
    let steadiness = Steadiness { predict_s: 0.1, ..SMOOTHING };
    let last = times(3.0).map(|time| steadier.next(&facing(60.0 * time.min(1.0)), STEP, steadiness)).last().unwrap();
    assert!((yaw(last) - 60.0).abs() < 0.01);
}

#[test]
fn the_surest_tracker_leads_and_hands_over_smoothly() {
    let mut handover = Handover::default();
    let mut last = 10.0;
    let mut run = |first: f64, second: f64, seconds| {
        for _ in times(seconds) {
            let trackers = [Some(sure(first, facing(10.0))), None, Some(sure(second, facing(50.0)))];
            let now = yaw(handover.next(&trackers, Some(facing(-40.0)), 1.0, 0.3, STEP));
            assert!((now - last).abs() < 2.0, "a jump from {last} to {now}");
            last = now;
        }
        last.round()
    };
    assert_eq!(run(0.8, 0.8, 0.5), 10.0);
    assert_eq!(run(0.8, 0.82, 0.5), 10.0, "a little surer is not enough");
    assert_eq!(run(0.6, 0.9, 0.5), 50.0);
    assert_eq!(run(0.0, 0.0, 0.9), 50.0, "the last pose is held");
    assert_eq!(run(0.0, 0.0, 0.5), -40.0);
    assert_eq!(run(0.6, 0.0, 0.5), 10.0);
}

#[test]
fn fusion_has_neither_the_sensors_drift_nor_the_cameras_lag() {
    let truth = |time: f64| 60.0 * (3.0 * time).sin();
    let mut fusion = Fusion::new(STEP, 0.5);
    for time in times(30.0) {
        let sensor = facing(truth(time) + 100.0 + 0.5 * time);
        let camera = Pose { position: Vec3::Y, ..facing(truth(time - 0.1)) };
        let camera =
            if (20.0..22.0).contains(&time) { Pose { position: Vec3::Y, ..sure(0.0, facing(0.0)) } } else { camera };
        let fused = fusion.next(&sensor, &camera, 0.1, 2.0);
        // A steady drift leaves its rate times the time constant, and as much again while the camera is away.
        assert!(time < 3.0 || (yaw(fused) - truth(time)).abs() < 2.1, "at {time} s");
        assert_eq!(fused.position, Vec3::Y);
    }
    let alone = times(0.5).map(|_| fusion.next(&sure(0.0, facing(0.0)), &facing(25.0), 0.1, 2.0)).last().unwrap();
    assert!((yaw(alone) - 25.0).abs() < 1e-6, "the camera carries on alone");
}
