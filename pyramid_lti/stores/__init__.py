"""Where consumers, nonces, sessions and the rest are kept: SQL, Redis or memory."""
