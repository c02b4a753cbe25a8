//! Trims shapes that the character's own clips would push through the floor at y = 0.
//!
//! A rigid foot has no toes to bend, and animators let soles sink. Either would trip a ragdoll that
//! is only following its clip.

use glam::Vec3;

use super::motion::Take;
use super::parts::Part;
use super::solid::Solid;
use super::survey::Survey;
use super::{greatest, least_by, quantile};
use crate::math::Rigid;

/// These are fractions of the character's extent. The gap left above the floor:
const CLEARANCE: f32 = 0.001;
/// The most that a sole is raised or a radius shrunk.
const DEEPEST_SOLE: f32 = 0.025;
/// The most that a toe or a limb's end is cut back.
const DEEPEST_END: f32 = 0.07;
/// A clip that is usually deeper in the floor than this was not made for it.
const SUNK: f32 = 0.06;
/// Clips other than gaits may use this share of those allowances.
const OTHER_CLIPS_SHARE: f32 = 0.3;
/// Steps in which an allowance is spent.
const STEPS: f32 = 24.0;

/// The floor as one solid sees it in one frame.
#[derive(Clone, Copy)]
struct Floor {
    /// Up, along the solid's axes.
    up: Vec3,
    /// The height of the solid's origin, less the clearance.
    height: f32,
}

impl Floor {
    fn depth(&self, solid: &Solid) -> f32 {
        let lowest = (self.up * solid.core.low).min(self.up * solid.core.high).element_sum();
        solid.radius - self.height - lowest
    }
}

pub(super) fn clear(survey: &Survey, parts: &[Part], solids: &mut [Solid]) {
    let mut gaits = vec![Vec::new(); parts.len()];
    let mut others = gaits.clone();
    for take in &survey.motion.takes {
        let frames: Vec<_> =
            take.frames.clone().map(|at| floors(survey, parts, solids, at)).collect();
        if stands_on_the_floor(survey, &parts[0], take, &frames, solids) {
            let lists = if take.is_gait { &mut gaits } else { &mut others };
            for (index, floor) in frames.iter().flat_map(|frame| frame.iter().enumerate()) {
                if floor.depth(&solids[index]) > 0.0 {
                    lists[index].push(*floor);
                }
            }
        }
    }
    for (index, solid) in solids.iter_mut().enumerate() {
        let is_guess = !survey.has_flesh && parts[index].next.is_none();
        let mut trimmer = Trimmer::new(*solid, survey.extent, is_guess);
        trimmer.lift(&gaits[index], 1.0);
        let smallest = trimmer.cut(trimmer.allowed.map(|most| most * OTHER_CLIPS_SHARE));
        others[index].retain(|floor| floor.depth(&smallest) <= 0.0);
        trimmer.lift(&others[index], OTHER_CLIPS_SHARE);
        *solid = trimmer.cut(trimmer.spent);
    }
}

/// The floor under each part, posed as the ragdoll can be: with every anchor fixed in its parent.
fn floors(survey: &Survey, parts: &[Part], solids: &[Solid], frame: usize) -> Vec<Floor> {
    let frame = &survey.motion.frames[frame];
    let mut bodies: Vec<Rigid> = Vec::with_capacity(parts.len());
    let floor = |(part, solid): (&Part, &Solid)| {
        let Rigid { translation, rotation } = frame[part.bone];
        let origin = part.parent.map_or(translation, |parent| {
            let anchor = survey.motion.anchor(part.bone, parts[parent].bone);
            bodies[parent].transform_point(anchor.translation)
        });
        bodies.push(Rigid::new(origin, rotation));
        let turn = rotation * survey.rest[part.bone].rotation.inverse();
        let up = (turn * solid.core.axes).inverse() * Vec3::Y;
        Floor { up, height: origin.y - CLEARANCE * survey.extent }
    };
    parts.iter().zip(solids).map(floor).collect()
}

/// False for clips that lie down, swim or are wholly sunk.
fn stands_on_the_floor(
    survey: &Survey,
    root: &Part,
    take: &Take,
    frames: &[Vec<Floor>],
    solids: &[Solid],
) -> bool {
    let deepest = |frame: &Vec<Floor>| {
        // With no mesh the shapes are guesses, and only the joints can be trusted.
        let depth = |(floor, solid): (&Floor, _)| {
            if survey.has_flesh { floor.depth(solid) } else { -floor.height }
        };
        greatest(frame.iter().zip(solids).map(depth))
    };
    let root_height = |at: usize| survey.motion.frames[at][root.bone].translation.y;
    let lowest_root = quantile(take.frames.clone().map(root_height), 0.05);
    lowest_root >= 0.55 * (root.origin.y - survey.lowest) - 0.01 * survey.extent
        && quantile(frames.iter().map(deepest), 0.5) < SUNK * survey.extent
}

/// Metres off a solid's three low faces, its three high faces and its radius.
type Cuts = [f32; 7];

struct Trimmer {
    whole: Solid,
    allowed: Cuts,
    spent: Cuts,
}

impl Trimmer {
    /// A capsule whose length `is_guess` may lose nearly all its far end.
    fn new(whole: Solid, extent: f32, is_guess: bool) -> Self {
        let size = whole.core.size();
        let down = whole.core.axes.inverse() * Vec3::NEG_Y;
        let face = |face: usize| {
            let (axis, outward) = (face % 3, if face < 3 { -1.0 } else { 1.0 });
            let is_longest = axis == size.max_position();
            match down[axis] * outward {
                _ if is_guess && !whole.is_box() => size[axis] * (0.5 + 0.45 * outward),
                _ if !whole.is_box() => (0.5 * size[axis]).min(DEEPEST_END * extent),
                facing if facing > 0.7 => (0.6 * size[axis]).min(DEEPEST_SOLE * extent),
                _ if is_longest => (0.3 * size[axis]).min(DEEPEST_END * extent),
                _ => (0.2 * size[axis]).min(DEEPEST_SOLE * extent),
            }
        };
        let radius = (0.4 * whole.radius).min(DEEPEST_SOLE * extent);
        let allowed = std::array::from_fn(|cut| if cut < 6 { face(cut) } else { radius });
        Self { whole, allowed, spent: Cuts::default() }
    }

    fn cut(&self, cuts: Cuts) -> Solid {
        let mut solid = self.whole;
        solid.core.low += Vec3::from_slice(&cuts[..3]);
        solid.core.high -= Vec3::from_slice(&cuts[3..]);
        solid.radius -= cuts[6];
        solid
    }

    /// Cuts, step by step, wherever most depth is saved for the least volume, until the solid
    /// clears `floors` or `share` of each allowance is spent.
    fn lift(&mut self, floors: &[Floor], share: f32) {
        let sunk =
            |solid: &Solid| floors.iter().map(|floor| floor.depth(solid).max(0.0)).sum::<f32>();
        loop {
            let now = self.cut(self.spent);
            let depth = sunk(&now);
            let tries = (0..7).filter_map(|cut| {
                let mut cuts = self.spent;
                cuts[cut] += self.allowed[cut] / STEPS;
                let is_allowed = cuts[cut] < share * self.allowed[cut] * 1.001;
                let solid = is_allowed.then(|| self.cut(cuts))?;
                let saved = depth - sunk(&solid);
                (saved > 0.0).then(|| (cuts, (now.volume() - solid.volume()) / saved))
            });
            match least_by(tries, |&(_, cost)| cost) {
                Some((cuts, _)) => self.spent = cuts,
                None => return,
            }
        }
    }
}
