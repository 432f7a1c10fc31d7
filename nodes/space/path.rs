use crate::follower::{Follower, step_s};
use dsp::path::{Style, Trajectory};
use formats::path_table::Keyframes;
use formats::table::Loaded;
use node::*;
use std::sync::Arc;

choice! {
    Curve {
        /// Straight from each keyframe to the next.
        Linear,
        /// Through each keyframe with no corner, starting and stopping gently.
        Spline,
    }
}

node! {
    /// Moves sources through keyframes, written here or in a table, by the patch's clock.
    Path {
        settings {
            /// Times in seconds, in order, each with a position: `[(0, Aed(0, 0, 1)), (2, Aed(90, 0, 3))]`.
            keyframes: Vec<(f64, Vec3)> = [],
            /// A CSV table in place of `keyframes`, with the columns `t` and either `x_m,y_m,z_m` or
            /// `azimuth_deg,elevation_deg,distance_m`. A column `source`, counted from 1, makes several sources.
            file: Option<FilePath> = None,
            /// The way between keyframes.
            curve: Curve = Linear,
            /// Goes the short way round the origin, by azimuth, elevation and distance, and not by x, y and z.
            polar: bool = false,
            /// Starts again at the time of the last keyframe. Give that the first position, to close the path.
            looped: bool = false,
        }
        live {
            /// 1 is as written, 0 holds still, and below 0 goes backward.
            speed: f64 = 1 => [range(-1000.0, 1000.0), slider(-2.0, 4.0), main],
        }
        inlets {
            /// Goes back to the start.
            restart: Bang => [main],
        }
        outlets {
            /// The positions, in the room.
            positions: Positions => [main],
        }
    }
}

impl Node for Path {
    fn build(&self, setup: &mut Setup) -> Result<impl Process<Self> + use<>, Fault> {
        let style = Style { is_smooth: self.curve == Curve::Spline, is_polar: self.polar, is_looped: self.looped };
        let trajectories =
            |sources: Vec<_>| Vec::from_iter(sources.into_iter().map(|keys| Trajectory::new(keys, style)));
        let sources = match (&self.file, &self.keyframes[..]) {
            (Some(file), []) => {
                let prepare = |Loaded::<Keyframes> { rows, warnings }| {
                    (rows.iter().map(Vec::len).sum::<usize>(), Arc::new(trajectories(rows)), warnings)
                };
                let read = || formats::path_table::read(file).map(prepare);
                let loaded = setup.load(file, style, read).about("file")?;
                let (keys, sources, warnings) = &*loaded;
                setup.count_loaded("file", &loaded, *keys as f64 * size_of::<(f64, Vec3)>() as f64)?;
                crate::warn_about(setup, "file", file, warnings);
                sources.clone()
            }
            (None, []) => return Err(Fault::new("", "a path needs `keyframes` or a `file`")),
            (Some(_), _) => return Err(Fault::new("file", "a path has `keyframes` or a `file`, not both")),
            (None, keys) if keys.is_sorted_by_key(|key| key.0) => Arc::new(trajectories(vec![keys.to_vec()])),
            (None, _) => return Err(Fault::new("keyframes", "time runs backward here").fix("put them in order")),
        };
        let is_in_one_place = self.keyframes.windows(2).all(|keys| keys[0].1.distance(keys[1].1) < 1e-9);
        if self.polar && self.keyframes.len() > 1 && is_in_one_place {
            let warning = Fault::new("keyframes", "these are all one place, so the path stands still");
            setup.warn(
                warning.fix("it takes the short way round; for a full turn, give keyframes at 120° and 240° too"),
            );
        }
        setup.set_shape("positions", Shape::in_room(sources.len()));
        let end = sources.iter().map(Trajectory::end).fold(0.0, f64::max);
        let (looped, mut time) = (self.looped && end > 0.0, 0.0);
        let within = move |time: f64| if looped { time.rem_euclid(end) } else { time.clamp(0.0, end) };
        let mut follower = Follower::through_edits(setup);
        setup.add_to_scene(Prop::Keyframes(Same(sources.clone())));
        Ok(move |inlets: Inlets, outlets: Outlets| {
            if follower.has_jumped(inlets.block) {
                time = within(inlets.speed * inlets.block.clock_s());
            }
            time = if inlets.restart { 0.0 } else { time };
            outlets.positions.iter_mut().zip(&*sources).for_each(|(position, source)| *position = source.at(time));
            time = within(time + inlets.speed * step_s(inlets.block));
        })
    }
}
