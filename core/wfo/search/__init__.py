"""What a search plugin works with. The searches themselves are plugins, and `runs/engine.py` drives them.

Start with `problem.py`: a `Problem` scores layouts into a `Population`. `operators.py` calls the run's initializer,
repair and genetic operators, and checks what they return. `budget.py`, `checkpoint.py` and `history.py` follow a
search's progress. `limits/` keeps limit plugins for any search.
"""
