"""A bench script: opens a record, posts one channel's readings, reads the budget and submits.

Usage: LAB_URL=http://127.0.0.1:8000 LAB_TOKEN=… python bench_script.py SERIAL_NUMBER STANDARD_NUMBER
"""

import json
import os
import sys
from typing import Any
from urllib.error import HTTPError
from urllib.parse import quote
from urllib.request import Request, urlopen


def call(path: str, body: object = None) -> Any:
    headers = {
        "Authorization": f"Token {os.environ['LAB_TOKEN']}",
        "Content-Type": "application/json",
        "Accept-Language": "en",
    }
    data = None if body is None else json.dumps(body).encode()
    try:
        with urlopen(Request(f"{os.environ['LAB_URL']}/api/v1/{path}", data, headers)) as response:
            return json.load(response)
    except HTTPError as refusal:
        sys.exit(refusal.read().decode())


instrument = call(f"instruments/?serial_number={quote(sys.argv[1])}")["results"][0]
source = call(f"standards/?number={quote(sys.argv[2])}")["results"][0]
record = call("records/", {"instrument": instrument["id"], "procedure": "battery-short-circuit"})

# Readings are strings, so that 10.000 keeps its zeros.
shown = {"2.000": "2.001", "4.000": "4.003", "6.000": "6.005", "8.000": "8.007", "10.000": "10.009"}
rows = [
    {"channel": "1", "range": "10", "resolution": "0.001", "standard": true, "indicated": read}
    for true, read in shown.items()
]
repeats = ["10.009", "10.008", "10.007", "10.008", "10.009", "10.006", "10.009", "10.008", "10.009", "10.007"]
heading = {
    "temperature": "22.5",
    "humidity": "48",
    "disturbance": "none",
    "appearance": "ok",
    "use.voltage_source": source["ranges"][0]["use"],
}
call(
    f"records/{record['id']}/readings/",
    {"heading": heading, "items": {"voltage": {"rows": rows, "repeatability": [{"readings": repeats}]}}},
)

error = call(f"records/{record['id']}/results/")["items"]["voltage"]["rows"][-1]["results"]["error"]
print(f"At 10 V: error {error['reported']['value']} V, U = {error['reported']['U']} V")
for line in error["budget"]:
    print(f"  {line['name']}: {line['contribution']:.2g} V" + ("" if line["counted"] else " (not counted)"))
print(record["number"], call(f"records/{record['id']}/submit/", {})["state"])
