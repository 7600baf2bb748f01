"""A filing as dicts, one for each of its files, and how they are written to disk."""

import copy
import csv
import datetime
import json

import attrs


@attrs.define
class Chain:
    """A filing and all that it names. Each dict is keyed by the name of a file."""

    #: The filing's files, each after those that it wins over. Its own is the last.
    files: dict[str, dict] = attrs.Factory(dict)
    #: Filings that are only named by `replaces`.
    others: dict[str, dict] = attrs.Factory(dict)
    #: The rows of each claim file and book. They are never changed, so copies share them.
    data: dict[str, list[dict]] = attrs.Factory(dict)
    #: The names of the features that were drawn.
    features: set[str] = attrs.Factory(set)

    @property
    def top(self):
        """The name of the filing's own file."""
        return list(self.files)[-1]

    def lineage(self, name):
        """The names of this file and of all that it extends, in order."""
        names = {name}
        for parent in self.files[name].get("extends", []):
            names.update(self.lineage(parent))
        return [each for each in self.files if each in names]

    def copy(self):
        return Chain(copy.deepcopy(self.files), copy.deepcopy(self.others), dict(self.data), set(self.features))

    def with_heir(self, keys):
        """Return a copy with one more file, which extends the filing unless `keys` names other parents."""
        chain = self.copy()
        chain.files["heir.toml"] = {"extends": [self.top], **keys}
        return chain

    def write(self, folder):
        """Write every file, and return the path of the filing's own."""
        folder.mkdir(parents=True, exist_ok=True)
        for name, file in (self.files | self.others).items():
            (folder / name).write_text(as_toml(file), encoding="utf-8")
        for name, rows in self.data.items():
            write_csv(folder / name, rows)
        return folder / self.top

    def __str__(self):
        return "\n".join(f"# {name}\n{as_toml(file)}" for name, file in (self.files | self.others).items())


def as_toml(file):
    lines = ["format = 1"]
    for key, value in file.items():
        if key != "tables":
            lines.append(toml_entry(key, value))
    for table_key, table in file.get("tables", {}).items():
        lines.append(f"[tables.{table_key}]")
        lines.extend(toml_entry(key, value) for key, value in table.items())
    return "\n".join(lines) + "\n"


def toml_entry(key, value):
    spelled_key = key if str(key).isidentifier() else json.dumps(str(key))
    return f"{spelled_key} = {toml_value(value)}"


def toml_value(value):
    if isinstance(value, dict):
        return "{ " + ", ".join(toml_entry(key, each) for key, each in value.items()) + " }"
    if isinstance(value, list):
        return "[" + ", ".join(toml_value(each) for each in value) + "]"
    if isinstance(value, datetime.date):
        return value.isoformat()
    return json.dumps(value)


def write_csv(path, rows):
    with path.open("w", newline="", encoding="utf-8") as file:
        writer = csv.DictWriter(file, fieldnames=list(rows[0]))
        writer.writeheader()
        writer.writerows(rows)
