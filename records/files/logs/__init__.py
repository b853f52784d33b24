"""One reader for every instrument log. It needs no database, and knows no make or model."""
