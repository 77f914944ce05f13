"""What the benchmarks share."""

from time import perf_counter


def best_time(action, repeats=5):
    """The shortest of several runs in seconds, after one that compiles and fills caches."""
    action()
    times = []
    for _ in range(repeats):
        start = perf_counter()
        action()
        times.append(perf_counter() - start)
    return min(times)


def print_row(*cells):
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def print_header(*names):
    print()
    print_row(*names)
    print("|---" * len(names) + "|")
