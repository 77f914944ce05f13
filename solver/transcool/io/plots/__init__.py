"""Pictures of results. Matplotlib is imported only here, and needs no screen."""

import logging

import matplotlib

from transcool.jit.caches import warn_of_unwritable_cache


def _name_the_cache(record: logging.LogRecord) -> bool:
    """Matplotlib goes on where it cannot keep its list of fonts, but does not say which folder is full."""
    errors = [argument for argument in record.args or () if isinstance(argument, OSError)]
    if not errors or "cache" not in str(record.msg):
        return True
    warn_of_unwritable_cache(matplotlib.get_cachedir(), errors[0], "MPLCONFIGDIR")
    return False


logging.getLogger("matplotlib.font_manager").addFilter(_name_the_cache)
