"""How finely dollars are told apart."""

#: Amounts are summed in these parts of a dollar, as whole numbers, so that the order of rows can't matter.
UNITS = 10_000

#: A payment this close to its limit has reached it.
HALF_CENT = 0.005

#: An open status counts as this reserve, so that one rule decides whether an occurrence is settled.
RESERVE_IF_OPEN = 1 / UNITS
