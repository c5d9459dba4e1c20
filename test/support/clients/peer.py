"""A slixmpp client driven by peer.ts, in lines of JSON.

In:  first the names of the modules to import; then {id, code, args}, where code is the body of an async function.
Out: {id, result} or {id, error}, and unasked {stanza} and {message}.

Usage: peer.py SOCKET. Each connection to the socket gets a client in a process of its own. That is forked
from this one, which has done the slow imports once.
"""
import asyncio
import importlib
import json
import os
import random
import signal
import socket
import sys
import textwrap
import traceback
from pathlib import Path
from xml.etree import ElementTree

import slixmpp
from slixmpp.exceptions import IqError

PUBLISH = "{http://jabber.org/protocol/pubsub}pubsub/{http://jabber.org/protocol/pubsub}publish"
PUBLISH_TRIES = 10


def emit(**line):
    print(json.dumps(line, default=str), flush=True)


def on_stanza(stanza):
    if stanza.name in ("message", "presence", "iq"):
        emit(stanza=str(stanza))
    return stanza


def on_message(message):
    fields = {name: message[name] for name in ("from", "id", "type", "body")}
    emit(message={**fields, "xml": str(message)})


def retry_publishing():
    """ejabberd answers a first publish with item-not-found if anyone else makes a node at that moment."""
    send_once = slixmpp.Iq.send

    async def until_taken(iq, reply, args, options):
        for tries in range(1, PUBLISH_TRIES):
            try:
                return await reply
            except IqError as error:
                if error.condition != "item-not-found":
                    raise
            await asyncio.sleep(random.random() * 0.1 * tries)
            reply = send_once(iq, *args, **options)
        return await reply

    def send(iq, *args, **options):
        reply = send_once(iq, *args, **options)
        if iq.xml.find(PUBLISH) is None:
            return reply
        return asyncio.ensure_future(until_taken(iq, reply, args, options))

    slixmpp.Iq.send = send


async def log_in(jid, password, port, ca_file, auto_authorize, plugins):
    global xmpp
    xmpp = slixmpp.ClientXMPP(jid, password)
    xmpp.use_aiodns = False
    xmpp.ca_certs = Path(ca_file)
    # False would refuse requests; None leaves them unanswered.
    xmpp.auto_authorize = auto_authorize or None
    xmpp.auto_subscribe = auto_authorize
    for plugin in ["xep_0030", "xep_0199", *plugins]:
        xmpp.register_plugin(plugin)
    xmpp.add_filter("in", on_stanza)
    xmpp.add_event_handler("message", on_message)

    outcomes = asyncio.Queue()
    for event in ("session_start", "failed_all_auth", "connection_failed", "disconnected"):
        xmpp.add_event_handler(event, lambda _, event=event: outcomes.put_nowait(event))
    if slixmpp.__version_info__ < (1, 9):
        xmpp.connect(("127.0.0.1", port))
    else:
        xmpp.enable_direct_tls = False
        xmpp.connect("127.0.0.1", port)
    outcome = await outcomes.get()
    if outcome != "session_start":
        raise ConnectionError(f"{jid} could not log in: {outcome}")

    await xmpp.get_roster()
    xmpp.send_presence()
    # The answer shows that the server has handled the presence before it.
    await xmpp.get_roster()
    return xmpp.boundjid.full


async def send_iq(xml):
    iq = xmpp.Iq(xml=ElementTree.fromstring(f"<stream xmlns='jabber:client'>{xml}</stream>")[0])
    iq["id"] = iq["id"] or xmpp.new_id()
    try:
        return str(await iq.send(timeout=20))
    except IqError as error:
        return str(error.iq)


async def send_and_wait(to, bodies, kind):
    for body in bodies:
        xmpp.send_message(to, body, mtype=kind)
    await xmpp["xep_0199"].send_ping(xmpp.boundjid.domain, timeout=20)


async def answer(request):
    try:
        body = textwrap.indent(textwrap.dedent(request["code"]), "    ")
        scope = {}
        exec(f"async def snippet(args):\n{body}", globals(), scope)
        emit(id=request["id"], result=await scope["snippet"](request["args"]))
    except Exception:
        emit(id=request["id"], error=traceback.format_exc())


async def main():
    tasks = []
    while line := await asyncio.to_thread(sys.stdin.buffer.readline):
        tasks.append(asyncio.create_task(answer(json.loads(line))))
    os._exit(0)


def serve(path):
    signal.signal(signal.SIGCHLD, signal.SIG_IGN)
    listener = socket.socket(socket.AF_UNIX)
    listener.bind(path)
    listener.listen(64)
    print("Listening", flush=True)
    while True:
        connection, _ = listener.accept()
        with connection.makefile("rb", buffering=0) as first_line:
            for module in json.loads(first_line.readline()):
                importlib.import_module(module)
        if os.fork() == 0:
            listener.close()
            for descriptor in (0, 1, 2):
                os.dup2(connection.fileno(), descriptor)
            asyncio.run(main())
        connection.close()


retry_publishing()
serve(sys.argv[1])
