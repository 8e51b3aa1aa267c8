"""The method `diagram`, for each kind of model."""
