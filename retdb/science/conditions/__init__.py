"""How a run was made: units, the oven program and its notation, and the gas in the column."""
