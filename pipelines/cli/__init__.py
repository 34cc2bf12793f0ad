"""The `railtakt` command. Each module with a `command` is one subcommand."""
