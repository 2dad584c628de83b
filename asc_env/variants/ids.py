"""Each variant's module in this package, and its environment id."""

ENV_IDS = {
    "fixed": "TwinASC-v0",
    "relay": "TwinASC-Relay-v0",
    "timed": "TwinASC-Timed-v0",
    "online": "TwinASC-Online-v0",
    "rehearsed": "TwinASC-Rehearsed-v0",
    "terminal": "TwinASC-Terminal-v0",
}
