"""The plugins that come with wfo: one folder a hook, one module a variant."""
