"""Laws of lives and repairs, and the components that follow them."""
