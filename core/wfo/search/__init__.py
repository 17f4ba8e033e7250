"""What a search plugin works on: the problem, its populations and its operators."""
