package atomicfile

import (
	"os"
	"path/filepath"
	"sync/atomic"
	"testing"
	"time"
)

func TestAbandonLetsAChangeEndAndRemovesDrafts(t *testing.T) {
	dir := t.TempDir()
	kept, err := Prepare(filepath.Join(dir, "kept"), Bytes([]byte("whole")))
	if err != nil {
		t.Fatal(err)
	}
	if _, err := Prepare(filepath.Join(dir, "dropped"), Bytes(nil)); err != nil {
		t.Fatal(err)
	}
	var committed atomic.Bool
	begun := make(chan struct{})
	go Together(func() error { //nolint:errcheck // committed tells
		close(begun)
		time.Sleep(20 * time.Millisecond)
		committed.Store(kept.Commit() == nil)
		return nil
	})
	<-begun
	Abandon()
	defer changing.Unlock()
	if files, _ := os.ReadDir(dir); !committed.Load() || len(files) != 1 || files[0].Name() != "kept" {
		t.Errorf("committed %v, and left %v", committed.Load(), files)
	}
}
