"""The grammar of accuracy statements: text, tokens, terms, and what the terms mean at a point."""
