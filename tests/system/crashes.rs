//! `kill -9` at 204 seeded points. A child process takes numbered steps, and prints each one that
//! the product has acknowledged. After the kill, the folder must show that step or the next.

use std::{env, fs, path::Path, process::Stdio, time::Instant};

use ic_client::{Client, Identity, SigningKey};
use ic_protocol::{ByteSize, Index, Rate, Setting, Sha256};
use ic_server::{Server, ServerConfig};
use tokio::{
    io::{AsyncBufReadExt, BufReader},
    process::Command,
};

use crate::support::*;

const KILLS: usize = 34;
const TASK: &str = "IC_TEST_CRASH_TASK";
/// Versions of `a/big`, which the steps go round.
const ROUND: u64 = 5;

#[derive(Clone, Copy, PartialEq)]
enum Work {
    Install,
    Update,
    Evict,
    Settings,
    Credentials,
    Publish,
}

/// What the child and the check share.
#[derive(serde::Serialize, serde::Deserialize)]
struct Task {
    folder: std::path::PathBuf,
    server: String,
    phrase: String,
    /// The last step that is known to be done.
    done: u64,
}

fn version(step: u64) -> Mod {
    let package = Mod::new("a/big", &format!("1.{step}.0"), "[dependencies]\n'a/base' = '1'");
    package.file("assets/data", noise(600_000))
}

fn server_config(folder: &Path) -> ServerConfig {
    let mut config = ServerConfig::new(folder, ([127, 0, 0, 1], 0).into());
    config.max_upload_speed = Rate::BytesPerSecond(0);
    config
}

impl Task {
    async fn player(&self) -> Player {
        let scratch = tempfile::tempdir().unwrap();
        let mut config = config(scratch.path(), &[&self.server], "");
        config.data_dir = Some(self.folder.clone());
        Player { client: Client::start(config.clone()).await.unwrap(), config, folder: scratch }
    }

    async fn step_on(&self, step: impl AsyncFn(u64)) {
        for number in self.done + 1.. {
            println!("\ndone {}", number - 1);
            step(number).await;
        }
    }

    async fn work(&self, work: Work) {
        if work == Work::Publish {
            let (server, key) = (
                Server::start(server_config(&self.folder)).await.unwrap(),
                SigningKey::from_seed(&[1; 32]),
            );
            let publish = async |step| {
                drop(
                    ic_client::Publisher::new(server.url(), &key)
                        .publish(version(step).path(), |_, _| {})
                        .await
                        .unwrap(),
                )
            };
            return self.step_on(publish).await;
        }
        let player = self.player().await;
        let (client, mut rival) = (&player.client, None);
        if work == Work::Credentials {
            let server = self.server.parse().unwrap();
            client.play_as(Identity::from_phrase(&self.phrase, "").unwrap()).await.unwrap();
            rival = Some(Player::member_of(&server).await);
            client.join_community(server, Default::default()).await.unwrap();
        }
        self.step_on(async |step| match work {
            Work::Settings => {
                client.change_setting(Setting::CacheSizeLimit(ByteSize(step))).await.unwrap()
            }
            Work::Credentials => player.beat(rival.as_ref().unwrap()).await,
            _ => {
                if work == Work::Install {
                    for own in client.state().library.keys() {
                        client.remove(own.clone(), true).await.unwrap();
                    }
                }
                player.install(&format!("a/big@1.{}.0", step % ROUND)).await.unwrap();
                if work == Work::Evict {
                    client.reclaim_space().await.unwrap();
                } else {
                    let spares: Vec<_> =
                        client.state().spares.iter().map(|own| own.entry.sha256).collect();
                    client.discard_cached(spares.get(1..).unwrap_or_default()).await.unwrap();
                }
            }
        })
        .await;
    }

