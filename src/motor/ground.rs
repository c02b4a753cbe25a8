use glam::Vec3;

/// Where a ray met the ground.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct GroundHit {
    /// In the world, in metres.
    pub point: Vec3,
    /// The surface's unit normal, in world axes.
    pub normal: Vec3,
}

impl GroundHit {
    /// A hit at `point` on a surface that faces along `normal`.
    pub const fn new(point: Vec3, normal: Vec3) -> Self {
        Self { point, normal }
    }
}

/// What feet stand on. A closure with the arguments of [`cast`](Self::cast) is one.
pub trait Ground {
    /// The first surface within `reach` metres of `origin` along the unit vector `direction`,
    /// leaving out the character itself.
    fn cast(&self, origin: Vec3, direction: Vec3, reach: f32) -> Option<GroundHit>;
}

impl<Cast: Fn(Vec3, Vec3, f32) -> Option<GroundHit>> Ground for Cast {
    fn cast(&self, origin: Vec3, direction: Vec3, reach: f32) -> Option<GroundHit> {
        self(origin, direction, reach)
    }
}

/// Nothing to hit. Where a ray finds nothing, feet stand on the plane of the character's placement.
#[derive(Clone, Copy, Debug, Default)]
pub struct NoGround;

impl Ground for NoGround {
    fn cast(&self, _origin: Vec3, _direction: Vec3, _reach: f32) -> Option<GroundHit> {
        None
    }
}

/// An endless level floor at this height, in metres.
#[derive(Clone, Copy, Debug, Default)]
pub struct FlatGround(pub f32);

impl Ground for FlatGround {
    fn cast(&self, origin: Vec3, direction: Vec3, reach: f32) -> Option<GroundHit> {
        let distance = (self.0 - origin.y) / direction.y;
        (direction.y < 0.0 && (0.0..=reach).contains(&distance))
            .then(|| GroundHit { point: origin + direction * distance, normal: Vec3::Y })
    }
}
