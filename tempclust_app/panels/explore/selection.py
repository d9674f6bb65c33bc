from tempclust_app.panels.common.selection import *  # noqa: F403
