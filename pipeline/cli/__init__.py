"""The command line: each command parses, calls one job and prints.

Jobs are imported inside the commands, so that `--help` does not wait for pandas.
"""
