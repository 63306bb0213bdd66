"""The manual's code runs, and its tables are complete."""

import re

from ..support.operator import ROOT


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", (ROOT / page).read_text(), re.DOTALL)
