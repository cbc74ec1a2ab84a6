//! The desktop command line.

use std::{path::PathBuf, process::ExitCode};

use bevy_ic::{Config, NetworkSettings, Source};
use clap::Parser;

use crate::{community::Community, game, tour};

/// Slow enough to watch a download that never leaves this machine.
const SAMPLE_SETTINGS: &str = "[workshop.p2p]\nmax_download_speed = \"2.5 MB/s\"\n";

/// A small game with a Workshop. By default it brings its own community of sample mods, all on
/// this machine, and keeps nothing.
#[derive(Parser)]
#[command(name = "ic-demo", version)]
struct Arguments {
    /// Add your own mod, from a folder with mod.toml and assets/, to the samples
    #[arg(long, value_name = "FOLDER")]
    publish: Vec<PathBuf>,
    /// Use a real source instead of the samples, and keep what you install
    #[arg(long, value_name = "URL")]
    source: Vec<Source>,
    /// Keep settings and installed mods in this folder
    #[arg(long, value_name = "DIR")]
    data_dir: Option<PathBuf>,
    /// Open no window: search, install and load a mod, and print what happens
    #[arg(long)]
    headless: bool,
}

pub(crate) fn run() -> anyhow::Result<ExitCode> {
    let arguments = Arguments::parse();
    let headless = arguments.headless || !has_display();
    if headless && !arguments.headless {
        println!("There is no display, so the same plugins run without a window.");
    }
    let scratch = tempfile::Builder::new().prefix("ic-demo-").tempdir()?;
    let mut config = Config::new("ic-demo");
    (config.sources, config.data_dir) = (arguments.source, arguments.data_dir);
    let with_samples = config.sources.is_empty();
    if with_samples {
        config.network = Some(NetworkSettings::loopback());
        if config.data_dir.is_none() {
            let player = config.data_dir.insert(scratch.path().join("player"));
            std::fs::create_dir(&player)?;
            std::fs::write(player.join("settings.toml"), SAMPLE_SETTINGS)?;
        }
    }
    let mut community = None;
    if with_samples || !arguments.publish.is_empty() {
        let started =
            community.insert(Community::start(scratch.path(), with_samples, &arguments.publish)?);
        config.sources.insert(0, started.source.clone());
    }
    let exit = if headless {
        tour::run(config.into(), community.as_ref().map(|community| community.featured.clone()))
    } else {
        game::run(config.into())
    };
    Ok(if exit.is_success() { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}

fn has_display() -> bool {
    cfg!(any(windows, target_os = "macos"))
        || std::env::var_os("DISPLAY").is_some_and(|display| !display.is_empty())
}
