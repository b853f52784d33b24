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
    """A POST if there is a body, and otherwise a GET. A refusal ends the script with the lab's reason."""
    headers = {
        "Authorization": f"Token {os.environ['LAB_TOKEN']}",
        "Content-Type": "application/json",
        "Accept-Language": "en",
    }
    data = None if body is None else json.dumps(body).encode()
    request = Request(f"{os.environ['LAB_URL']}/api/v1/{path}", data, headers)
    try:
        with urlopen(request) as response:
            return json.load(response)
    except HTTPError as refusal:
        sys.exit(refusal.read().decode())


serial_number, standard_number = sys.argv[1:3]
instrument = call(f"instruments/?serial_number={quote(serial_number)}")["results"][0]
source = call(f"standards/?number={quote(standard_number)}")["results"][0]
record = call("records/", {"instrument": instrument["id"], "procedure": "battery-short-circuit"})

# Readings are strings, so that 10.000 keeps its zeros.
indicated_at = {"2.000": "2.001", "4.000": "4.003", "6.000": "6.005", "8.000": "8.007", "10.000": "10.009"}
rows = [
    {"channel": "1", "range": "10", "resolution": "0.001", "standard": set_point, "indicated": indicated}
    for set_point, indicated in indicated_at.items()
]
repeats = ["10.009", "10.008", "10.007", "10.008", "10.009", "10.006", "10.009", "10.008", "10.009", "10.007"]
heading = {
    "temperature": "22.5",
    "humidity": "48",
    "disturbance": "none",
    "appearance": "ok",
    "use.voltage_source": source["ranges"][0]["use"],
}
items = {"voltage": {"rows": rows, "repeatability": [{"readings": repeats}]}}
call(f"records/{record['id']}/readings/", {"heading": heading, "items": items})

results = call(f"records/{record['id']}/results/")
last_row = results["items"]["voltage"]["rows"][-1]
error = last_row["results"]["error"]
print(f"At 10 V: error {error['reported']['value']} V, U = {error['reported']['U']} V")
for component in error["budget"]:
    remark = "" if component["counted"] else " (not counted)"
    print(f"  {component['name']}: {component['contribution']:.2g} V{remark}")

submission = call(f"records/{record['id']}/submit/", {})
print(record["number"], submission["state"])
