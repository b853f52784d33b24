#!/usr/bin/env python3
"""The calibration-lab command, under the name that Django's tools expect."""

from calibration_lab.cli import main

if __name__ == "__main__":
    raise SystemExit(main())
