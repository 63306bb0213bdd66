"""An application with its own users and login, which knows nothing of LTI."""
