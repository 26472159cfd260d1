//go:build unix

package main

import (
	"bytes"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"testing/synctest"
	"time"

	"github.com/peaksim/peaksim/internal/target/targettest"
)

func contents(t *testing.T, dir string) map[string]string {
	t.Helper()
	files, err := os.ReadDir(dir)
	if err != nil {
		t.Fatal(err)
	}
	all := map[string]string{}
	for _, f := range files {
		data, _ := os.ReadFile(filepath.Join(dir, f.Name()))
		all[f.Name()] = string(data)
	}
	return all
}

func wantInterrupted(t *testing.T, cmd *exec.Cmd, signals ...syscall.Signal) {
	t.Helper()
	for i, s := range signals {
		if i > 0 {
			time.Sleep(sameRequest + 100*time.Millisecond)
		}
		_ = cmd.Process.Signal(s)
	}
	if _ = cmd.Wait(); cmd.ProcessState.ExitCode() != 130 {
		t.Errorf("%v: %v", cmd.Args, cmd.ProcessState)
	}
}

func TestASignalThatComesTwiceStillSaves(t *testing.T) {
	if testing.Short() {
		t.Skip("waits on the wall clock")
	}
	t.Parallel()
	dir := t.TempDir()
	const workload = `{duration: 6h, schemes: [synthetic], fleet: {evs: 50000}, arrivals: [], aggregator: {cores: 16},
  client: {connection: always}, messages: [{name: heartbeat, every: 10s, cpu: 1ms}]}`
	if err := os.WriteFile(filepath.Join(dir, "w.yaml"), []byte(workload), 0o666); err != nil {
		t.Fatal(err)
	}
	cmd := command(t, dir, "run", "w.yaml", "--engine", "model", "--out", "out")
	if err := cmd.Start(); err != nil {
		t.Fatal(err)
	}
	time.Sleep(2 * time.Second)
	_ = cmd.Process.Signal(syscall.SIGTERM)
	time.Sleep(2 * time.Millisecond) // or the kernel would merge the two
	wantInterrupted(t, cmd, syscall.SIGTERM)
	if !strings.Contains(contents(t, filepath.Join(dir, "out"))["summary.json"], `"partial": true`) {
		t.Error("no partial result was saved")
	}
}

func TestHowLongTheGraceLasts(t *testing.T) {
	const ms = time.Millisecond
	for _, c := range []struct {
		later []time.Duration // the signals after the first
		want  time.Duration
	}{
		{nil, 3500 * ms},
		{[]time.Duration{0}, 3500 * ms},
		{[]time.Duration{0, ms, 249 * ms}, 3500 * ms},
		{[]time.Duration{251 * ms}, 251 * ms},
		{[]time.Duration{0, 900 * ms}, 900 * ms},
	} {
		synctest.Test(t, func(t *testing.T) {
			signals, began := make(chan os.Signal, 3), time.Now()
			for _, after := range c.later {
				time.AfterFunc(after, func() { signals <- syscall.SIGTERM })
			}
			if awaitGrace(signals); time.Since(began) != c.want {
				t.Errorf("with more signals after %v it lasts %v, want %v", c.later, time.Since(began), c.want)
			}
		})
	}
}

// The server takes 4 s over each call, which is longer than the grace.
func TestASignalLetsChargersLeaveARealServer(t *testing.T) {
	if testing.Short() {
		t.Skip("waits for a slow server")
	}
	t.Parallel()
	s := targettest.Start(t, targettest.Options{Scheme: "ws", Delay: 4 * time.Second})
	dir := t.TempDir()
	const workload = `{duration: 1m, arrivals: [{kind: burst, count: 1}], schemes: [synthetic], live: {duration: 1m},
  client: {connection: while-plugged-in, timeout: 1m}, messages: [{name: start, when: plug-in}]}`
	if err := os.WriteFile(filepath.Join(dir, "w.yaml"), []byte(workload), 0o666); err != nil {
		t.Fatal(err)
	}
	cmd := command(t, dir, "run", "w.yaml", "--engine", "live", "--target", s.URL)
	if err := cmd.Start(); err != nil {
		t.Fatal(err)
	}
	for deadline := time.Now().Add(time.Minute); s.Tally().Started == 0 && time.Now().Before(deadline); {
		time.Sleep(10 * time.Millisecond)
	}
	wantInterrupted(t, cmd, syscall.SIGINT)
	if seen := s.Tally(); seen.Started == 0 || seen.Transactions > 0 {
		t.Errorf("%+v", seen)
	}
}

// A command that waits for a pipe would never end by itself.
func TestASignalEndsACommandThatIsStuck(t *testing.T) {
	t.Parallel()
	for _, args := range [][]string{{"fit", "summary.json"}, {"run", "summary.json"}, {"report", "."}} {
		t.Run(args[0], func(t *testing.T) {
			if testing.Short() && args[0] == "report" {
				t.Skip("waits for the whole grace")
			}
			t.Parallel()
			dir := t.TempDir()
			path := filepath.Join(dir, "summary.json")
			if err := syscall.Mkfifo(path, 0o600); err != nil {
				t.Fatal(err)
			}
			cmd := command(t, dir, args...)
			if err := cmd.Start(); err != nil {
				t.Fatal(err)
			}
			for deadline := time.Now().Add(time.Minute); time.Now().Before(deadline); time.Sleep(5 * time.Millisecond) {
				if pipe, err := os.OpenFile(path, os.O_WRONLY|syscall.O_NONBLOCK, 0); err == nil { // the command has opened it
					defer pipe.Close() //nolint:errcheck // nothing was written
					break
				}
			}
			wantInterrupted(t, cmd, syscall.SIGTERM)
		})
	}
}

func TestSignalsWhileSavingLeaveEarlierResultsWhole(t *testing.T) {
	if testing.Short() {
		t.Skip("plays and saves two weeks")
	}
	t.Parallel()
	dir := t.TempDir()
	mustSucceed(t, command(t, dir, "run", "smoke", "--engine", "model", "--out", "kept"))
	before := contents(t, filepath.Join(dir, "kept"))

	// Saving a row for each second of two weeks takes far longer than playing them.
	cmd := command(t, dir, "run", "smoke", "--engine", "model", "--set", "duration=14d", "--scheme", "zhang,tls13,noise-ik,wazid",
		"--out", "kept", "--force")
	var stderr bytes.Buffer
	cmd.Stderr = &stderr
	if err := cmd.Start(); err != nil {
		t.Fatal(err)
	}
	for drafts := 0; drafts < 2; time.Sleep(2 * time.Millisecond) {
		await(t, time.Minute, dir, "kept/.unfinished-*")
		found, _ := filepath.Glob(filepath.Join(dir, "kept/.unfinished-*"))
		drafts = len(found)
	}
	wantInterrupted(t, cmd, syscall.SIGINT, syscall.SIGTERM)
	if after := contents(t, filepath.Join(dir, "kept")); !maps.Equal(before, after) || !strings.Contains(stderr.String(), "not yet saved") {
		t.Errorf("%d files, and %d before; %s", len(after), len(before), &stderr)
	}
}
