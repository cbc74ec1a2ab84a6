//! The `ic` binary, as scripts use it.
#![allow(clippy::unwrap_used, reason = "test helpers")]

use std::{
    cell::RefCell,
    fs,
    io::{BufRead, BufReader},
    path::{Path, PathBuf},
    process::{Child, Command, Stdio},
};

use ic_server::{Server, ServerConfig};
use serde_json::Value;

/// A data folder, which is also the working folder of its commands.
struct User(PathBuf);

/// A command that runs until it is dropped.
struct Running(Child);

impl Drop for Running {
    fn drop(&mut self) {
        let _ = self.0.kill().and_then(|()| self.0.wait());
    }
}

impl User {
    fn new(root: &Path, name: &str, p2p: &str) -> Self {
        let folder = root.join(name);
        fs::create_dir(&folder).unwrap();
        fs::write(
            folder.join("settings.toml"),
            format!("[network]\nbind = '127.0.0.1'\n[workshop.p2p]\n{p2p}"),
        )
        .unwrap();
        Self(folder)
    }

    fn command(&self, line: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_ic"));
        command.arg("--data-dir").arg(&self.0).args(line.split(' ')).current_dir(&self.0);
        command.env("IC_PASSPHRASE", "sesame").stdin(Stdio::null());
        command
    }

    fn bytes(&self, line: &str) -> Vec<u8> {
        let output = self.command(line).output().unwrap();
        assert!(output.status.success(), "ic {line}: {}", String::from_utf8_lossy(&output.stderr));
        output.stdout
    }

    fn json(&self, line: &str) -> Vec<Value> {
        let objects = self
            .bytes(&format!("--json {line}"))
            .lines()
            .map(|line| serde_json::from_str(&line.unwrap()).unwrap())
            .collect::<Vec<Value>>();
        objects.into_iter().filter(|object| object["event"] != "progress").collect()
    }

    fn failure(&self, line: &str) -> String {
        failure_of(&mut self.command(line))
    }

    /// Starts a command, and returns once it has printed an object that is `awaited`.
    fn start(&self, line: &str, awaited: impl Fn(&Value) -> bool) -> Running {
        let mut running = Running(
            self.command(&format!("--json {line}")).stdout(Stdio::piped()).spawn().unwrap(),
        );
        let mut lines = BufReader::new(running.0.stdout.as_mut().unwrap()).lines();
        assert!(
            lines.any(|line| awaited(&serde_json::from_str(&line.unwrap()).unwrap())),
            "ic {line} ended early"
        );
        running
    }

    /// Writes the folder `name` for the mod `alice/<name>`, and returns its asset `data`.
    fn write_mod(&self, name: &str, size: usize, more: &str) -> Vec<u8> {
        let folder = self.0.join(name);
        fs::create_dir_all(folder.join("assets")).unwrap();
        let description = r#"description = "Sample \u001b[2J mod""#;
        fs::write(folder.join("mod.toml"), format!("[mod]\nid = 'alice/{name}'\nversion = '1.0.0'\nlicense = 'MIT'\n{description}\n{more}")).unwrap();
        let mut data = vec![0; size];
        fastrand::Rng::with_seed(1).fill(&mut data);
        fs::write(folder.join("assets/data"), &data).unwrap();
        data
    }
}

fn failure_of(command: &mut Command) -> String {
    let output = command.output().unwrap();
    assert!(!output.status.success(), "{command:?} succeeded");
    String::from_utf8(output.stderr).unwrap()
}

async fn server(root: &Path) -> Server {
    let mut config = ServerConfig::new(root.join("server"), ([127, 0, 0, 1], 0).into());
    config.max_upload_speed = "0 B/s".parse().unwrap();
    Server::start(config).await.unwrap()
}

