//! Named feels to start tuning from.

use sinew::ragdoll::Gains;

pub struct Preset {
    pub name: &'static str,
    pub hint: &'static str,
    /// What multiplies the default frequency, damping, pin frequency and pin damping.
    factors: [f32; 4],
}

pub const PRESETS: [Preset; 4] = [
    Preset { name: "Stiff", hint: "Barely gives, and snaps back", factors: [2.4, 1.1, 2.4, 1.1] },
    Preset { name: "Natural", hint: "The defaults", factors: [1.0; 4] },
    Preset {
        name: "Loose",
        hint: "Gives a long way, and takes its time",
        factors: [0.6, 0.8, 0.7, 0.85],
    },
    Preset { name: "Drunk", hint: "Sways, and overshoots", factors: [0.5, 0.35, 0.6, 0.3] },
];

impl Preset {
    /// `gains` with this feel. Its caps stay.
    pub fn over(&self, mut gains: Gains) -> Gains {
        let (usual, [frequency, damping, pin_frequency, pin_damping]) =
            (Gains::default(), self.factors);
        let round = |value: f32| (value * 100.0).round() / 100.0;
        gains.frequency = round(usual.frequency * frequency);
        gains.damping = round(usual.damping * damping);
        gains.pin_frequency = round(usual.pin_frequency * pin_frequency);
        gains.pin_damping = round(usual.pin_damping * pin_damping);
        gains
    }
}
