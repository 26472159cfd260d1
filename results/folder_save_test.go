package results

import (
	"errors"
	"io"
	"os"
	"syscall"
	"testing"

	"github.com/peaksim/peaksim/internal/atomicfile"
	"github.com/peaksim/peaksim/results/internal/csvfile"
)

func TestCellsStayText(t *testing.T) {
	for in, want := range map[string]string{
		"=1+1": "'=1+1", " @SUM(A1)": "' @SUM(A1)", "-2+3": "'-2+3", "\t+cmd": "'\t+cmd", "-2.5": "-2.5", "zhang": "zhang", "": "",
	} {
		if got := csvfile.Text(in); got != want {
			t.Errorf("cell(%q) = %q, want %q", in, got, want)
		}
	}
}

func TestAFullDiskLeavesTheEarlierResultWhole(t *testing.T) {
	f, err := Claim(t.TempDir(), true)
	if err == nil {
		err = f.save(file{summaryFile, atomicfile.Bytes([]byte("old"))})
	}
	if err != nil {
		t.Fatal(err)
	}
	err = f.save(file{summaryFile, atomicfile.Bytes([]byte("new"))}, file{secondsFile, func(w io.Writer) error {
		_, _ = w.Write(make([]byte, 1<<20))
		return syscall.ENOSPC
	}})
	kept, _ := os.ReadFile(f.file(summaryFile))
	if files, _ := os.ReadDir(f.path); !errors.Is(err, syscall.ENOSPC) || string(kept) != "old" || len(files) != 1 {
		t.Errorf("error %v, summary %q, files %v", err, kept, files)
	}
}
