"""Open claims to the sizes at which they will settle, and the claims that are yet to be reported."""