#[test]
fn a_static_index_goes_from_pack_to_remove() {
    let root = tempfile::tempdir().unwrap();
    let user = User::new(root.path(), "user", "");
    let data = user.write_mod("lib", 1000, "");
    user.write_mod("map", 10, "[dependencies]\n'alice/lib' = '^1'");
    fs::create_dir(user.0.join("site")).unwrap();
    for name in ["lib", "map"] {
        assert_eq!(
            user.json(&format!("mod pack {name} --out site/{name}.icpkg"))[0]["id"],
            format!("alice/{name}")
        );
    }
    assert_eq!(user.json("index build site")[0]["packages"], 2);
    user.json("source add site");
    assert_eq!(user.json("mod search ma")[0]["id"], "alice/map");
    assert!(!user.bytes("mod search").contains(&0x1B), "a description reached the terminal raw");

    let installed = user.json("mod install alice/map@^1");
    assert_eq!(
        installed.iter().map(|line| &line["id"]).collect::<Vec<_>>(),
        ["alice/lib", "alice/map"]
    );
    assert_eq!(user.bytes("mod cat alice/lib data"), data);
    assert!(user.failure("mod cat alice/lib ../manifest.yaml").contains("has no asset"));
    assert!(user.failure("mod install alice/map@2.0.0").contains("only exists as 1.0.0"));

    let file = fs::read_dir(user.0.join("packages"))
        .unwrap()
        .map(|entry| entry.unwrap().path())
        .min()
        .unwrap();
    fs::remove_file(file).unwrap();
    assert!(user.failure("mod verify").contains("damaged: alice/lib"));
    assert_eq!(user.json("mod list")[0]["state"], "damaged");
    user.json("mod verify --repair");
    assert_eq!(user.json("mod list")[0]["state"], "installed");

    assert!(user.failure("mod remove alice/lib").contains("alice/map 1.0.0 needs alice/lib"));
    user.json("mod remove alice/lib --force");
    user.json("source remove site");
    assert_eq!((user.json("mod list").len(), user.json("source list").len()), (1, 0));
}

#[tokio::test(flavor = "multi_thread")]
async fn a_published_mod_comes_from_ic_seed_and_survives_a_kill_midway() {
    let root = tempfile::tempdir().unwrap();
    let server = server(root.path()).await;
    let (author, player) = (
        User::new(root.path(), "author", "max_upload_speed = '2 MB/s'"),
        User::new(root.path(), "player", ""),
    );
    let data = author.write_mod("big", 8_000_000, "");
    assert_eq!(
        author.json(&format!("mod publish big --to {}", server.url()))[0]["event"],
        "published"
    );
    for user in [&author, &player] {
        user.json(&format!("source add {}", server.url()));
    }
    author.json("mod install alice/big");
    let _seeding = author.start("seed", |line| line["event"] == "seeding" && line["port"].is_u64());
    fs::remove_dir_all(root.path().join("server/files")).unwrap();

    drop(player.start("mod install alice/big", |line| line["done"].as_u64() > Some(1_000_000)));
    assert_eq!(player.json("mod list").len(), 0);
    let bytes = &player.json("mod install alice/big")[0]["bytes"];
    assert!(
        bytes["reused"].as_u64() > Some(1_000_000)
            && bytes["p2p"].as_u64() > Some(0)
            && bytes["http"] == 0,
        "{bytes}"
    );
    assert!(player.bytes("mod cat alice/big data") == data);
}

#[tokio::test(flavor = "multi_thread")]
async fn the_identity_is_private_and_needs_its_passphrase() {
    let root = tempfile::tempdir().unwrap();
    let server = server(root.path()).await;
    let user = User::new(root.path(), "user", "");
    user.write_mod("x", 1, "");
    let publish = format!("mod publish x --to {}", server.url());
    user.json(&publish);
    assert!(
        failure_of(user.command(&publish).env("IC_PASSPHRASE", "wrong"))
            .contains("does not unlock")
    );
    assert!(
        failure_of(user.command(&publish).env_remove("IC_PASSPHRASE"))
            .contains("set IC_PASSPHRASE")
    );
    #[cfg(unix)]
    assert_eq!(
        std::os::unix::fs::MetadataExt::mode(&user.0.join("identity.key").metadata().unwrap())
            & 0o077,
        0
    );
}

#[test]
fn processes_that_start_together_on_a_new_folder_lose_no_change() {
    let root = tempfile::tempdir().unwrap();
    let user = User::new(root.path(), "user", "");
    std::thread::scope(|scope| {
        for name in ["a", "b", "c", "d", "e", "f"] {
            let user = &user;
            user.write_mod(name, 1000, "");
            scope.spawn(move || {
                for line in [
                    format!("mod pack {name} --out {name}/x.icpkg"),
                    format!("source add {name}"),
                    format!("mod install alice/{name}"),
                ] {
                    user.json(&line);
                }
            });
        }
    });
    assert_eq!(
        (
            user.json("source list").len(),
            user.json("mod list").len(),
            user.json("mod verify").len()
        ),
        (6, 6, 6)
    );
}

