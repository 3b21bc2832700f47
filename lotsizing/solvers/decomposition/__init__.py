"""Items that share resources: a bound from prices, and a search, both on the DP."""
