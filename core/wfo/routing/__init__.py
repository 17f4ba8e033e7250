"""Array cables that can be laid: which turbine feeds which, and the way that each cable takes."""
