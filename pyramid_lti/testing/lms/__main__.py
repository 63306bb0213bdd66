"""Run the practice LMS against a tool of your own."""

import shlex
from argparse import ArgumentParser
from contextlib import suppress

from .app import PracticeLMS
from .characters import REAL_ONES
from .server import LoopbackServer


def main() -> None:
    parser = ArgumentParser("python -m pyramid_lti.testing.lms", description=__doc__)
    parser.add_argument("tool_url", help="such as http://localhost:6543")
    parser.add_argument("--key", required=True, help="of a consumer that the tool has")
    parser.add_argument("--secret", required=True)
    parser.add_argument("--launch-path", default="/lti/launch")
    parser.add_argument("--port", type=int, default=6544)
    parser.add_argument("--like", choices=REAL_ONES, help="the real LMS to behave like")
    given = parser.parse_args()
    try:
        server = LoopbackServer(given.port)
    except OSError as error:
        parser.exit(1, f"Cannot listen on port {given.port}: {error.strerror}\n")
    options = {"launch_path": given.launch_path, "like": given.like}
    lms = PracticeLMS(server.url, given.tool_url, given.key, given.secret, **options)
    server.set_app(lms)
    known = lms.registration
    print(
        f"Open {lms.url}/\n"
        "For grades and LTI 1.3, the tool needs lti.allow_private_hosts = 127.0.0.1, and once:\n"
        f"  plti YOUR_CONFIG.ini registration add {shlex.quote(given.key)} --issuer {known.issuer}"
        f" --client-id {known.client_id} --deployment-id {known.deployment_ids[0]}"
        f" --auth-url {known.auth_url} --token-url {known.token_url} --jwks-url {known.jwks_url}",
        flush=True,
    )
    with server, suppress(KeyboardInterrupt):
        server.serve_forever()


if __name__ == "__main__":
    main()
