"""The queue of scores, and the workers that bring them to an LMS."""
