"""Time and memory for all levels of large multistate systems, each in a process of its own, reading included.

python -m benchmarks.multistate
"""

import resource
import time
from concurrent.futures import ProcessPoolExecutor

import optbound
from benchmarks.families import multistate


def measure(components, form):
    optbound.solve(optbound.build(multistate()), methods=["diagram"])  # loads the kernels
    data = multistate(components, states=10, modules=components // 100, form=form)
    started = time.process_time()
    model = optbound.build(data)
    read = time.process_time()
    results = optbound.solve(model, time_limit=60).to_dict()["results"]
    seconds = read - started, time.process_time() - read
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    return *seconds, peak, max(result["gap"] for result in results)


def main():
    print("| Modules of 100, 10 states | Components | Reading, s | Solving, s | Peak MB | Widest gap |")
    print("|---|--:|--:|--:|--:|--:|")
    for form, label in (("sets", "Barlow–Wu"), ("vectors", "cut vectors")):
        for components in (1000, 10_000):
            with ProcessPoolExecutor(1) as pool:
                reading, solving, peak, gap = pool.submit(measure, components, form).result()
            print(f"| {label} | {components:,} | {reading:.2f} | {solving:.2f} | {peak:.0f} | {gap:.0e} |")


if __name__ == "__main__":
    main()
