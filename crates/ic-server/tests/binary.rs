//! The `ic-server` binary needs no set-up.

use std::{
    io::{BufRead, BufReader, Read, Write},
    net::TcpStream,
    process::{Command, Stdio},
};

#[test]
fn it_sets_itself_up_shows_a_recovery_key_and_says_where_it_listens() {
    let root = tempfile::tempdir().unwrap();
    let mut command = Command::new(env!("CARGO_BIN_EXE_ic-server"));
    command.arg("--data-dir").arg(root.path().join("new/folder")).args(["--listen", "127.0.0.1:0"]);
    let mut server = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    let line = BufReader::new(server.stdout.take().unwrap()).lines().next().unwrap().unwrap();

    let mut answer = String::new();
    let asked = TcpStream::connect(line.trim_start_matches("listening on http://")).and_then(
        |mut stream| {
            stream.write_all(b"GET /index.yaml HTTP/1.0\r\n\r\n")?;
            stream.read_to_string(&mut answer)
        },
    );
    server.kill().and_then(|()| server.wait()).unwrap();
    assert!(
        line.starts_with("listening on http://127.0.0.1:") && asked.is_ok(),
        "{line}: {asked:?}"
    );
    assert!(answer.contains("200 OK") && answer.ends_with("packages: []\n"), "{answer}");
    assert!(std::io::read_to_string(server.stderr.unwrap()).unwrap().contains("rk-ed25519:"));
}
