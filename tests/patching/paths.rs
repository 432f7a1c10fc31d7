use crate::program::Desk;
use crate::rig::Rig;
use dsp::Vec3;
use dsp::geometry::direction;
use node::Mode;

/// Where the first source is in each block of three seconds.
fn walk(parameters: &str) -> Vec<Vec3> {
    let mut rig = Rig::watched(Mode::Render, &format!(r#""path": Path({parameters})"#), &[]);
    let next = |_| {
        rig.play(1);
        rig.probe("path.positions").positions().next().unwrap()
    };
    (0..1126).map(next).collect()
}

const CORNER: &str = "keyframes: [(0, Xyz(0, 0, 0)), (1, Xyz(1, 0, 0)), (2, Xyz(1, 1, 0))]";

#[test]
fn a_straight_path_holds_its_end_or_goes_round_again() {
    let [held, looped] = ["", ", looped: true"].map(|more| walk(&format!("{CORNER}{more}")));
    assert!(held[75].abs_diff_eq(0.2 * Vec3::X, 1e-6) && held[450].abs_diff_eq(Vec3::new(1.0, 0.2, 0.0), 1e-6));
    assert!(held[1125] == Vec3::new(1.0, 1.0, 0.0) && looped[825].abs_diff_eq(held[75], 1e-6));
}

#[test]
fn a_spline_passes_through_its_keyframes_with_no_corner() {
    let sharpest = |way: &[Vec3]| way.windows(3).map(|at| (at[0] - 2.0 * at[1] + at[2]).length()).fold(0.0, f64::max);
    let smooth = walk(&format!("{CORNER}, curve: Spline"));
    assert!(smooth[375].abs_diff_eq(Vec3::X, 1e-6) && smooth[750].abs_diff_eq(Vec3::new(1.0, 1.0, 0.0), 1e-6));
    assert!(sharpest(&smooth) < 0.02 * sharpest(&walk(CORNER)));
}

#[test]
fn a_polar_path_goes_the_short_way_round_and_keeps_its_distance() {
    let way = walk("keyframes: [(0, Aed(170, 0, 2)), (1, Aed(-140, 0, 2))], polar: true");
    assert!(way[75].abs_diff_eq(2.0 * direction(180.0, 0.0), 1e-5), "{}", way[75]);
}

#[test]
fn a_table_moves_several_sources() {
    let desk = Desk::new();
    desk.write("two.csv", "t,source,x_m,z_m\n0,1,0,0\n0,2,5,0\n1,1,1,0\n1,2,5,10\n");
    let mut rig = Rig::watched(Mode::Render, &format!(r#""path": Path(file: {:?})"#, desk.path("two.csv")), &[]);
    rig.play(76);
    let wanted = [Vec3::new(0.2, 0.0, 0.0), Vec3::new(5.0, 0.0, 2.0)];
    assert_eq!(rig.probe("path.positions").positions().zip(wanted).filter(|(a, b)| a.abs_diff_eq(*b, 1e-5)).count(), 2);
}

#[test]
fn a_full_turn_in_one_step_is_warned_of() {
    let said = |keys: &str| {
        Rig::render(&format!(r#""path": Path(polar: true, keyframes: [(0, Aed(0, 0, 1)), {keys}])"#), &[]).said
    };
    assert!(said("(4, Aed(360, 0, 1))").contains("warning: these are all one place"));
    assert_eq!(said("(1, Aed(120, 0, 1)), (2, Aed(240, 0, 1)), (3, Aed(360, 0, 1))"), "");
}
