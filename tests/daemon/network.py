"""A daemon that is open to the network, which 127.0.0.2 stands for, and clients that misbehave."""

import asyncio
import socket
from contextlib import asynccontextmanager, contextmanager, suppress

import httpx

from rampit.demo.job import write_site
from rampit_schemas.config.folder import SiteFolder
from rampit_schemas.config.rig import ApiConfig, RigConfig
from rampit_services.admin.tokens import add as add_token
from tests.rigs import bare_site

HOST = "127.0.0.2"


@contextmanager
def reserved_port():
    """Bound but not listening: the daemon can take it, and no other test is given it."""
    with socket.socket() as holder:
        holder.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        holder.bind((HOST, 0))
        yield holder.getsockname()[1]


def make_tokens(path):
    return {role: add_token(path, role, role)[0] for role in ("view", "command")}


@asynccontextmanager
async def open_site(path):
    """`site.outside` is a client with no token, and `site.bearer[role]` the header to give it one."""
    with reserved_port() as port:
        write_site(SiteFolder(path), RigConfig(name="A", api=ApiConfig(host=HOST, port=port)))
        tokens, url = make_tokens(path), f"http://{HOST}:{port}"
        outside = httpx.AsyncClient(base_url=f"{url}/api/v1", timeout=120, trust_env=False, verify=False)
        async with bare_site(path) as site, outside:
            site.tokens, site.outside, site.outside_url = tokens, outside, url
            site.bearer = {role: {"Authorization": f"Bearer {token}"} for role, token in tokens.items()}
            yield site


def head(line, headers=None):
    lines = [f"{name}: {value}" for name, value in ({"Host": "127.0.0.1"} | (headers or {})).items()]
    return "\r\n".join([f"{line} HTTP/1.1", *lines, "", ""]).encode()


@contextmanager
def caller(url, sent=b""):
    """Sends this much, and then neither sends nor reads unless made to."""
    address = httpx.URL(url)
    with socket.socket() as connection:
        connection.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 4096)
        connection.connect((address.host, address.port))
        connection.sendall(sent)
        connection.setblocking(False)
        yield connection


async def status_of(connection):
    return int((await asyncio.get_running_loop().sock_recv(connection, 12))[9:])


async def rest_of(connection):
    """All that comes until the daemon hangs up."""
    heard = b""
    with suppress(ConnectionResetError):
        while piece := await asyncio.get_running_loop().sock_recv(connection, 2**16):
            heard += piece
    return heard
