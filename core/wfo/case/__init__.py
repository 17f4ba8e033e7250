"""What is to be designed: turbine, wind, site and limits."""
