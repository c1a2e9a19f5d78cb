"""One connection to the broker."""

import asyncio
import errno
import logging
import math
import socket
import ssl
from collections.abc import AsyncIterator, Callable
from contextlib import asynccontextmanager, suppress
from typing import Any

import aiomqtt

from ..config.model import MqttConfig, TlsConfig
from ..errors import ConfigError, LedchainError

# The libraries log each failed attempt. Our callers say it once, with the cure.
_LIBRARY_LOGGER = logging.getLogger(f"{__name__}.library")
_LIBRARY_LOGGER.setLevel(logging.CRITICAL)
ANSWER_TIME = 10
_LOGIN_REFUSED = (134, 135)
_SOCKET_OPTIONS = [
    # Nagle's algorithm would hold a state back until the one before is acknowledged.
    (socket.IPPROTO_TCP, socket.TCP_NODELAY, 1),
    # A broker drops the end of a flood that does not fit in the connection. Raising this mark
    # for a moment leaves Linux's receive buffer as large as `tcp_rmem` allows. SO_RCVBUF would
    # stop at `rmem_max`, which is far less.
    (socket.SOL_SOCKET, socket.SO_RCVLOWAT, 16 << 20),
    (socket.SOL_SOCKET, socket.SO_RCVLOWAT, 1),
]


class BrokerError(LedchainError):
    """The broker cannot be used at the moment."""


def tls_context(tls: TlsConfig | None) -> ssl.SSLContext | None:
    """Load the certificates. The broker's, and its host name, are always checked."""
    if tls is None:
        return None
    files = f"the `ca` {tls.ca}"
    try:
        context = ssl.create_default_context(cafile=tls.ca)
        # Python 3.13 turned this on, and it refuses most authorities that people make at home.
        context.verify_flags &= ~ssl.VERIFY_X509_STRICT
        if tls.cert:
            files = f"the `cert` {tls.cert} and its `key`"
            context.load_cert_chain(tls.cert, tls.key, password="")
    except OSError as error:
        raise ConfigError(
            f"tls: cannot load {files}: {error.strerror}. Use PEM files without a passphrase"
        ) from None
    return context


@asynccontextmanager
async def connect(
    config: MqttConfig,
    identifier: str,
    on_message: Callable[[aiomqtt.Message], None],
    will: aiomqtt.Will | None = None,
) -> AsyncIterator[aiomqtt.Client]:
    """Connect with a new client, and turn whatever breaks the connection into a BrokerError.

    The client's calls have no time limit, since on Python 3.11 aiomqtt's can swallow a
    cancellation. Iterating over its `messages` yields none, and ends when the connection does.
    """

    class Unqueued(asyncio.Queue[aiomqtt.Message]):
        """Handles each message as it is read, so a flood waits in TCP and not in our memory."""

        def put_nowait(self, item: aiomqtt.Message) -> None:
            on_message(item)

    asyncio.get_running_loop().set_exception_handler(_unless_socket_closed)
    client = aiomqtt.Client(
        config.host,
        config.port,
        username=config.username,
        password=config.password,
        identifier=identifier,
        will=will,
        tls_context=tls_context(config.tls),
        # paho pings after one period of silence, and gives up after another.
        keepalive=int(config.keepalive / 2),
        timeout=math.inf,
        queue_type=Unqueued,
        logger=_LIBRARY_LOGGER,
        socket_options=_SOCKET_OPTIONS,
    )
    try:
        async with asyncio.timeout(min(ANSWER_TIME, config.keepalive)):
            await client.__aenter__()
        yield client
    # A malformed address fails as it is encoded, before any look-up.
    except (aiomqtt.MqttError, TimeoutError, UnicodeError) as error:
        raise BrokerError(f"broker {config.host}:{config.port}: {_explain(error)}") from None
    finally:
        # Also after a failed attempt, or a stalled broker could accept it much later.
        with suppress(aiomqtt.MqttError, TimeoutError):
            async with asyncio.timeout(0.5):
                await client.__aexit__(None, None, None)


def _unless_socket_closed(loop: asyncio.AbstractEventLoop, context: dict[str, Any]) -> None:
    """Keep quiet when aiomqtt asks to write on a socket that the broker has just closed."""
    closed = getattr(context.get("exception"), "errno", None) == errno.EBADF
    if not (closed and "add_writer" in context["message"]):
        loop.default_exception_handler(context)


def _explain(error: Exception) -> str:
    if isinstance(error, TimeoutError):
        return "no answer. Check `port` and `tls`, and whether it wants a client certificate"
    if isinstance(error, aiomqtt.MqttCodeError) and error.rc in _LOGIN_REFUSED:
        return "the login was refused. Check `username` and `password`"
    if "CERTIFICATE_VERIFY_FAILED" in str(error):
        reason = str(error).partition("failed: ")[2].partition(" (_ssl")[0].rstrip(".")
        return f"its certificate is not trusted ({reason}). Check `ca` and `host`"
    if "Disconnected" in str(error) or isinstance(error, aiomqtt.MqttCodeError):
        return "the connection was lost"
    return f"cannot connect ({error}). Check `host`, `port` and `tls`"
