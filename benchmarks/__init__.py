"""Scripts that measure the product. Each prints Markdown tables."""
