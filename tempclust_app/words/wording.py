from tempclust_app.words.runs import describe_fit, describe_run  # noqa: F401
