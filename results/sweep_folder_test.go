package results

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func mustWork(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// failsWith wants an error that has the text, or no error if that is empty.
func failsWith(t *testing.T, err error, want string) {
	t.Helper()
	if (err == nil) != (want == "") || err != nil && !strings.Contains(err.Error(), want) {
		t.Errorf("the error is %v, want %q", err, want)
	}
}

func fourCells() Design {
	return Design{
		Format: Format, Fingerprint: "f", Workload: []byte("{}"), Schemes: []string{"a"}, Replications: 2,
		Axes: []Axis{{"cores", []string{"1", "2"}}},
	}
}

// shardRun runs a shard in a new folder. Cell n has n requests.
func shardRun(t *testing.T, d Design, s Shard) *SweepFolder {
	t.Helper()
	f, err := ClaimSweep(t.TempDir(), d, false)
	mustWork(t, err)
	cells, err := f.Begin(s)
	mustWork(t, err)
	for _, n := range cells {
		mustWork(t, f.Put(n, &Run{Outcome: Outcome{Requests: int64(n)}}))
	}
	return f
}

func TestASweepResumesInItsOwnFolderAndReplacesAnotherOnlyIfAsked(t *testing.T) {
	dir, other := shardRun(t, fourCells(), Shard{1, 2}).Path(), fourCells()
	other.Fingerprint, other.Seed = "g", 9
	toDo := func(d Design, overwrite bool) string {
		f, err := ClaimSweep(dir, d, overwrite)
		mustWork(t, err)
		cells, err := f.Begin(Shard{})
		mustWork(t, err)
		return fmt.Sprint(cells, names(t, dir))
	}
	sameText(t, toDo(fourCells(), false), "[0 2] [cells shards sweep.json]")
	sameText(t, toDo(fourCells(), true), "[0 2] [cells shards sweep.json]")
	_, err := ClaimSweep(dir, other, false)
	failsWith(t, err, "was made from other inputs: the seed differs")
	sameText(t, toDo(other, true), "[0 1 2 3] [sweep.json]")

	dir = t.TempDir()
	rewrite(t, dir, "summary.json", "{}")
	if _, err := ClaimSweep(dir, other, false); !errors.Is(err, ErrOccupied) {
		t.Errorf("claiming a run's folder: %v", err)
	}
}

func TestWhatSetsTwoSweepsApartIsNamed(t *testing.T) {
	for _, c := range []struct {
		change func(*Design)
		want   string
	}{
		{func(d *Design) { d.Axes[0].Key = "pool" }, "the keys or values varied differ"},
		{func(d *Design) { d.Axes[0].Values[1] = "3" }, "the keys or values varied differ"},
		{func(d *Design) { d.Schemes[0] = "b" }, "the schemes differ"},
		{func(d *Design) { d.Replications++ }, "the number of replications differs"},
		{func(d *Design) { d.Engine = "libp2p" }, "the engine differs"},
		{func(d *Design) { d.Host.Version = "2" }, "peaksim's version differs"},
		{func(d *Design) { d.Fingerprint = "g" }, "the workload, or a log or hardware profile that it uses, differs"},
	} {
		other := fourCells()
		c.change(&other)
		sameText(t, difference(new(fourCells()), &other), c.want)
	}
}

func TestADamagedSweepIsRefused(t *testing.T) {
	const design = `{"format": 1, "fingerprint": "f", "schemes": ["a", "b"], "axes": [{"values": ["1", "2"]}], "replications": %d}`
	dir := t.TempDir()
	for replications, want := range map[int]string{0: "it describes 0 cells", 25_000: "", 25_001: "it describes 100004 cells"} {
		rewrite(t, dir, "sweep.json", fmt.Sprintf(design, replications))
		_, err := OpenSweep(dir)
		failsWith(t, err, want)
	}
	f := &SweepFolder{fourCells(), dir}
	mustWork(t, os.Mkdir(filepath.Join(dir, "cells"), 0o777))
	rewrite(t, dir, "cells/2.json", `{"fingerprint": "f", "cell": 2}`)
	for cell, want := range map[string]string{
		`{"fingerprint": "f", "cell": 3}`:              "",
		`{"fingerprint": "g", "cell": 3}`:              "3.json was made from other inputs; delete it",
		`{"fingerprint": "f", "cell": 1}`:              "3.json was made from other inputs; delete it",
		`{"fingerprint": "f", "cell": 3, "slo": [{}]}`: "its SLOs are not those of the other replications",
		`{"finger`: "3.json is damaged",
	} {
		rewrite(t, dir, "cells/3.json", cell)
		_, err := f.Read()
		failsWith(t, err, want)
	}
}
