"""OpenStack Swift with its S3 API, on loopback and in one process.

Its data goes into the folder that is the argument. It prints its address once the bucket `packages`
is there, and ends with its standard input.
"""

import os
import sys

import eventlet

eventlet.monkey_patch()

import eventlet.tpool
import eventlet.wsgi
from swift.account.server import AccountController
from swift.common import utils
from swift.common.ring import RingBuilder
from swift.common.swob import Request
from swift.common.wsgi import ConfigString, loadapp
from swift.container.server import ContainerController
from swift.obj.server import ObjectController

folder = sys.argv[1]
utils.HASH_PATH_SUFFIX = b"sample"
os.mkdir(f"{folder}/disk")


def serve(app):
    socket = eventlet.listen(("127.0.0.1", 0))
    eventlet.spawn(eventlet.wsgi.server, socket, app, log_output=False, log=open(os.devnull, "w"))
    return socket.getsockname()[1]


for name, controller in [("account", AccountController), ("container", ContainerController), ("object", ObjectController)]:
    port = serve(controller({"devices": folder, "mount_check": "false", "swift_dir": folder}))
    ring = RingBuilder(2, 1, 1)
    ring.add_dev({"id": 0, "region": 1, "zone": 1, "ip": "127.0.0.1", "port": port, "device": "disk", "weight": 1})
    ring.rebalance()
    ring.get_ring().save(f"{folder}/{name}.ring.gz")

proxy = loadapp(ConfigString(f"""
[pipeline:main]
pipeline = s3api tempauth copy slo proxy-server
[filter:s3api]
use = egg:swift#s3api
[filter:tempauth]
use = egg:swift#tempauth
user_sample_user = secret .admin
[filter:copy]
use = egg:swift#copy
[filter:slo]
use = egg:swift#slo
[app:proxy-server]
use = egg:swift#proxy
swift_dir = {folder}
account_autocreate = true
"""))
bucket = Request.blank("/v1/AUTH_sample/packages", {"REQUEST_METHOD": "PUT"}).get_response(proxy._pipeline_final_app)
assert bucket.is_success, bucket.status


class NoCache:
    """Its login middleware insists on a cache, though S3 requests need none."""

    def __getattr__(self, name):
        return lambda *values, **options: None


def with_cache(environment, respond):
    return proxy({**environment, "swift.cache": NoCache()}, respond)


print(f"http://127.0.0.1:{serve(with_cache)}", flush=True)
eventlet.tpool.execute(sys.stdin.read)
