from tempclust_app.state.run import MapRun  # noqa: F401
