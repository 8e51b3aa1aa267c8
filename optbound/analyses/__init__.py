"""What can be asked of a whole model. Each analysis takes a model, options and a budget."""
