"""Three libtorrent leechers that measure one seed on loopback.

Usage: libtorrent_meter.py TORRENT SEED_PORT

Prints the time and the bytes that they have received together, twice a second.
They accept no connection and use no tracker, so they cannot trade with each other.
"""

import sys
import tempfile
import time

import libtorrent

path, port = sys.argv[1:]
with open(path, "rb") as file:
    bare = {b"info": libtorrent.bdecode(file.read())[b"info"]}


def leecher(folder):
    session = libtorrent.session(
        {
            "listen_interfaces": "127.0.0.1:0",
            "enable_dht": False,
            "enable_lsd": False,
            "enable_upnp": False,
            "enable_natpmp": False,
            "enable_incoming_tcp": False,
            "enable_incoming_utp": False,
            "enable_outgoing_utp": False,
            "out_enc_policy": libtorrent.enc_policy.disabled,
        }
    )
    torrent = session.add_torrent({"ti": libtorrent.torrent_info(bare), "save_path": folder})
    torrent.connect_peer(("127.0.0.1", int(port)))
    return session, torrent


with tempfile.TemporaryDirectory(dir=path.rpartition("/")[0]) as root:
    leechers = [leecher(f"{root}/{number}") for number in range(3)]
    for _ in range(400):
        received = sum(torrent.status().total_payload_download for _, torrent in leechers)
        print(time.time(), received, flush=True)
        time.sleep(0.5)
