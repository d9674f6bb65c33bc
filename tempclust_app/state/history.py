from tempclust_app.state.result import Run, RunHistory  # noqa: F401
