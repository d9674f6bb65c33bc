from tempclust_app.panels.common.network import network_panel, show_network  # noqa: F401