    /// Checks the folder, and returns the last step that it shows.
    async fn inspect(&self, work: Work) -> u64 {
        if work == Work::Publish {
            let server = Server::start(server_config(&self.folder)).await.unwrap();
            let get = async |url| reqwest::get(url).await.unwrap().bytes().await.unwrap();
            let index = Index::from_yaml(
                &get(server.url().join("index.yaml").unwrap()).await,
                server.url(),
            )
            .unwrap();
            for entry in index.entries.iter().rev().take(3) {
                assert_eq!(Sha256::of(&get(entry.mirrors[0].clone()).await), entry.sha256);
            }
            server.shutdown().await;
            return index.entries.len() as u64;
        }
        let player = self.player().await;
        let state = player.client.state();
        assert_eq!(player.client.check_all(false).await.unwrap().damaged, []);
        match (work, state.library.get(&id("a/big"))) {
            (Work::Settings, _) => {
                assert!(
                    fs::read_to_string(self.folder.join("settings.toml"))
                        .unwrap()
                        .contains("# mine")
                );
                state.settings.p2p.cache_size_limit.0
            }
            (Work::Credentials, _) => {
                let files = fs::read_dir(self.folder.join("communities")).unwrap();
                assert!(
                    files
                        .flatten()
                        .all(|file| !file.file_name().to_string_lossy().contains("damaged"))
                );
                player.home().career.matches.len() as u64
            }
            // The next step begins by removing it.
            (Work::Install, None) => self.done,
            (_, installed) => {
                let shown = installed.unwrap().entry.info.version.minor;
                assert!(work == Work::Install || state.library.contains_key(&id("a/base")));
                self.done + (shown + ROUND - self.done % ROUND) % ROUND
            }
        }
    }
}

async fn crash_during(work: Work) {
    if let Ok(task) = env::var(TASK) {
        return serde_json::from_str::<Task>(&task).unwrap().work(work).await;
    }
    let (community, folder) = (Community::start().await, tempfile::tempdir().unwrap());
    for package in (0..ROUND).map(version).chain([Mod::new("a/base", "1.0.0", "")]) {
        community.publish(&package).await;
    }
    let data_dir = folder.path().join("data");
    fs::create_dir(&data_dir).unwrap();
    fs::write(data_dir.join("settings.toml"), "# mine").unwrap();
    let (server, phrase) =
        (community.server.url().to_string(), Identity::generate().unwrap().phrase().to_string());
    let (mut task, mut dice) =
        (Task { folder: data_dir, server, phrase, done: 0 }, fastrand::Rng::with_seed(work as u64));
    for _ in 0..KILLS {
        let mut command = Command::new(env::current_exe().unwrap());
        // A killed process leaves its temporary folders behind.
        command
            .args(this_test())
            .env(TASK, serde_json::to_string(&task).unwrap())
            .env("TMPDIR", folder.path());
        let mut child = command.stdout(Stdio::piped()).kill_on_drop(true).spawn().unwrap();
        let mut lines = BufReader::new(child.stdout.take().unwrap()).lines();
        let mut acknowledged = async || loop {
            if let Some(step) = lines.next_line().await.unwrap()?.strip_prefix("done ") {
                return step.parse::<u64>().ok();
            }
        };
        acknowledged().await.unwrap();
        let began = Instant::now();
        task.done = acknowledged().await.expect("the step after a crash failed");
        tokio::time::sleep(began.elapsed().mul_f64(dice.f64())).await;
        child.kill().await.unwrap();
        while let Some(step) = acknowledged().await {
            task.done = step;
        }
        let shown = task.inspect(work).await;
        // A match that was played before a kill is collected with the next.
        let most = if work == Work::Credentials { u64::MAX } else { task.done + 1 };
        assert!((task.done..=most).contains(&shown), "step {shown} shows after step {}", task.done);
        task.done = shown;
    }
}

#[tokio::test(flavor = "multi_thread")]
async fn while_installing() {
    crash_during(Work::Install).await;
}

#[tokio::test(flavor = "multi_thread")]
async fn while_updating() {
    crash_during(Work::Update).await;
}

#[tokio::test(flavor = "multi_thread")]
async fn while_evicting() {
    crash_during(Work::Evict).await;
}

#[tokio::test(flavor = "multi_thread")]
async fn while_saving_settings() {
    crash_during(Work::Settings).await;
}

#[tokio::test(flavor = "multi_thread")]
async fn while_storing_records() {
    crash_during(Work::Credentials).await;
}

#[tokio::test(flavor = "multi_thread")]
async fn while_the_server_takes_a_release() {
    crash_during(Work::Publish).await;
}
