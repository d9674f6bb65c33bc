"""The subcommands of ``tempclust``. Each has ``add_parser(subparsers)``, which sets ``run``."""
