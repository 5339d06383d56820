"""Someone's program, good or bad: python rival_program.py HOW PROBLEM SEED OUTPUT [NOTES]"""

import json
import os
import subprocess
import sys
import time
from pathlib import Path

how, problem, seed, output, *notes = sys.argv[1:]
content = json.loads(Path(problem).read_text())
nodes, n = content["nodes"], content["n"]
hub_of = [0, 1] + [int(seed) % 2] * (n - 2)
air = [[[None, -1][i % 2] if hub_of[i] == hub_of[j] else "air" for j in range(n)] for i in range(n)]
answers = {
    "positions": {"allocation": hub_of, "objective": 1.0, "trace": [[0, 1e9], [0, 1.0], [0, None]]},
    "names": {"allocation": {nodes[i]: nodes[k] for i, k in enumerate(hub_of)}},
    "air": {"allocation": [nodes[k] for k in hub_of], "modes": air},
    "air_positions": {"allocation": hub_of, "modes": [[2] * n] * n},
    "nothing": {"allocation": None},
    "invalid": {"allocation": [0] * n},
    "from_one": {"allocation": [k + 1 for k in hub_of]},
    "short": {"allocation": [0]},
    "nested": {"allocation": [[0]] * n, "modes": [[{}]]},
    "misspelt": {"alocation": hub_of},
}
print("chatter")
print("x" * 100_000, "my last words", file=sys.stderr, flush=True)
pids = [os.getpid()]
if how in ("hang", "litter"):
    sleep = [sys.executable, "-c", "import time; time.sleep(300)"]
    for escape in ({"start_new_session": True}, {"env": {}}):
        pids.append(subprocess.Popen(sleep, **escape).pid)
for path in notes:
    with Path(path).open("a") as file:
        file.write("".join(f"{pid}\n" for pid in pids))
if how == "stay":
    Path(output).write_text(json.dumps(answers["names"]))
if how in ("hang", "stay"):
    time.sleep(300)
if how == "crash":
    sys.exit(3)
if how != "silent":
    Path(output).write_text(
        "{" if how == "garbage" else json.dumps(answers.get(how, answers["names"]))
    )
