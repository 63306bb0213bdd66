"""Prints pins of the lowest versions that the installed pyramid_lti allows, for pip."""

import re
from importlib.metadata import requires

for requirement in requires("pyramid_lti"):
    is_for_users = not re.search(r"extra == .(dev|bench)", requirement)
    if is_for_users and (bound := re.match(r"([\w.\[\]-]+) ?>=([\d.]+)", requirement)):
        print(f"{bound[1]}=={bound[2]}")
