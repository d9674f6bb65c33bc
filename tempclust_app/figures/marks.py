from tempclust_app.figures.tradeoff import MARKS  # noqa: F401
