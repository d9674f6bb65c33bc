"""The peak memory of a process."""

import re
import resource
import sys
from pathlib import Path


def peak_megabytes() -> float:
    """On Linux, ``ru_maxrss`` starts at the parent's peak, so the kernel's own mark is read."""
    if sys.platform == "linux":
        return (
            int(re.findall(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())[0])
            * 1024
            / 1e6
        )
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6
