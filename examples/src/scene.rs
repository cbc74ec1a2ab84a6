//! Draws an installed package: a map with its units, or any other package's images.

use bevy::{camera::ScalingMode, prelude::*};
use bevy_ic::{prelude::*, workshop::InstalledPackage};
use bevy_ic_ui::{Menu, PlayPackage};

use crate::map::{FIELD, MAP_FILE, Map, Unit};

const GALLERY_IMAGES: usize = 60;

pub(crate) struct ScenePlugin;

impl Plugin for ScenePlugin {
    fn build(&self, app: &mut App) {
        app.insert_resource(ClearColor(Color::srgb_u8(0x1B, 0x22, 0x2C)))
            .add_systems(Startup, spawn_camera)
            .add_systems(
                Update,
                (choose_package.run_if(not(in_state(LobbyState::InMatch))), spawn_map, move_units)
                    .chain(),
            );
    }
}

/// What is on screen.
#[derive(Resource)]
pub(crate) struct Playing {
    pub(crate) title: String,
    pub(crate) note: String,
}

#[derive(Component)]
#[require(Transform, Visibility)]
pub(crate) struct Stage;

#[derive(Component)]
pub(crate) struct LoadingMap(pub(crate) Handle<Map>);

pub(crate) fn is_map(package: &InstalledPackage) -> bool {
    package.assets.iter().any(|path| path.as_str() == MAP_FILE)
}

pub(crate) fn images(package: &InstalledPackage) -> impl Iterator<Item = &str> {
    package
        .assets
        .iter()
        .map(|path| path.as_str())
        .filter(|path| path.ends_with(".png"))
        .take(GALLERY_IMAGES)
}

pub(crate) fn can_draw(package: &InstalledPackage) -> bool {
    is_map(package) || images(package).next().is_some()
}

fn spawn_camera(mut commands: Commands) {
    let scaling_mode = ScalingMode::AutoMax { max_width: FIELD.x, max_height: FIELD.y };
    commands.spawn((
        Camera2d,
        Msaa::Off,
        Projection::from(OrthographicProjection {
            scaling_mode,
            ..OrthographicProjection::default_2d()
        }),
    ));
}

/// Play shows a package at once. A fresh install waits behind the menu.
fn choose_package(
    mut played: MessageReader<PlayPackage>,
    mut installs: MessageReader<Outcome<InstallPackage>>,
    mut menu: ResMut<Menu>,
    library: Res<Library>,
    assets: Res<AssetServer>,
    stages: Query<Entity, With<Stage>>,
    mut commands: Commands,
) {
    let played = played.read().last().map(|play| &play.id).inspect(|_| menu.close());
    let installed = installs
        .read()
        .filter(|outcome| outcome.result.is_ok())
        .last()
        .map(|outcome| &outcome.request.spec.id);
    let Some(package) =
        played.or(installed).and_then(|id| library.get(id)).filter(|package| can_draw(package))
    else {
        return;
    };
    let info = &package.entry.info;
    commands.insert_resource(Playing {
        title: info.display_name().to_owned(),
        note: format!("Loaded from workshop://{}/", info.id),
    });
    stages.iter().for_each(|stage| commands.entity(stage).despawn());

    let mut stage = commands.spawn(Stage);
    if is_map(package) {
        stage.insert(LoadingMap(assets.load(workshop_path(&info.id, MAP_FILE))));
        return;
    }
    let count = images(package).count() as f32;
    let room = FIELD - Vec2::new(160.0, 210.0);
    let columns = (count * room.x / room.y).sqrt().ceil().min(count);
    let grid = Vec2::new(columns, (count / columns).ceil());
    let cell = (room / grid).min_element();
    for (index, path) in images(package).enumerate() {
        let place = Vec2::new(index as f32 % columns, (index as f32 / columns).floor())
            - (grid - 1.0) / 2.0;
        let sprite = Sprite {
            custom_size: Some(Vec2::splat(cell * 0.9)),
            image_mode: SpriteImageMode::Scale(SpriteScalingMode::FitCenter),
            ..Sprite::from_image(assets.load(workshop_path(&info.id, path)))
        };
        stage
            .with_child((sprite, Transform::from_xyz(place.x * cell, -place.y * cell - 65.0, 0.0)));
    }
}

fn spawn_map(
    loading: Query<(Entity, &LoadingMap)>,
    maps: Res<Assets<Map>>,
    mut commands: Commands,
) {
    for (stage, LoadingMap(handle)) in &loading {
        let Some(map) = maps.get(handle) else { continue };
        let sized = |image: &Handle<Image>, size| Sprite {
            custom_size: Some(size),
            ..Sprite::from_image(image.clone())
        };
        let mut stage = commands.entity(stage);
        stage.remove::<LoadingMap>().with_child(sized(&map.terrain, FIELD));
        for (layer, (unit, image)) in map.units.iter().zip(&map.sprites).enumerate() {
            stage.with_child((
                unit.clone(),
                sized(image, Vec2::splat(unit.size)),
                Transform::from_xyz(0.0, 0.0, 1.0 + layer as f32),
            ));
        }
    }
}

fn move_units(time: Res<Time>, mut units: Query<(&Unit, &mut Transform)>) {
    for (unit, mut transform) in &mut units {
        let angle = unit.angle + unit.speed * time.elapsed_secs();
        transform.translation = (Vec2::from(unit.centre) + Vec2::from_angle(angle) * unit.radius)
            .extend(transform.translation.z);
        transform.rotation = Quat::from_rotation_z(angle);
    }
}
