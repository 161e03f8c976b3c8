"""The command's process, which is also `python -m selmaint`."""

import gc
import os


def main() -> None:
    # These must come before the imports, which are most of a short run. The matrices are too small
    # to gain from threads, and a register is very many objects with no cycles to collect.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    os.environ["MPLBACKEND"] = "agg"  # the command opens no window
    gc.set_threshold(5_000_000)
    from selmaint import cli

    try:
        cli.main(prog_name="selmaint")
    finally:
        gc.freeze()  # spares a last collection at exit


if __name__ == "__main__":
    main()
