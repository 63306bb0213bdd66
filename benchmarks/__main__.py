import os
import platform
import sys
from argparse import ArgumentParser
from concurrent.futures import ProcessPoolExecutor
from importlib.metadata import version
from multiprocessing import get_context

from . import burst, compare, delivery, old_tab, scale

PARTS = {
    "compare": compare.run,
    "scale": scale.run,
    "old-tab": old_tab.run,
    "burst": burst.run,
    "delivery": delivery.run,
}
ONLY_POSTGRES = ("burst", "delivery")


def main() -> None:
    parser = ArgumentParser("python -m benchmarks")
    parser.add_argument("--only", choices=PARTS)
    parser.add_argument("--rounds", type=int, default=2000)
    arguments = parser.parse_args()
    packages = ", ".join(
        f"{n} {version(n)}" for n in ("SQLAlchemy", "Django", "django-lti-toolbox")
    )
    print(f"Python {platform.python_version()}, {os.cpu_count()} cores, {packages}")
    kinds = ["sqlite", "postgres"] if os.environ.get("TEST_POSTGRES_URL") else ["sqlite"]
    if "postgres" not in kinds:
        print(
            "TEST_POSTGRES_URL is not set, so PostgreSQL, the burst and delivery are left out.",
            file=sys.stderr,
        )
    for name, run in PARTS.items():
        for kind in kinds:
            if arguments.only in (None, name) and (kind == "postgres" or name not in ONLY_POSTGRES):
                print(f"\n{name}, {kind}", flush=True)
                # A fresh process each, because Django can be configured only once.
                with ProcessPoolExecutor(1, get_context("spawn")) as process:
                    process.submit(run, kind, arguments.rounds).result()


if __name__ == "__main__":
    main()
