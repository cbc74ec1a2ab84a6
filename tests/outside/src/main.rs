//! Joins the room whose code is its argument, and puts a mod's picture on an entity.

use std::time::Duration;

use bevy::{
    app::ScheduleRunnerPlugin,
    image::{CompressedImageFormats, ImageLoader},
    prelude::*,
};
use bevy_ic::prelude::*;

#[derive(Component)]
struct Tank(Handle<Image>);

fn main() -> AppExit {
    let [server, code] =
        [1, 2].map(|place| std::env::args().nth(place).expect("a server and a code"));
    App::new()
        .add_plugins(IcPlugins::new("my-game").with_community(&server).with_data_dir("player"))
        .add_plugins(MinimalPlugins.set(ScheduleRunnerPlugin::run_loop(Duration::from_millis(16))))
        .add_plugins((AssetPlugin::default(), bevy_ic_ui::IcUiPlugins))
        .init_asset::<Image>()
        .register_asset_loader(ImageLoader::new(CompressedImageFormats::NONE))
        .add_systems(Startup, move |mut joins: MessageWriter<JoinRoom>| -> Result {
            joins.write(JoinRoom::new(code.parse()?));
            Ok(())
        })
        .add_systems(Update, (spawn.run_if(on_message::<MatchStarting>), finish))
        .run()
}

fn spawn(assets: Res<AssetServer>, mut commands: Commands) {
    commands.spawn(Tank(assets.load("mods://tank.png")));
}

fn finish(tank: Single<&Tank>, images: Res<Assets<Image>>, mut exit: MessageWriter<AppExit>) {
    if let Some(image) = images.get(&tank.0) {
        println!("the tank is {} pixels wide", image.width());
        exit.write(AppExit::Success);
    }
}
