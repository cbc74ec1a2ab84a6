//! A network namespace with one LAN that reaches nothing.

use std::{
    env,
    net::{IpAddr, Ipv4Addr},
    process::Command,
};

use super::Player;

/// This machine's address there. A page from it is not a secure context.
pub(crate) const LAN: IpAddr = IpAddr::V4(Ipv4Addr::new(192, 168, 77, 1));
const INSIDE: &str = "IC_TEST_ON_A_LAN";
const SETUP: &str = "set -e; ip link set lo up; ip link add lan0 type veth peer name lan1
    ip address add 192.168.77.1/24 dev lan0; ip link set lan0 up; ip link set lan1 up
    ip route add default via 192.168.77.254";

/// Runs the calling test again in the namespace, where it runs `more` shell commands and `test`.
pub(crate) fn on_a_lan(more: &str, test: impl AsyncFnOnce()) {
    if env::var_os(INSIDE).is_some() {
        return tokio::runtime::Runtime::new().unwrap().block_on(test());
    }
    let mut command = Command::new("unshare");
    command.args([
        "--map-root-user",
        "--net",
        "bash",
        "-c",
        &format!("{SETUP}\n{more}\nexec \"$@\""),
        "-",
    ]);
    let name = std::thread::current().name().unwrap().to_owned();
    command.arg(env::current_exe().unwrap()).args(["--exact", &name, "--ignored", "--nocapture"]);
    let output = command.env(INSIDE, "1").output().unwrap();
    let text = String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into_owned();
    println!("{text}");
    assert!(output.status.success() && text.contains("1 passed"));
}

impl Player {
    /// A player who seeds from `ip`. `more` continues `[workshop.p2p]`.
    pub(crate) async fn at(ip: IpAddr, source: &str, more: &str) -> Self {
        let mut player = Self::new(&[source], more).await;
        player.config.network.as_mut().unwrap().bind = Some(ip);
        player.restart().await;
        player.client.set_seeding(true).await.unwrap();
        player
    }
}
