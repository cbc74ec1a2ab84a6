//! A Workshop of the game's own, in Bevy UI and with no egui. Click a mod to install it.

use bevy::prelude::*;
use bevy_ic::{prelude::*, workshop::Sources};

fn main() {
    App::new()
        .add_plugins(IcPlugins::new("my-game").with_source("http://127.0.0.1:7420"))
        .add_plugins(DefaultPlugins)
        .add_systems(Startup, set_up)
        .add_systems(Update, (search.run_if(resource_changed::<Sources>), list, click, label))
        .run();
}

#[derive(Component)]
struct List;

#[derive(Component)]
struct Row {
    id: PackageId,
    title: String,
}

fn set_up(mut commands: Commands) {
    commands.spawn(Camera2d);
    let column = Node {
        flex_direction: FlexDirection::Column,
        row_gap: px(8),
        margin: auto().all(),
        ..default()
    };
    commands.spawn((List, column));
}

fn search(mut searches: MessageWriter<SearchWorkshop>) {
    searches.write(SearchWorkshop::new(SearchQuery::text("")));
}

fn list(
    mut pages: MessageReader<Outcome<SearchWorkshop>>,
    list: Single<Entity, With<List>>,
    mut commands: Commands,
) {
    let Some(Ok(page)) = pages.read().last().map(|outcome| &outcome.result) else { return };
    commands.entity(*list).despawn_children();
    for info in page.listings.iter().take(10).map(|listing| &listing.entry.info) {
        commands.spawn((
            ChildOf(*list),
            Row { id: info.id.clone(), title: info.display_name().to_owned() },
            Button,
            Node {
                width: px(620),
                padding: px(14).all(),
                border_radius: BorderRadius::all(px(8)),
                ..default()
            },
            BackgroundColor(Color::srgb(0.1, 0.12, 0.16)),
            children![Text::default()],
        ));
    }
}

fn click(
    rows: Query<(&Row, &Interaction), Changed<Interaction>>,
    mut installs: MessageWriter<InstallPackage>,
) {
    for (row, _) in rows.iter().filter(|(_, interaction)| **interaction == Interaction::Pressed) {
        installs.write(InstallPackage::new(row.id.clone()));
    }
}

fn label(
    mut texts: Query<(&mut Text, &ChildOf)>,
    rows: Query<&Row>,
    library: Res<Library>,
    downloads: Res<Downloads>,
) -> Result {
    for (mut text, child_of) in &mut texts {
        let row = rows.get(child_of.parent())?;
        let state = match (downloads.get(&row.id), library.get(&row.id)) {
            (Some(download), _) if download.is_active() => {
                format!("{:.0}%", 100.0 * download.fraction())
            }
            (_, Some(_)) => "installed".to_owned(),
            (Some(_), None) => "failed".to_owned(),
            (None, None) => "install".to_owned(),
        };
        text.set_if_neq(Text(format!("{:<38}{state:>10}", row.title)));
    }
    Ok(())
}
