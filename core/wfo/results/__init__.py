"""What a run, a comparison or an evaluation found, and the choice of one layout from it.

A *front* is the Pareto front of power against cable length. The *baseline* is the case's own layout, against which
gains are measured. The *utility* is the plugin that scores layouts so that one can be chosen.

Start with `result.py`. `decision.py` makes the choice, and `standings.py` ranks a comparison's algorithms. `folder/`
stores a result, and `plots/` draws one.
"""
