"""Questions about a review: what differs from another, how sure it is, and what if."""
