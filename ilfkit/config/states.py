"""States by code or by name."""

_LIST = """AL Alabama,AK Alaska,AZ Arizona,AR Arkansas,CA California,CO Colorado,CT Connecticut,DE Delaware,
DC District of Columbia,FL Florida,GA Georgia,GU Guam,HI Hawaii,ID Idaho,IL Illinois,IN Indiana,IA Iowa,KS Kansas,
KY Kentucky,LA Louisiana,ME Maine,MD Maryland,MA Massachusetts,MI Michigan,MN Minnesota,MS Mississippi,MO Missouri,
MT Montana,NE Nebraska,NV Nevada,NH New Hampshire,NJ New Jersey,NM New Mexico,NY New York,NC North Carolina,
ND North Dakota,OH Ohio,OK Oklahoma,OR Oregon,PA Pennsylvania,PR Puerto Rico,RI Rhode Island,SC South Carolina,
SD South Dakota,TN Tennessee,TX Texas,UT Utah,VT Vermont,VI Virgin Islands,VA Virginia,WA Washington,
WV West Virginia,WI Wisconsin,WY Wyoming"""

NAMES = dict(entry.split(maxsplit=1) for entry in _LIST.split(","))
_CODES = {spelling.casefold(): code for code, name in NAMES.items() for spelling in (code, name)}


def state_code(text: str) -> str:
    """The postal code of a US state. Any other region keeps its own spelling."""
    tidy = " ".join(text.split())
    return _CODES.get(tidy.casefold(), tidy)


def state_name(code: str) -> str:
    return NAMES.get(code, code)
