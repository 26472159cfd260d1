//go:build unix

package main

import (
	"bytes"
	"encoding/json"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"syscall"
	"testing"
	"time"

	"github.com/peaksim/peaksim/results"
)

// These tests signal the real process, or hand it to Slurm.

// hostile would run a command, or break a line, in a script that did not quote it.
const hostile = "Åse's $(touch pwned) `touch pwned` \"%j\"; touch pwned"

var sweepArgs = []string{
	"sweep", "after-work", "--vary", "topology.aggregators=2,4,8,16", "--scheme", "zhang,tls13", "--replications", "8",
	"--set", "name=" + asYAML(hostile),
}

func asYAML(s string) string {
	text, _ := json.Marshal(s)
	return string(text)
}

func command(t *testing.T, dir string, args ...string) *exec.Cmd {
	cmd := exec.CommandContext(t.Context(), filepath.Join(bin, "peaksim"), args...)
	cmd.Dir = dir
	return cmd
}

func mustSucceed(t *testing.T, cmd *exec.Cmd) {
	t.Helper()
	if out, err := cmd.CombinedOutput(); err != nil {
		t.Fatalf("%v: %v\n%s", cmd.Args, err, out)
	}
}

// await waits until some file matches the pattern.
func await(t *testing.T, patience time.Duration, dir, pattern string) {
	t.Helper()
	for deadline := time.Now().Add(patience); time.Now().Before(deadline); time.Sleep(2 * time.Millisecond) {
		if found, _ := filepath.Glob(filepath.Join(dir, pattern)); len(found) > 0 {
			return
		}
	}
	logs, _ := filepath.Glob(filepath.Join(dir, "*/*.log"))
	for _, name := range logs {
		text, _ := os.ReadFile(name)
		t.Logf("%s: %s", name, text)
	}
	t.Fatalf("no %s appeared", pattern)
}

// wantTheLocalCSV compares a sweep's CSV with that of one run straight through.
func wantTheLocalCSV(t *testing.T, folder string) {
	t.Helper()
	dir := t.TempDir()
	mustSucceed(t, command(t, dir, append(sweepArgs, "--out", "local")...))
	want, err := os.ReadFile(filepath.Join(dir, "local", "sweep.csv"))
	if err != nil {
		t.Fatal(err)
	}
	if got, err := os.ReadFile(filepath.Join(folder, "sweep.csv")); err != nil || !bytes.Equal(got, want) || bytes.Count(got, []byte("\n")) != 9 {
		t.Errorf("error %v; got:\n%s\nwant:\n%s", err, got, want)
	}
}

func TestAKilledSweepResumes(t *testing.T) {
	if testing.Short() {
		t.Skip("plays a sweep of 64 evenings twice")
	}
	t.Parallel()
	dir := t.TempDir()
	args := append(sweepArgs, "--out", "killed")
	first := command(t, dir, args...)
	first.Env = append(os.Environ(), "GOMAXPROCS=1")
	if err := first.Start(); err != nil {
		t.Fatal(err)
	}
	await(t, time.Minute, dir, "killed/cells/2.json")
	_ = first.Process.Kill()
	if first.Wait() == nil {
		t.Fatal("the sweep ended before it could be killed")
	}
	cell := filepath.Join(dir, "killed", "cells", "2.json")
	before, _ := os.Stat(cell)
	mustSucceed(t, command(t, dir, args...))
	if after, _ := os.Stat(cell); !os.SameFile(before, after) {
		t.Error("a finished cell was run again")
	}
	wantTheLocalCSV(t, filepath.Join(dir, "killed"))
}

func TestCtrlCSavesAPartialResult(t *testing.T) {
	t.Parallel()
	for engine, evs := range map[string]string{"libp2p": "100_000", "model": "20_000_000", "live": "5000"} {
		dir := t.TempDir()
		cmd := command(t, dir, "run", "after-work", "--scheme", "zhang", "--engine", engine, "--set", "fleet.evs="+evs,
			"--set", "live={from: '18:00', duration: 10m}", "--out", "cut")
		if err := cmd.Start(); err != nil {
			t.Fatal(err)
		}
		await(t, time.Minute, dir, "cut")
		_ = cmd.Process.Signal(syscall.SIGINT)
		_ = cmd.Wait()
		var s results.Summary
		data, _ := os.ReadFile(filepath.Join(dir, "cut", "summary.json"))
		if err := json.Unmarshal(data, &s); err != nil || !s.Partial || s.Check() != nil || cmd.ProcessState.ExitCode() != 130 {
			t.Errorf("%s: %v, partial %v, error %v", engine, cmd.ProcessState, s.Partial, err)
		}
	}
}

func TestASweepThroughSlurm(t *testing.T) {
	if testing.Short() {
		t.Skip("waits for a cluster")
	}
	if _, err := exec.LookPath("sbatch"); err != nil {
		t.Skip("Slurm is not installed")
	}
	// Never submit to somebody's real cluster.
	config, _ := os.ReadFile(os.Getenv("SLURM_CONF"))
	if !regexp.MustCompile(`(?m)^SlurmctldHost=.*\(127\.0\.0\.1\)`).Match(config) {
		t.Skip("SLURM_CONF names no Slurm on 127.0.0.1; .ci/with-slurm starts one")
	}
	t.Parallel()
	dir := t.TempDir()
	mustSucceed(t, command(t, dir, append(sweepArgs, "--slurm", "3", "--submit", "--out", hostile)...))
	await(t, 2*time.Minute, dir, "*/sweep.csv")
	await(t, time.Minute, dir, "*/report.html")
	wantTheLocalCSV(t, filepath.Join(dir, hostile))
	for _, pattern := range []string{"pwned", "*/pwned"} {
		if found, _ := filepath.Glob(filepath.Join(dir, pattern)); len(found) > 0 {
			t.Errorf("a name was run as a command: %v", found)
		}
	}
}
