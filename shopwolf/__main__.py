import sys

from shopwolf.cli import main

if __name__ == "__main__":
    sys.exit(main())
