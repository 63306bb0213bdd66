"""The LTI 1.3 addresses of known LMSs. What a preset leaves out differs for each registration."""


def _canvas(environment: str) -> dict[str, str]:
    host = f"https://sso.{environment}canvaslms.com"
    return {
        "issuer": f"https://canvas.{environment}instructure.com",
        "auth_url": f"{host}/api/lti/authorize_redirect",
        "token_url": f"{host}/login/oauth2/token",
        "jwks_url": f"{host}/api/lti/security/jwks",
    }


_BLACKBOARD = "https://developer.blackboard.com/api/v1"

#: `{site}` stands for the LMS's own address, and `{client_id}` for the registration's.
PRESETS: dict[str, dict[str, str]] = {
    "blackboard": {
        "issuer": "https://blackboard.com",
        "auth_url": f"{_BLACKBOARD}/gateway/oidcauth",
        "token_url": f"{_BLACKBOARD}/gateway/oauth2/jwttoken",
        "jwks_url": _BLACKBOARD + "/management/applications/{client_id}/jwks.json",
    },
    "brightspace": {
        "issuer": "{site}",
        "auth_url": "{site}/d2l/lti/authenticate",
        "token_url": "https://auth.brightspace.com/core/connect/token",
        "jwks_url": "{site}/d2l/.well-known/jwks",
        "token_audience": "https://api.brightspace.com/auth/token",
    },
    "canvas": _canvas(""),
    "canvas-beta": _canvas("beta."),
    "canvas-test": _canvas("test."),
    "moodle": {
        "issuer": "{site}",
        "auth_url": "{site}/mod/lti/auth.php",
        "token_url": "{site}/mod/lti/token.php",
        "jwks_url": "{site}/mod/lti/certs.php",
    },
    "openedx": {"issuer": "{site}", "auth_url": "{site}/api/lti_consumer/v1/launch/"},
    "sakai": {
        "issuer": "{site}",
        "auth_url": "{site}/imsoidc/lti13/oidc_auth",
        "jwks_url": "{site}/imsblis/lti13/keyset",
    },
}
