use dsp::geometry::{orientation, yaw_pitch_roll};

use super::*;

fn head(distance: f64, left: f64, yaw: f64) -> Pose {
    Pose::new(Vec3::new(-distance, left, 0.0), orientation(yaw, 0.0, 0.0))
}

/// Shows a follower each scene for a frame.
fn film() -> impl FnMut(&[Pose]) -> Option<Pose> {
    let (mut follower, mut time) = (FaceFollower::new(puppet::FOV, head(0.0, 0.0, 180.0)), 0.0);
    move |heads| {
        time += 0.1;
        follower.follow(&puppet::picture(heads), time)
    }
}

#[test]
fn a_face_is_found_and_followed_into_profile_either_way() {
    for side in [1.0, -1.0] {
        let mut show = film();
        for yaw in (0..=80).step_by(4).map(|yaw| side * f64::from(yaw)) {
            let found = show(&[head(0.6, 0.0, yaw)]).unwrap_or_else(|| panic!("lost at {yaw}°"));
            assert!((yaw_pitch_roll(found.orientation)[0] - yaw).abs() < 8.0, "{found:?} at {yaw}°");
            assert!(found.position.distance(Vec3::new(-0.6, 0.0, 0.0)) < 0.06, "{found:?} at {yaw}°");
        }
    }
}

#[test]
fn a_step_sideways_is_not_a_turn() {
    let found = film()(&[head(0.7, 0.2, 0.0)]).unwrap();
    assert!(yaw_pitch_roll(found.orientation)[0].abs() < 5.0 && (found.position.y - 0.2).abs() < 0.03, "{found:?}");
}

#[test]
fn a_camera_in_the_room_gives_places_in_the_room() {
    let on_the_left_wall = Pose::new(Vec3::new(1.0, 2.0, 0.5), orientation(-90.0, 0.0, 0.0));
    let mut follower = FaceFollower::new(puppet::FOV, on_the_left_wall);
    let found = follower.follow(&puppet::picture(&[head(0.6, 0.1, 0.0)]), 0.0).unwrap();
    assert!(found.position.distance(Vec3::new(0.9, 1.4, 0.5)) < 0.06, "{found:?}");
    assert!((yaw_pitch_roll(found.orientation)[0] - 90.0).abs() < 5.0, "{found:?}");
}

#[test]
fn a_bystander_does_not_take_over_until_the_listener_has_long_gone() {
    let (listener, bystander) = (head(0.75, -0.15, 0.0), head(0.6, 0.13, 0.0));
    let mut show = film();
    let mut side_after =
        |frames, heads: &[Pose]| (0..frames).map(|_| show(heads)).last()?.map(|pose| pose.position.y.signum());
    assert_eq!(side_after(1, &[listener]), Some(-1.0));
    assert_eq!(side_after(12, &[listener, bystander]), Some(-1.0));
    assert_eq!(side_after(5, &[bystander]), None);
    assert_eq!(side_after(1, &[listener, bystander]), Some(-1.0));
    assert_eq!(side_after(35, &[bystander]), Some(1.0));
}

#[test]
fn pictures_with_no_face_give_no_pose() {
    assert_eq!(film()(&[]), None);
    for (width, height) in [(1, 1), (2, 900), (900, 81), (80, 80)] {
        assert_eq!(
            FaceFollower::new(60.0, Pose::AT_REST)
                .follow(&Picture { width, height, rgb: vec![0; 3 * width * height] }, 0.0),
            None
        );
    }
}