#[tokio::test(flavor = "multi_thread")]
async fn players_meet_by_code_and_by_address_and_share_a_profile() {
    let root = tempfile::tempdir().unwrap();
    let server = server(root.path()).await;
    let [alice, bob, carol] =
        ["alice", "bob", "carol"].map(|name| User::new(root.path(), name, ""));
    for user in [&alice, &bob, &carol] {
        user.json(&format!("source add {}", server.url()));
        assert_eq!(user.json(&format!("community join {}", server.url()))[0]["event"], "joined");
    }
    let data = alice.write_mod("map", 100_000, "");
    alice.json(&format!("mod publish map --to {}", server.url()));

    let room = RefCell::new(Value::Null);
    let is_room = |line: &Value| {
        room.replace(line.clone());
        line["event"] == "room"
    };
    let host = alice
        .start("play host --name Duel --require alice/map --start-with 2 --qr code.png", is_room);
    let (code, fingerprint) = (room.borrow()["code"].clone(), room.borrow()["fingerprint"].clone());
    assert_eq!(bob.json("play list")[0]["code"], code);
    assert!(bob.failure("play join TK0-4N7").contains("never"));
    let has_started =
        |line: &Value| line["event"] == "started" && line["fingerprint"] == fingerprint;
    drop(bob.start(&format!("play join {} --as Bob", code.as_str().unwrap()), has_started));
    assert_eq!(bob.bytes("mod cat alice/map data"), data);
    assert!(fs::read(alice.0.join("code.png")).unwrap().starts_with(b"\x89PNG"));
    drop(host);

    let _host =
        alice.start("play host --name LAN --require alice/map --start-with 2 --direct", is_room);
    drop(bob.start(
        &format!("play connect {}", room.borrow()["address"].as_str().unwrap()),
        has_started,
    ));

    bob.json("profile save Duels alice/map");
    carol.json(&format!(
        "profile import {}",
        bob.json("profile export Duels")[0]["code"].as_str().unwrap()
    ));
    assert_eq!(carol.json("profile use Duels")[0]["fingerprint"], fingerprint);
}

/// Runs a shell script with `ic` as `$0`, in a network namespace whose one LAN reaches nothing.
fn on_a_lan(folder: &Path, script: &str) -> String {
    let lan = "set -e; trap 'kill $(jobs -p)' EXIT; ip link set lo up; ip link add lan0 type veth peer name lan1
               ip address add 192.168.77.1/24 dev lan0; ip link set lan0 up; ip link set lan1 up";
    let mut command = Command::new("unshare");
    command.args([
        "--map-root-user",
        "--net",
        "bash",
        "-c",
        &format!("{lan}\n{script}"),
        env!("CARGO_BIN_EXE_ic"),
    ]);
    let output = command.current_dir(folder).stdin(Stdio::null()).output().unwrap();
    String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into_owned()
}

