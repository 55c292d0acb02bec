"""`python -m marinlinga_gpu` is the `marinlinga` command."""

from ._cli import main

if __name__ == "__main__":
    raise SystemExit(main())
