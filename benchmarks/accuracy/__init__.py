"""How right the answers are: against labels, against simulated truth, and on DWUG."""
