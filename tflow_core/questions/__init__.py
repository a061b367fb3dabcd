"""One module a question: scenario in, answer out."""
