use std::f32::consts::TAU;

/// A spring-damper over one step, per unit of inertia, in implicit form: it gives the impulse
/// `resistance × (rate × error − new velocity)`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Spring {
    pub resistance: f32,
    /// Per second. Never above `1 / dt`, so the spring cannot ask to overshoot, at any gain.
    pub rate: f32,
}

impl Spring {
    /// Backward Euler would damp by `kd + dt kp`. Taking the larger of the two terms is as stable,
    /// and shrinks a 3 Hz spring's response at 30 steps a second by 4% where the sum takes 21%.
    pub fn new(frequency: f32, damping_ratio: f32, dt: f32) -> Self {
        let angular = TAU * frequency;
        let stiffness = angular * angular;
        let damping = (2.0 * damping_ratio * angular).max(dt * stiffness);
        // Beyond this the spring is rigid to within rounding, and more would only cost digits.
        let resistance = (dt * damping).min(1e3);
        Self { resistance, rate: if damping > 0.0 { stiffness / damping } else { 0.0 } }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The positions of a unit mass that is struck to 1 m/s.
    fn response(spring: Spring, dt: f32) -> impl Iterator<Item = f32> {
        (0..2000).scan((0.0, 1.0), move |(position, velocity), _| {
            *velocity = (*velocity - spring.resistance * spring.rate * *position)
                / (1.0 + spring.resistance);
            *position += *velocity * dt;
            Some(*position)
        })
    }

    #[test]
    fn a_critically_damped_spring_peaks_near_v_over_omega_e_at_any_step_rate() {
        for dt in [1.0 / 30.0, 1.0 / 240.0] {
            let peak = response(Spring::new(3.0, 1.0, dt), dt).fold(0.0, f32::max);
            assert!((peak * TAU * 3.0 * std::f32::consts::E - 1.0).abs() < 0.05, "{peak}");
        }
    }

    #[test]
    fn no_gain_makes_it_diverge() {
        for (frequency, damping) in [(1e6, 0.0), (1e6, 1e6), (30.0, 0.0), (10.0, 0.1)] {
            let last = response(Spring::new(frequency, damping, 1.0 / 30.0), 1.0 / 30.0).last();
            assert!(last.unwrap().abs() < 1e-4);
        }
    }
}
