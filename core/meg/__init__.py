"""MEG: the helmet as a sensor array, its lead field, and its montages."""
