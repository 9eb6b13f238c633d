import signal

# A job that a shell starts in the background ignores SIGINT, and so would every child of these tests.
signal.signal(signal.SIGINT, signal.default_int_handler)
