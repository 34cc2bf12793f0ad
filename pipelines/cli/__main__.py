"""`python -m pipelines.cli` is `railtakt`, for processes that the product starts itself."""

from pipelines.cli.main import main

if __name__ == "__main__":
    main(prog_name="railtakt")
