"""What a template is told of a review. Start at review.py."""
