"""`python -m selfmotion_sandbox` is the `selfmotion` command."""

from selfmotion_sandbox.cli import main

if __name__ == "__main__":
    main()
