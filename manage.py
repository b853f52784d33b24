#!/usr/bin/env python3
from calibration_lab.cli import main

if __name__ == "__main__":
    raise SystemExit(main())
