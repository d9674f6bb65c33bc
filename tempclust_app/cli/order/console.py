from tempclust_app.cli.console import Say, warn

__all__ = ["Say", "warn"]
