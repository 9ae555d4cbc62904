#!/usr/bin/env python
"""Django's management commands, with the embedded database running unless DATABASE_URL names another."""

import sys

from lims.cli import main

if __name__ == "__main__":
    if sys.argv[1:2] == ["test"]:
        import pytest

        sys.exit(pytest.main(sys.argv[2:]))
    sys.exit(main(["manage", *sys.argv[1:]]))
