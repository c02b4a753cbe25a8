//! The useful range, the unit and the meaning of each number that a panel shows.

#[derive(Clone, Copy)]
pub struct Field {
    /// The ends of its slider.
    pub range: (f32, f32),
    pub unit: &'static str,
    pub hint: &'static str,
}

/// By `group.key`, or by `key` for every group.
#[rustfmt::skip]
const FIELDS: &[(&str, f32, f32, &str, &str)] = &[
    ("muscle", 0.0, 1.0, "", "The strength of the joints"),
    ("pin", 0.0, 1.0, "", "The pull toward the animation in world space: the only outside help"),
    ("blend", 0.0, 1.0, "", "How much of the physics is shown"),
    ("weight", 0.0, 1.0, "", "How much of the result is used"),
    ("gains.frequency", 0.2, 20.0, " Hz", "How quickly the muscles pull back"),
    ("gains.pin_frequency", 0.2, 20.0, " Hz", "How quickly the pins pull back"),
    ("damping", 0.0, 2.0, "", "Below 1 it overshoots; above 1 it creeps"),
    ("pin_damping", 0.0, 2.0, "", "Below 1 it overshoots; above 1 it creeps"),
    ("foot_pin", 0.0, 10.0, "×", "How much firmer the pins of the feet are"),
    ("tension", 0.0, 5.0, "", "How a body tenses as its clip moves it faster"),
    ("max_torque", 1.0, 2000.0, " N·m", "The most torque that one muscle gives"),
    ("max_pin_force", 1.0, 5000.0, " N", "The most force that one pin gives"),
    ("friction", 0.0, 2.0, "", "The colliders' friction coefficient"),
    ("click", 0.0, 5.0, " m/s", "A click's impulse, in N·s for each kg of the character"),
    ("mass", 0.01, 200.0, " kg", ""),
    ("weakening", 0.0, 1.0, "", "The share of its strength that a very hard hit takes"),
    ("spread", 0.0, 1.0, "", "How far through the body the loss reaches, as a share of its size"),
    ("flinch.seconds", 0.0, 4.0, " s", "Until the strength is back"),
    ("death.seconds", 0.0, 5.0, " s", "Until the strength is gone"),
    ("least_speed", 0.0, 3.0, " m/s", "The least impact that counts as a hit"),
    ("stagger.speed", 0.0, 5.0, " m/s", "The push that the pins take without a step"),
    ("braking_seconds", 0.05, 1.4, " s", "It travels this times the push"),
    ("step_seconds", 0.05, 1.0, " s", "The time of an unhurried step"),
    ("arms", 0.0, 1.0, "", "How far it throws its arms out"),
    ("fall.speed", 0.0, 10.0, " m/s", "The push that knocks it down"),
    ("drop", 0.0, 5.0, "", "How far below its feet the ground may be, in its own heights"),
    ("catch", 0.0, 3.0, "", "How strongly it breaks its fall: 0 is limp"),
    ("settle_speed", 0.0, 1.0, " m/s", "It is down once it stays slower than this"),
    ("down_seconds", 0.0, 5.0, " s", "How long it first lies still"),
    ("pace", 0.25, 3.0, "×", "How fast it rises"),
    ("interrupt_speed", 0.0, 4.0, " m/s", "The hit that knocks it down again"),
    ("grab.strength", 0.0, 200.0, " m/s²", "The hardest that a grab pulls"),
    ("heavy_share", 0.005, 0.5, "", "The share of its own mass that bends its arm by 10°"),
    ("frequency", 0.2, 20.0, " Hz", "How quickly it follows"),
    ("rotation_frequency", 0.2, 20.0, " Hz", "The rotation springs' frequency"),
    ("eye_speed", 0.2, 20.0, " Hz", "How quickly the eyes follow"),
    ("head_speed", 0.2, 20.0, " Hz", "How quickly the head follows"),
    ("up_weight", 0.0, 1.0, "", "How strictly it turns about its up axis alone"),
    ("yaw", -180.0, 180.0, "°", "How far it turns right and left"),
    ("pitch", -90.0, 90.0, "°", "How far it turns down and up"),
    ("twist", -180.0, 180.0, "°", "About the bone"),
    ("swing_y", -180.0, 180.0, "°", ""),
    ("swing_z", -180.0, 180.0, "°", ""),
    ("smoothing", 0.0, 3.0, " s", "The time it takes to reach new angles"),
    ("softness", 0.0, 0.5, "", "The share of its length over which it eases into full stretch"),
    ("limit", 0.0, 180.0, "°", "How far each joint may bend"),
    ("iterations", 1.0, 29.0, "", "The most passes of the solver in a frame"),
    ("reach", 0.05, 1.0, "", "How far up and down ground is sought, in leg lengths"),
    ("foot_ik.tilt", 0.0, 90.0, "°", "How far a foot may tilt to lie on a slope"),
    ("stepping.tilt", 0.0, 1.0, "", "How much the body tilts with the terrain"),
    ("distance", 0.05, 0.6, "", "A foot steps when this many leg lengths from home"),
    ("angle", 1.0, 29.9, "°", "The turn that sets it off"),
    ("stepping.angle", 4.0, 90.0, "°", "A foot steps when it has turned this far"),
    ("overshoot", 0.0, 1.0, "", "How far past its home a foot lands"),
    ("duration", 0.05, 1.0, " s", "The time of a step"),
    ("lift", 0.0, 1.0, "", "The height of a step, in leg lengths"),
    ("crouch", 0.0, 1.0, "", "How far the body is lowered, in leg lengths"),
    ("sway", 0.0, 60.0, "°", "How far the shoulders and hips swing"),
    ("chase.speed", 0.0, 3.0, "", "The top speed, in its own sizes a second"),
    ("turn_speed", 0.0, 360.0, "°/s", "The top rate of turn"),
    ("near", 0.0, 3.0, "", "It backs off from a target nearer than this many sizes"),
    ("far", 0.0, 3.0, "", "It approaches a target farther than this many sizes"),
    ("pose_stiffness", 0.0, 1.0, "", "From a rope to a bone that keeps its place; keys run root to tip"),
    ("length_stiffness", 0.0, 1.0, "", "From stretchy to rigid; keys run root to tip"),
    ("squash", 0.0, 1.0, "", "How fully a bone thins as it stretches"),
    ("drag", 0.0, 10.0, " /s", "How strongly still air holds it back"),
    ("radius", 0.0, 0.5, " m", ""),
];

impl Field {
    /// A number that is not listed gets a slider from 0 to 2.
    pub fn of(group: &str, key: &str) -> Self {
        let in_group = FIELDS.iter().find(|field| field.0.split_once('.') == Some((group, key)));
        let found = in_group.or_else(|| FIELDS.iter().find(|field| field.0 == key));
        let &(_, least, most, unit, hint) = found.unwrap_or(&("", 0.0, 2.0, "", ""));
        Self { range: (least, most), unit, hint }
    }
}
