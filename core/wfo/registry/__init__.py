"""The hooks, the plugins that serve them, and a run's choice among those."""
