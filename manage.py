#!/usr/bin/env python
from heatportal.cli import main

if __name__ == "__main__":
    main()
