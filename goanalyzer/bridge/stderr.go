package main

import (
	"errors"

	"golang.org/x/sys/unix"
)

// standardError is used in place of os.Stderr, which kills the process when its pipe is closed.
type standardError struct{}

func (standardError) Write(text []byte) (written int, err error) {
	for written < len(text) {
		count, err := unix.Write(unix.Stderr, text[written:])
		switch {
		case errors.Is(err, unix.EAGAIN):
			// The program made the stream non-blocking.
			_, _ = unix.Poll([]unix.PollFd{{Fd: int32(unix.Stderr), Events: unix.POLLOUT}}, -1)
		case err == nil:
			written += count
		case !errors.Is(err, unix.EINTR):
			return written, err
		}
	}
	return written, nil
}
