// Package atomicfile writes files that appear whole or not at all, whatever
// happens to the disk or the process meanwhile.
package atomicfile

import (
	"bufio"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"sync"
)

// A Draft is a finished file that does not yet have its name.
type Draft struct{ temporary, path string }

var (
	changing sync.RWMutex // held for reading by each change, and for good by Abandon
	drafts   sync.Map     // the hidden files' names
)

// Together keeps Abandon from coming in the middle of a short change to several files.
// It must not prepare any.
func Together(change func() error) error {
	changing.RLock()
	defer changing.RUnlock()
	return change()
}

// Abandon is for a process that is about to exit. It waits for the changes under way,
// removes all drafts, and blocks any further ones.
func Abandon() {
	changing.Lock()
	for name := range drafts.Range {
		_ = os.Remove(name.(string))
	}
}

// Prepare writes a hidden file beside path and flushes it to the disk.
func Prepare(path string, write func(io.Writer) error) (Draft, error) {
	d := Draft{filepath.Join(filepath.Dir(path), ".unfinished-"+rand.Text()), path}
	changing.RLock()
	drafts.Store(d.temporary, true)
	f, err := os.OpenFile(d.temporary, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	changing.RUnlock()
	if err == nil {
		buffered := bufio.NewWriterSize(f, 1<<16)
		if err = write(buffered); err == nil {
			err = errors.Join(buffered.Flush(), f.Sync())
		}
		err = errors.Join(err, f.Close())
	}
	if err != nil {
		d.Discard()
		if cause, ok := errors.AsType[*os.PathError](err); ok {
			err = cause.Err // the hidden file's name would only confuse
		}
		return Draft{}, fmt.Errorf("cannot write %s: %w", path, err)
	}
	return d, nil
}

// Commit gives the draft its name, replacing any file that had it.
func (d Draft) Commit() error { return os.Rename(d.temporary, d.path) }

// Discard removes a draft that was not committed.
func (d Draft) Discard() {
	_ = os.Remove(d.temporary)
	drafts.Delete(d.temporary)
}

// Write prepares a file and commits it.
func Write(path string, write func(io.Writer) error) error {
	d, err := Prepare(path, write)
	if err != nil {
		return err
	}
	defer d.Discard()
	return d.Commit()
}

// WriteNew is Write, but fails with fs.ErrExist if the file exists, also where
// another process is writing it at the same moment.
func WriteNew(path string, write func(io.Writer) error) error {
	d, err := Prepare(path, write)
	if err != nil {
		return err
	}
	defer d.Discard()
	if err := os.Link(d.temporary, path); err == nil || errors.Is(err, fs.ErrExist) {
		return err
	}
	return d.Commit() // a file system without links
}

// Bytes is a write function for data already at hand.
func Bytes(data []byte) func(io.Writer) error {
	return func(w io.Writer) error {
		_, err := w.Write(data)
		return err
	}
}
