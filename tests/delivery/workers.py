"""`plti` in processes of its own, forked from one interpreter that has its imports done."""

import multiprocessing
import os
import sys
from contextlib import contextmanager

from pyramid_lti import cli
from pyramid_lti.cli import scores

_CONTEXT = multiprocessing.get_context("forkserver")
_CONTEXT.set_forkserver_preload(
    ["alembic.command", "plaster_pastedeploy", "pyramid_lti.admin", "pyramid_lti.cli", "webtest"]
)


@contextmanager
def worker(operator, *arguments):
    """Gives the process, and what it prints."""
    ours, theirs = _CONTEXT.Pipe(duplex=False)
    process = _CONTEXT.Process(target=_run, args=(theirs, [str(operator.ini), *arguments]))
    with theirs:
        process.start()
    with ours, open(ours.fileno(), closefd=False) as output:
        try:
            yield process, output
        finally:
            process.kill()
            process.join()


def _run(output, arguments):
    sys.stdout = os.fdopen(output.fileno(), "w", closefd=False)
    scores.positive = float  # so that a loop's interval can be under a second
    sys.exit(cli.main(arguments))
