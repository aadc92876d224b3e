"""A storm generator after Stochastorm (Wilcox 2019). ``docs/storms.md`` gives the equations."""