#[test]
#[ignore = "needs unshare and iproute2"]
fn a_direct_room_shows_on_the_lan_whose_players_are_not_held_to_the_upload_cap() {
    let root = tempfile::tempdir().unwrap();
    let [host, guest] = ["host", "guest"].map(|name| User::new(root.path(), name, ""));
    let site = root.path().join("site");
    fs::create_dir(&site).unwrap();
    host.write_mod("map", 2_000_000, "");
    host.json("mod pack map --out ../site/map.icpkg");
    host.json("index build ../site");
    for user in [&host, &guest] {
        fs::write(user.0.join("settings.toml"), "[workshop.p2p]\nmax_upload_speed = '1 KB/s'")
            .unwrap();
        user.json(&format!("source add {}", site.display()));
    }
    host.json("mod install alice/map");
    fs::remove_file(site.join("map.icpkg")).unwrap();
    // Under the cap the download would take half an hour.
    let output = on_a_lan(
        root.path(),
        r#"
        "$0" --data-dir host play host --name Cellar --direct 7400 --require alice/map >/dev/null &
        for _ in $(seq 30); do "$0" --data-dir guest --json play list | grep Cellar && break; sleep 1; done
        "$0" --data-dir guest --json play connect 192.168.77.1:7400 >events &
        for _ in $(seq 120); do grep '"event":"ready"' events && break; sleep 1; done
    "#,
    );
    assert!(output.contains("192.168.77.1") && output.contains(r#""event":"ready""#), "{output}");
}

#[test]
fn a_subscription_is_staged_applied_rolled_back_and_reclaimed() {
    let root = tempfile::tempdir().unwrap();
    let user = User::new(root.path(), "user", "");
    let states = || {
        user.json("mod list")
            .iter()
            .map(|line| format!("{} {}", line["version"], line["state"]).replace('"', ""))
            .collect::<Vec<_>>()
    };
    user.write_mod("map", 10, "");
    fs::create_dir(user.0.join("site")).unwrap();
    user.json("mod pack map --out site/1.icpkg");
    user.json("source add site");
    user.json("mod install alice/map");
    user.json("mod subscribe alice");
    let toml = user.0.join("map/mod.toml");
    fs::write(&toml, fs::read_to_string(&toml).unwrap().replace("1.0.0", "2.0.0")).unwrap();
    user.json("mod pack map --out site/2.icpkg");

    assert_eq!(user.json("mod update")[0]["event"], "staged");
    assert_eq!(states(), ["1.0.0 installed", "2.0.0 staged"]);
    assert_eq!(user.json("mod update --now")[0]["event"], "updated");
    assert_eq!(user.json("mod rollback alice/map")[0]["version"], "1.0.0");
    user.json("mod deactivate alice/map");
    assert_eq!(states(), ["1.0.0 inactive", "2.0.0 superseded"]);
    assert_ne!(user.json("mod reclaim --all")[0]["bytes"], 0);
    assert!(user.failure("mod rollback alice/map").contains("no earlier version"));
    assert!(user.failure("mod unsubscribe bob").contains("do not subscribe"));
}

#[test]
fn an_identity_comes_back_from_its_words_or_its_file_and_never_over_another_unasked() {
    let root = tempfile::tempdir().unwrap();
    let [first, second, third] =
        ["first", "second", "third"].map(|name| User::new(root.path(), name, ""));
    let (key, words) = (first.json("identity show"), root.path().join("words"));
    fs::write(&words, first.bytes("identity phrase")).unwrap();
    let recover = |flags: &str| {
        let mut command = second.command(format!("identity recover {flags}").trim());
        command.stdin(fs::File::open(&words).unwrap());
        command
    };
    let other = second.json("identity show");
    assert!(
        failure_of(&mut recover("")).contains("--replace") && second.json("identity show") == other
    );
    for flags in ["--replace", ""] {
        assert!(
            recover(flags).output().unwrap().status.success()
                && second.json("identity show") == key
        );
    }
    let files = fs::read_dir(&second.0)
        .unwrap()
        .map(|file| file.unwrap().file_name().into_string().unwrap());
    let kept = files.into_iter().find(|name| name.starts_with("identity-")).unwrap();
    assert_eq!(third.json(&format!("identity import ../second/{kept}")), other);

    first.json("identity export backup");
    assert!(first.failure("identity export backup").contains("exists"));
    assert_eq!(third.json("identity import ../first/backup --replace"), key);
}

#[test]
fn a_credential_verifies_only_for_its_community_and_in_its_time() {
    use ic_trust::record::{Achievement, Header, Payload, Record};

    let root = tempfile::tempdir().unwrap();
    let (user, key) =
        (User::new(root.path(), "user", ""), ic_trust::SigningKey::generate().unwrap());
    let (community_key, player_key) = (key.public_key(), ic_protocol::PublicKey([7; 32]));
    let payload = Payload::Achievement(Achievement {
        game_module: "ra".into(),
        id: "a".into(),
        title: "A".into(),
    });
    for (name, expires_at) in [("lasting", 0), ("old", 2)] {
        let header = Header { community_key, player_key, sequence: 1, issued_at: 1, expires_at };
        fs::write(user.0.join(name), Record::sign(header, &payload, &key).unwrap().as_bytes())
            .unwrap();
    }
    let verify = |file, key| format!("credential verify {file} --community-key {key}");
    assert_eq!(user.json(&verify("lasting", community_key))[0]["type"], "achievement");
    assert!(user.failure(&verify("lasting", player_key)).contains("another community"));
    assert!(user.failure(&verify("old", community_key)).contains("expired"));
    assert!(user.failure(&verify("settings.toml", community_key)).contains("not a valid record"));
}
