"""Plays a Zendure battery and a Shelly meter on the port given, with some paths that misbehave. It prints each request but a poll."""
import json
import sys
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

settings = {"acMode": 2, "outputLimit": 0, "inputLimit": 0}


class Handler(BaseHTTPRequestHandler):
    def answer(self, body, status=200, **headers):
        data = json.dumps(body).encode()
        self.send_response(status)
        for name, value in {"Content-Length": len(data), **headers}.items():
            self.send_header(name, value)
        self.end_headers()
        self.wfile.write(data)

    def do_GET(self):
        if self.path == "/properties/report":
            charges = settings["acMode"] == 1
            self.answer({"sn": "WOB1", "properties": {
                "outputHomePower": 0 if charges else settings["outputLimit"],
                "gridInputPower": settings["inputLimit"] if charges else 0,
                "electricLevel": 64}})
        elif self.path == "/rpc/EM.GetStatus?id=0":
            self.answer({"id": 0, "a_act_power": 951.2, "total_current": 5.4, "total_act_power": 1234.0})
        elif self.path == "/large":
            self.answer({"power": 1, "padding": "x" * 70000})
        elif self.path == "/moved":
            self.answer(1, 302, Location="/rpc/EM.GetStatus?id=0")
        elif self.path == "/hang":
            self.send_response(200)
            self.end_headers()
            self.wfile.write(b"12")
            threading.Event().wait()
        else:
            print("GET", self.path, flush=True)
            self.answer({}, 200 if self.path.startswith("/limit") else 404)

    def do_POST(self):
        body = self.rfile.read(int(self.headers["Content-Length"])).decode()
        print("POST", self.path, self.headers["Content-Type"], body, flush=True)
        if self.path == "/hang":
            threading.Event().wait()
        request = json.loads(body)
        is_sound = request["sn"] == "WOB1" and request["properties"]["smartMode"] == 1
        if is_sound:
            settings.update(request["properties"])
        self.answer({}, 200 if is_sound else 400)

    def log_message(self, *_):
        pass


ThreadingHTTPServer(("127.0.0.1", int(sys.argv[1])), Handler).serve_forever()
