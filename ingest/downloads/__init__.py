"""Gets files over HTTP, and trusts only bytes that open."""
