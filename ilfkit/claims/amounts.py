"""How finely dollars are told apart."""

#: Amounts are summed in these parts of a dollar, as whole numbers, so that the order of rows can't matter.
UNITS = 10_000

#: A payment this close to its limit has reached it.
HALF_CENT = 0.005
