//! Installs the first package that a search finds.

use std::time::Duration;

use bevy::{app::ScheduleRunnerPlugin, prelude::*};
use bevy_ic::{prelude::*, workshop::Sources};

fn main() {
    App::new()
        .add_plugins(IcPlugins::new("my-game").with_source("http://127.0.0.1:7420"))
        .add_plugins(MinimalPlugins.set(ScheduleRunnerPlugin::run_loop(Duration::from_millis(16))))
        .add_systems(Update, (search.run_if(resource_changed::<Sources>), install, report))
        .run();
}

fn search(mut searches: MessageWriter<SearchWorkshop>) {
    searches.write(SearchWorkshop::new(SearchQuery::text("")));
}

fn install(
    mut pages: MessageReader<Outcome<SearchWorkshop>>,
    mut installs: MessageWriter<InstallPackage>,
    mut asked: Local<bool>,
) {
    for listing in pages.read().flat_map(|outcome| &outcome.result).flat_map(|page| &page.listings)
    {
        if !std::mem::replace(&mut *asked, true) {
            installs.write(InstallPackage::new(listing.entry.info.id.clone()));
        }
    }
}

fn report(mut outcomes: MessageReader<Outcome<InstallPackage>>) {
    for Outcome { request, result, .. } in outcomes.read() {
        match result {
            Ok(report) => {
                println!("{} has {} assets", request.spec.id, report.package.assets.len())
            }
            Err(error) => println!("{error}"),
        }
    }
}
