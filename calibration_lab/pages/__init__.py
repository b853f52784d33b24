"""Pages that draw on every app: home, search, status, errors and the navigation bar."""
