//! From pictures to the pose of a head. Inside, poses are in the lens's axes: it looks along -x, with z up.

mod cascade;
mod detail;
mod inference;
pub mod layers;
mod lens;
mod mesh;
mod models;
mod networks;
#[cfg(test)]
mod puppet;
mod skin;

pub use self::models::fetch_models;

use self::lens::{CloseUp, Lens};
use self::mesh::{CANONICAL, Head, turned_away};
use self::networks::Networks;
use self::skin::Skin;
use dsp::{Pose, Quat, Vec3};
use platform::Picture;
use std::f64::consts::PI;

/// Between these angles away from the camera, the pose passes from the landmarks to the skin.
const LANDMARKS_UNTIL: f64 = 30.0;
const SKIN_FROM: f64 = 45.0;
/// Further round than this, the landmarks are too far off to learn the skin from.
const LEARN_UNTIL: f64 = 52.0;
/// How often the whole picture is searched while a face is followed, and by the slow finder while none is.
const SURVEY_EVERY_S: f64 = 1.0;
const CASCADE_EVERY_S: f64 = 0.2;
/// How long other people are passed over after the followed face was last seen.
const LOYALTY_S: f64 = 3.0;

/// Finds one face and follows it from frame to frame.
pub struct FaceFollower {
    fov: f64,
    camera: Pose,
    networks: Networks,
    followed: Option<Followed>,
    /// Where the face was last, which is the first place to look for it.
    last_place: Option<CloseUp>,
    /// The other faces in view at the last survey.
    bystanders: Vec<CloseUp>,
    /// When a network last saw the followed face, and when the two searches last ran.
    seen_at: f64,
    surveyed_at: f64,
    cascaded_at: f64,
}

struct Followed {
    head: Head,
    /// The pose one frame earlier.
    before: Pose,
    skin: Option<Skin>,
}

impl Followed {
    /// Where the head is if it has kept moving as it was.
    fn guess(&self) -> Pose {
        self.before.blend(&self.head.pose, 2.0)
    }

    fn close_up(&self) -> CloseUp {
        CloseUp::around(&self.head.landmarks(), self.head.pose.orientation * Vec3::Z)
    }
}

impl FaceFollower {
    /// `fov` is the camera's horizontal field of view, and `camera` its place in the room. It looks along its own x.
    pub fn new(fov: f64, camera: Pose) -> Self {
        Self {
            fov,
            camera,
            networks: Networks::new(),
            followed: None,
            last_place: None,
            bystanders: Vec::new(),
            seen_at: f64::NEG_INFINITY,
            surveyed_at: f64::NEG_INFINITY,
            cascaded_at: f64::NEG_INFINITY,
        }
    }

    /// The head's place in the room. Its confidence falls from 1, facing the camera, to 0.6 in full profile.
    pub fn follow(&mut self, picture: &Picture, time: f64) -> Option<Pose> {
        let lens = Lens::new(picture.width, picture.height, self.fov);
        self.followed = self.followed.take().and_then(|followed| self.advance(followed, picture, &lens, time));
        if self.followed.is_some() && time - self.surveyed_at >= SURVEY_EVERY_S {
            self.survey(picture, &lens, time);
        }
        if self.followed.is_none() {
            self.followed = self.search(picture, &lens, time);
        }
        let followed = self.followed.as_ref()?;
        self.last_place = Some(followed.close_up());
        let confidence = 1.0 - 0.4 * (turned_away(&followed.head.pose) / 90.0).min(1.0);
        let lens = Pose::new(self.camera.position, self.camera.orientation * Quat::from_rotation_z(PI));
        let Pose { position, orientation, .. } = followed.head.pose;
        Some(Pose { position: lens.to_room(position), orientation: lens.orientation * orientation, confidence, time })
    }

    /// The face in the picture that was last followed, if there was one: its landmarks in pixels, and their edges.
    pub fn wireframe(&self, picture: &Picture) -> (Vec<[f32; 2]>, &'static [[u16; 2]]) {
        let lens = Lens::new(picture.width, picture.height, self.fov);
        let points = self.followed.iter().flat_map(|followed| followed.head.landmarks());
        (points.map(|point| lens.project(point).map(|at| at as f32)).collect(), &CANONICAL.edges)
    }

