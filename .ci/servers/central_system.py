"""An OCPP 1.6 central system on Python's ocpp and websockets, at 127.0.0.1 and the port given as its argument."""

import asyncio
import itertools
import sys
from contextlib import suppress
from datetime import datetime, timezone

import websockets
from ocpp.routing import on
from ocpp.v16 import ChargePoint, call_result

ACCEPTED = {"status": "Accepted"}
transactions = itertools.count(1)


def now():
    return datetime.now(timezone.utc).isoformat()


class Charger(ChargePoint):
    @on("BootNotification")
    def boot(self, **_):
        return call_result.BootNotification(current_time=now(), interval=300, status="Accepted")

    @on("Authorize")
    def authorize(self, **_):
        return call_result.Authorize(id_tag_info=ACCEPTED)

    @on("Heartbeat")
    def heartbeat(self, **_):
        return call_result.Heartbeat(current_time=now())

    @on("MeterValues")
    def meter(self, **_):
        return call_result.MeterValues()

    @on("StatusNotification")
    def status(self, **_):
        return call_result.StatusNotification()

    @on("StartTransaction")
    def start_transaction(self, **_):
        return call_result.StartTransaction(transaction_id=next(transactions), id_tag_info=ACCEPTED)

    @on("StopTransaction")
    def stop_transaction(self, **_):
        return call_result.StopTransaction()


async def serve(socket):
    with suppress(websockets.ConnectionClosed):
        await Charger(socket.request.path.rsplit("/", 1)[-1], socket).start()


async def main():
    server = await websockets.serve(serve, "127.0.0.1", int(sys.argv[1]), subprotocols=["ocpp1.6"])
    await server.serve_forever()


asyncio.run(main())
