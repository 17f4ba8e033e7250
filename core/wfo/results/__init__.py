"""What a run, a comparison or an evaluation found, and the choice of one layout from it.

Start with `result.py`. `decision.py` makes the choice, and `standings.py` ranks a comparison's algorithms. `folder/`
stores a result, and `plots/` draws one.
"""
