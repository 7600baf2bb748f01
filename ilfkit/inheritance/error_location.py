"""Moves an error out of a shipped file, which nobody can edit, to the user's line that brought it about."""

import re
from collections.abc import Sequence

import attrs

from ilfkit.config.source import Node
from ilfkit.inheritance.chain import setting
from ilfkit.plugin_api.errors import InputError, Problem


def in_users_files(error: InputError, chain: Sequence[Node]) -> InputError:
    shipped = {file.source.label: file for file in chain if file.source.is_shipped}
    users = [file for file in chain if file.source.label not in shipped]
    if not users or not any(problem.file in shipped for problem in error.problems):
        return error
    problems = []
    for problem in error.problems:
        if problem.file in shipped:
            place = _nearest_setting(problem, users).problem("", "")
            inherited = f"{shipped[problem.file].source.path.name}:{problem.line}"
            remedy = f"{problem.remedy} Do that in your own file: the rest comes from the shipped {inherited}."
            problem = attrs.evolve(problem, file=place.file, line=place.line, remedy=remedy)
        problems.append(problem)
    return InputError(*problems)


def _nearest_setting(problem: Problem, users: Sequence[Node]) -> Node:
    """What the user set that is closest to the key at fault."""
    path = re.sub(r"\[\d+\]", "", problem.key or "").split(".")
    if path[0] == "tables":
        table = path[:2]
        within = path[2:3]
        candidates = [[*table, *within], within, table, ["claims"], ["limits"]]
    else:
        candidates = [path[:1]]
    for keys in candidates:
        node = setting(users, *keys) if keys else None
        if node:
            return next(iter(node.children.values()), node)
    return users[-1].at("extends")
