"""Exact results: state spaces, and their Markov and Markov-regenerative solution."""
