import signal

import matplotlib
import support

matplotlib.use("agg")
support.shift_seeds()
# A shell's background job ignores Ctrl-C, and so would every process that a test starts.
signal.signal(signal.SIGINT, signal.default_int_handler)
