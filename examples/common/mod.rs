//! What the windowed examples share: a window, a lit floor, and the mannequin's clips.

use bevy::prelude::*;
use bevy_rapier3d::prelude::*;
use sinew::plugin::prelude::*;

/// How much of `idle`, `walk` and `run` a character plays.
#[derive(Component)]
pub struct Gait(pub [f32; 3]);

#[derive(Resource)]
struct Clips(Handle<AnimationGraph>, Vec<AnimationNodeIndex>);

/// An app with physics, Sinew and a floor, whose window's title explains the controls.
pub fn app(title: &str) -> App {
    let primary_window = Some(Window { title: title.into(), ..default() });
    let mut app = App::new();
    app.add_plugins(DefaultPlugins.set(WindowPlugin { primary_window, ..default() }))
        .add_plugins((RapierPhysicsPlugin::<()>::default(), SinewPlugin::default()))
        .insert_resource(ClearColor(Color::srgb(0.62, 0.72, 0.82)))
        .insert_resource(GlobalAmbientLight { brightness: 500.0, ..default() })
        .add_systems(Startup, set_stage)
        .add_systems(Update, play_gaits);
    app
}

pub fn mannequin(assets: &AssetServer, gait: [f32; 3]) -> impl Bundle {
    (WorldAssetRoot(assets.load("mannequin.glb#Scene0")), Gait(gait))
}

/// A box that is both drawn and collided with.
pub fn block(assets: &AssetServer, size: Vec3, colour: Color) -> impl Bundle {
    (
        Mesh3d(assets.add(Cuboid::from_size(size).into())),
        MeshMaterial3d(assets.add(StandardMaterial { perceptual_roughness: 0.9, ..colour.into() })),
        Collider::cuboid(size.x / 2.0, size.y / 2.0, size.z / 2.0),
    )
}

fn set_stage(mut commands: Commands, assets: Res<AssetServer>) {
    let floor = block(&assets, Vec3::new(60.0, 1.0, 60.0), Color::srgb(0.5, 0.52, 0.55));
    commands.spawn((floor, Transform::from_xyz(0.0, -0.5, 0.0)));
    let sun = DirectionalLight { shadow_maps_enabled: true, illuminance: 5000.0, ..default() };
    commands.spawn((sun, Transform::from_xyz(3.0, 6.0, 4.0).looking_at(Vec3::ZERO, Vec3::Y)));
    let clips = (0..3).map(|clip| assets.load(format!("mannequin.glb#Animation{clip}")));
    let (graph, nodes) = AnimationGraph::from_clips(clips);
    commands.insert_resource(Clips(assets.add(graph), nodes));
}

fn play_gaits(
    mut commands: Commands,
    clips: Res<Clips>,
    characters: Query<(&Gait, &BoundSkeleton)>,
    mut players: Query<&mut AnimationPlayer>,
) {
    for (gait, skeleton) in &characters {
        let Some(entity) = skeleton.player() else { continue };
        let Ok(mut player) = players.get_mut(entity) else { continue };
        commands.entity(entity).insert_if_new(AnimationGraphHandle(clips.0.clone()));
        for (&node, weight) in clips.1.iter().zip(gait.0) {
            player.play(node).repeat().set_weight(weight);
        }
    }
}
