//! Smooth functions of one variable, for shapes and for motion.

use std::f32::consts::TAU;

/// Rises from 0 at `from` to 1 at `to`, flat at both ends. `to` may be the smaller.
pub fn ramp(from: f32, to: f32, x: f32) -> f32 {
    let t = ((x - from) / (to - from)).clamp(0.0, 1.0);
    t * t * (3.0 - 2.0 * t)
}

/// A cosine of period 1 that is greatest at `peak`.
pub fn cycle(phase: f32, peak: f32) -> f32 {
    (TAU * (phase - peak)).cos()
}

/// A point on a [`Spline`].
#[derive(Clone, Copy)]
pub struct Knot {
    pub at: f32,
    pub value: f32,
    pub slope: f32,
}

/// A cubic Hermite spline, constant beyond its ends.
pub struct Spline(Vec<Knot>);

impl Spline {
    /// Through `(at, value)` keys in rising order, with a continuous second derivative.
    pub fn through(keys: &[(f32, f32)]) -> Self {
        let secant = |i: usize| (keys[i + 1].1 - keys[i].1) / (keys[i + 1].0 - keys[i].0);
        let knot = |i: usize, slope| Knot { at: keys[i].0, value: keys[i].1, slope };
        let last = keys.len() - 1;
        Self::between(knot(0, secant(0)), &keys[1..last], knot(last, secant(last - 1)))
    }

    /// Like [`Self::through`], with the slopes at both ends given.
    pub fn between(start: Knot, keys: &[(f32, f32)], end: Knot) -> Self {
        let inner = keys.iter().map(|&(at, value)| Knot { at, value, slope: 0.0 });
        let mut knots: Vec<Knot> = [start].into_iter().chain(inner).chain([end]).collect();
        // The equations are diagonally dominant: each sweep at least halves the error.
        for _ in 0..24 {
            for i in 1..knots.len() - 1 {
                let (a, b, c) = (knots[i - 1], knots[i], knots[i + 1]);
                let (before, after) = (b.at - a.at, c.at - b.at);
                let left = 3.0 * (b.value - a.value) / before - a.slope;
                let right = 3.0 * (c.value - b.value) / after - c.slope;
                knots[i].slope = (after * left + before * right) / (2.0 * (before + after));
            }
        }
        Self(knots)
    }

    /// Through keys without overshoot, at rest at both ends and at every turning point.
    pub fn eased(keys: &[(f32, f32)]) -> Self {
        let secant = |i: usize| (keys[i + 1].1 - keys[i].1) / (keys[i + 1].0 - keys[i].0);
        let slope = |i: usize| {
            if i == 0 || i == keys.len() - 1 {
                return 0.0;
            }
            let (before, after) = (secant(i - 1), secant(i));
            if before * after > 0.0 { 2.0 * before * after / (before + after) } else { 0.0 }
        };
        let knot = |i: usize| Knot { at: keys[i].0, value: keys[i].1, slope: slope(i) };
        Self((0..keys.len()).map(knot).collect())
    }

    pub fn at(&self, x: f32) -> f32 {
        let next = self.0.partition_point(|knot| knot.at <= x).clamp(1, self.0.len() - 1);
        let (a, b) = (self.0[next - 1], self.0[next]);
        let span = b.at - a.at;
        let t = ((x - a.at) / span).clamp(0.0, 1.0);
        let tangents = span * t * (1.0 - t) * (a.slope * (1.0 - t) - b.slope * t);
        a.value + (b.value - a.value) * ramp(0.0, 1.0, t) + tangents
    }
}

/// Where `f` crosses zero, given that it is negative at `inside` and positive at `outside`.
pub fn crossing(mut inside: f32, mut outside: f32, f: impl Fn(f32) -> f32) -> f32 {
    for _ in 0..24 {
        let middle = (inside + outside) / 2.0;
        if f(middle) < 0.0 { inside = middle } else { outside = middle }
    }
    inside
}
