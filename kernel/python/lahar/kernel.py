"""What the kernelspec runs: `python -m lahar.kernel CONNECTION_FILE`."""

from lahar.launcher import launch

if __name__ == "__main__":
    launch("kernel", "jupyter/kernel.ts")
