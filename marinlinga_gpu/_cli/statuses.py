"""The command's exit statuses."""

OK = 0
REFUSED = 1
FAILED = 2
# As a shell reports SIGINT and SIGPIPE.
INTERRUPTED = 130
PIPE_CLOSED = 141
