"""What runs in a process whose memory and time are capped. Passing a cap fails or kills it."""

import signal

from harness.servers import mushra

MEMORY_BYTES = 1_000_000_000
CPU_S = 10


def run_capped(*arguments):
    import resource

    resource.setrlimit(resource.RLIMIT_DATA, (MEMORY_BYTES, MEMORY_BYTES))
    signal.setitimer(signal.ITIMER_PROF, CPU_S)
    result = mushra(*arguments)
    signal.setitimer(signal.ITIMER_PROF, 0)
    return result.exit_code, result.output
