"""Results kept in a file, so that a long benchmark can be stopped and run again."""

import json
from pathlib import Path


class Ledger:
    def __init__(self, path):
        self.path = Path(path)
        self.path.parent.mkdir(parents=True, exist_ok=True)
        self.done = dict(map(json.loads, self.path.read_text().splitlines())) if self.path.exists() else {}

    def stored(self, key):
        return self.done.get(json.dumps(key))

    def result(self, key, compute, *arguments):
        """What `compute` gives, which must depend on `key` alone."""
        key = json.dumps(key)
        if key not in self.done:
            self.done[key] = compute(*arguments)
            with self.path.open("a") as file:
                print(json.dumps([key, self.done[key]]), file=file)
        return self.done[key]
