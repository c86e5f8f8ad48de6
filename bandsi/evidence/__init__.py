"""Direct calculations that test a verdict without the indicator formulas."""
