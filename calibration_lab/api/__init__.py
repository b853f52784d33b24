"""The HTTP API. It calls the same services as the pages, and adds no rule of its own."""
