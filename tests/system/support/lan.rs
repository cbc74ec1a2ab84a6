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

/// This machine's address by way of [`slow_link`].
pub(crate) const FAR: IpAddr = IpAddr::V4(Ipv4Addr::new(198, 18, 0, 1));

/// Shell commands that make each packet to [`FAR`] take `delay` seconds, and lose a share of them.
pub(crate) fn slow_link(delay: f64, loss: f64) -> String {
    format!(
        "/usr/bin/python3 '{}/peers/slow_link.py' {delay} {loss} >/dev/null 2>&1
        ip address add {FAR}/32 dev slow; ip link set slow txqueuelen 10000 up
        echo 1 > /proc/sys/net/ipv4/conf/slow/accept_local
        ip route add {FAR} dev slow table 100; ip rule add pref 1 iif lo to {FAR} lookup 100
        ip rule add pref 9 lookup local; ip rule delete pref 0",
        env!("CARGO_MANIFEST_DIR")
    )
}

/// This program again, in a namespace where `more` shell commands have run. `None` when inside.
pub(crate) fn this_program_on_a_lan(more: &str) -> Option<Command> {
    let mut command = Command::new("unshare");
    command.args(["--map-root-user", "--net", "--mount", "bash", "-c"]);
    command.args([&format!("{SETUP}\n{more}\nexec \"$@\""), "-"]);
    command.arg(env::current_exe().unwrap()).env(INSIDE, "1");
    env::var_os(INSIDE).is_none().then_some(command)
}

/// Runs the calling test again in the namespace, where it runs `more` shell commands and `test`.
pub(crate) fn on_a_lan(more: &str, test: impl AsyncFnOnce()) {
    let Some(mut command) = this_program_on_a_lan(more) else {
        return tokio::runtime::Runtime::new().unwrap().block_on(test());
    };
    super::pass_again(&mut command);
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
