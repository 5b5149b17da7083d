package outfile

import (
	"errors"
	"fmt"
	"io/fs"
	"math/rand/v2"
	"os"
	"path/filepath"

	"golang.org/x/sys/unix"
)

// draft is a file that is still being written. Where the file system allows, it has no name, so
// that nothing is left behind if the process is killed.
type draft struct {
	file *os.File
	// name is empty while the file has none.
	name string
}

func createDraft(directory string) (*draft, error) {
	fd, err := unix.Open(directory, unix.O_TMPFILE|unix.O_WRONLY|unix.O_CLOEXEC, 0o666)
	if err != nil {
		return createNamedDraft(directory)
	}
	d := &draft{file: os.NewFile(uintptr(fd), directory)}
	if unix.Access(d.descriptorPath(), unix.F_OK) != nil {
		d.discard()
		return createNamedDraft(directory)
	}
	return d, nil
}

func createNamedDraft(directory string) (*draft, error) {
	name := temporaryName(directory)
	file, err := os.OpenFile(name, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if err != nil {
		return nil, err
	}
	return &draft{file: file, name: name}, nil
}

func temporaryName(directory string) string {
	return filepath.Join(directory, fmt.Sprintf(".cilkmem-%016x.tmp", rand.Uint64()))
}

// descriptorPath goes through thread-self because the analyzer's threads do not share the
// program's descriptor table, which is the one that /proc/self shows.
func (d *draft) descriptorPath() string {
	return fmt.Sprintf("/proc/thread-self/fd/%d", d.file.Fd())
}

func (d *draft) link(path string) error {
	return unix.Linkat(unix.AT_FDCWD, d.descriptorPath(), unix.AT_FDCWD, path, unix.AT_SYMLINK_FOLLOW)
}

func (d *draft) publish(path string, replace bool) error {
	if d.name == "" {
		if err := d.link(path); !replace || !errors.Is(err, fs.ErrExist) {
			return err
		}
		name := temporaryName(filepath.Dir(path))
		if err := d.link(name); err != nil {
			return err
		}
		d.name = name
	}
	// A network file system reports a full disk only here.
	if err := d.file.Close(); err != nil {
		return err
	}
	if _, err := os.Lstat(path); err == nil && !replace {
		return unix.EEXIST
	}
	return os.Rename(d.name, path)
}

// discard releases what is left of the draft, whether or not it was published.
func (d *draft) discard() {
	_ = d.file.Close()
	if d.name != "" {
		_ = os.Remove(d.name)
	}
}
