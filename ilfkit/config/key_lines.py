"""Finds the line of every key and array item in valid TOML, since tomli keeps no positions."""

import collections
import re
from typing import NamedTuple

import tomli

KeyPath = tuple[str | int, ...]

# A comment, a string of any of the four kinds, a mark, or a bare word.
_TOKEN = r'''(?sx) \#[^\n]* | """(?:\\.|[^\\])*?"{3,5} | \'\'\'.*?\'{3,5} | "(?:\\.|[^"\\])*" | '[^']*'
    | [\[\]{}=,.\n] | [^\s\[\]{}=,.\#"']+'''


class _Token(NamedTuple):
    text: str
    line: int


def key_lines(text: str) -> dict[KeyPath, int]:
    reader = _LineFinder(text)
    reader.read_file()
    return reader.lines


class _LineFinder:
    def __init__(self, text: str) -> None:
        self.lines: dict[KeyPath, int] = {}
        #: The index of the latest entry of each [[array]].
        self._entries: dict[KeyPath, int] = {}
        self._tokens: collections.deque[_Token] = collections.deque()
        line = 1
        for token in re.findall(_TOKEN, text + "\n"):
            if not token.startswith("#"):
                self._tokens.append(_Token(token, line))
            line += token.count("\n")

    @property
    def _next(self) -> str:
        return self._tokens[0].text

    def _take(self) -> _Token:
        return self._tokens.popleft()

    def read_file(self) -> None:
        table: KeyPath = ()
        while self._tokens:
            if self._next in ("\n", "]"):
                self._take()
            elif self._next == "[":
                table = self._read_heading()
            else:
                self._read_value(self._read_key(table, end="="))

    def _read_heading(self) -> KeyPath:
        self._take()
        if self._next != "[":
            return self._read_key((), end="]")
        line = self._take().line
        array = self._read_key((), end="]")
        self._entries[array] = self._entries.get(array, -1) + 1
        entry = (*array, self._entries[array])
        self.lines[entry] = line
        return entry

    def _read_key(self, path: KeyPath, end: str) -> KeyPath:
        while self._next != end:
            text, line = self._take()
            if text == ".":
                continue
            if path in self._entries:
                path = (*path, self._entries[path])
            is_quoted = text[0] in "\"'"
            path = (*path, tomli.loads(f"key={text}")["key"] if is_quoted else text)
            self.lines.setdefault(path, line)
        self._take()
        return path

    def _read_value(self, path: KeyPath) -> None:
        opener, line = self._take()
        self.lines.setdefault(path, line)
        if opener not in ("[", "{"):
            while self._next not in (",", "]", "}", "\n"):
                self._take()
            return
        index = 0
        while self._next not in ("]", "}"):
            if self._next in (",", "\n"):
                self._take()
            elif opener == "[":
                self._read_value((*path, index))
                index += 1
            else:
                self._read_value(self._read_key(path, end="="))
        self._take()
