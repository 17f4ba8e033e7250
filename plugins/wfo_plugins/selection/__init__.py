"""Selections: they pick the layouts that survive, from their two costs. Less is better in both.

Start with `nsga2.py`.
"""
