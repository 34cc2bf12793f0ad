import signal

# A suite started in the background inherits an ignored Ctrl-C. Dagster copies that to SIGTERM, and
# the processes that tests start could then not be stopped.
signal.signal(signal.SIGINT, signal.default_int_handler)
