"""From a draft whose files are read to a checked case.

Start with `case.py`. Each other module brings one part to the site: into its metres, its air, its hub height.
"""