    fn advance(&mut self, mut followed: Followed, picture: &Picture, lens: &Lens, time: f64) -> Option<Followed> {
        let (guess, before) = (followed.guess(), followed.head.pose);
        let close_up = followed.close_up();
        let by_skin = followed.skin.take().and_then(|mut skin| {
            let pose = skin.follow(guess, picture, lens).or_else(|| skin.follow(before, picture, lens))?;
            Some((pose, skin))
        });
        let by_landmarks = match &by_skin {
            Some((pose, _)) if turned_away(pose) >= SKIN_FROM && time - self.surveyed_at < SURVEY_EVERY_S => None,
            _ => self.networks.head_in(&close_up, picture, lens),
        };
        if by_landmarks.is_some() {
            self.seen_at = time;
        }
        let (head, skin) = match (by_landmarks, by_skin) {
            (Some(head), _) if turned_away(&head.pose) < LANDMARKS_UNTIL => (head, None),
            (Some(head), Some((pose, skin))) => {
                let share = (turned_away(&pose) - LANDMARKS_UNTIL) / (SKIN_FROM - LANDMARKS_UNTIL);
                (Head { pose: head.pose.blend(&pose, share.clamp(0.0, 1.0)), shape: skin.shape.clone() }, Some(skin))
            }
            (Some(head), None) => {
                let skin = (turned_away(&head.pose) < LEARN_UNTIL).then(|| Skin::new(&head, picture, lens));
                (head, skin)
            }
            (None, Some((pose, skin))) => (Head { pose, shape: skin.shape.clone() }, Some(skin)),
            (None, None) => return None,
        };
        is_in_view(&head, lens).then_some(Followed { head, before, skin })
    }

    /// Notes who else is in view, and lets go of a patch of skin that has long not looked like a face while another does.
    fn survey(&mut self, picture: &Picture, lens: &Lens, time: f64) {
        let Some(place) = self.followed.as_ref().map(Followed::close_up) else { return };
        let (ours, others): (Vec<_>, _) =
            self.networks.faces(picture, lens).into_iter().partition(|face| face.overlaps(&place));
        (self.bystanders, self.surveyed_at) = (others, time);
        if !ours.is_empty() {
            self.seen_at = time;
        } else if time - self.seen_at > LOYALTY_S && !self.bystanders.is_empty() {
            self.followed = None;
        }
    }

    fn search(&mut self, picture: &Picture, lens: &Lens, time: f64) -> Option<Followed> {
        let mut faces = Vec::new();
        if time - self.cascaded_at >= CASCADE_EVERY_S {
            (faces, self.cascaded_at) = (cascade::faces(picture, lens), time);
        }
        faces.extend(self.networks.faces(picture, lens));
        match self.last_place.filter(|_| time - self.seen_at < LOYALTY_S) {
            Some(last) => {
                faces.retain(|face| !self.bystanders.iter().any(|other| other.overlaps(face)));
                let distance = |face: &CloseUp| (face.aim * Vec3::X).distance(last.aim * Vec3::X);
                faces.sort_by(|a, b| distance(a).total_cmp(&distance(b)));
            }
            None => faces.sort_by(|a, b| b.span.total_cmp(&a.span)),
        }
        let head = faces.iter().find_map(|face| {
            // A finder's box is rough, so the landmarks frame the face themselves before they are believed.
            let reframed = |head: Head| CloseUp::around(&head.landmarks(), head.pose.orientation * Vec3::Z);
            let rough = self.networks.head_in(face, picture, lens)?;
            self.networks.head_in(&reframed(rough), picture, lens).filter(|head| is_in_view(head, lens))
        })?;
        let followed = Followed { before: head.pose, head, skin: None };
        faces.retain(|face| !face.overlaps(&followed.close_up()));
        self.bystanders.retain(|other| !other.overlaps(&followed.close_up()));
        self.bystanders.extend(faces);
        (self.seen_at, self.surveyed_at) = (time, time);
        Some(followed)
    }
}

/// With most of a face outside the picture, its pose is guesswork.
fn is_in_view(head: &Head, lens: &Lens) -> bool {
    2 * head.landmarks().into_iter().filter(|&point| lens.sees(point)).count() >= head.shape.len()
}

#[cfg(test)]
mod tests;
