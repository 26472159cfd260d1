package main

import (
	"bytes"
	"encoding/json"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/peaksim/peaksim/cmd/peaksim/internal/measure"
	"github.com/peaksim/peaksim/internal/target/targettest"
)

func TestMeasureWritesAWorkloadThatRuns(t *testing.T) {
	if testing.Short() {
		t.Skip("measures a server, and loads it twice, on the wall clock")
	}
	t.Parallel()
	s := targettest.Start(t, targettest.Options{Scheme: "wss", Password: "hunter2"})
	dir := t.TempDir()
	peaksim := func(password string, args ...string) (stdout, stderr string, status int) {
		var out, errs bytes.Buffer
		cmd := exec.Command(filepath.Join(bin, "peaksim"), args...)
		cmd.Dir, cmd.Stdout, cmd.Stderr, cmd.Env = dir, &out, &errs, append(os.Environ(), "PEAKSIM_PASSWORD="+password)
		_ = cmd.Run()
		return out.String(), errs.String(), cmd.ProcessState.ExitCode()
	}
	args := []string{"measure", s.URL, "--cert", s.Certs.ClientCert, "--key", s.Certs.ClientKey, "--ca", s.Certs.CA, "--chargers", "10"}
	args = append(args, "--time", "2s", "--json")
	if _, stderr, status := peaksim("wrong", args...); status != exitBadInput || !strings.Contains(stderr, "PEAKSIM_PASSWORD") {
		t.Errorf("a wrong password: status %d, %s", status, stderr)
	}

	if err := os.WriteFile(filepath.Join(dir, "password"), []byte("hunter2\r\n"), 0o600); err != nil {
		t.Fatal(err)
	}
	stdout, stderr, status := peaksim("wrong", append(args, "--password-file", "password")...)
	var result measure.Result
	if err := json.Unmarshal([]byte(stdout), &result); err != nil || status != 0 || len(result.Calls) != 5 ||
		!strings.HasPrefix(stderr, "Loading "+s.URL) {
		t.Fatalf("status %d, %v\n%s%s", status, err, stdout, stderr)
	}
	if !strings.Contains(strings.Join(strings.Fields(stderr), " "), "A boot may overwrite") {
		t.Errorf("the notice: %s", stderr)
	}
	workload, err := os.ReadFile(filepath.Join(dir, result.Workload))
	if err != nil || strings.Contains(stdout+stderr+string(workload), "hunter2") {
		t.Errorf("%v, or the password is in\n%s%s%s", err, stdout, stderr, workload)
	}
	if _, stderr, status := peaksim("", "run", result.Workload, "--engine", "model"); status != 0 || strings.Contains(stderr, "warning") {
		t.Errorf("run: status %d, %s", status, stderr)
	}

	secret := s.URL + `?key=it's"hunter3`
	for out, target := range map[string][]string{"apart": {"--target", secret}, "joined": {"--target=" + secret}} {
		run := []string{"run", result.Workload, "--engine", "live", "--set", "events.0.duration=1s", "--set", "live.duration=1s", "--out",
			out}
		stdout, stderr, status = peaksim("hunter2", slices.Concat(run, target, args[2:8])...)
		if status != 0 || !strings.Contains(strings.Join(strings.Fields(stderr), " "), "A boot may overwrite") {
			t.Fatalf("run --target: status %d, %s", status, stderr)
		}
		files, _ := filepath.Glob(filepath.Join(dir, out, "*"))
		for _, file := range files {
			if text, _ := os.ReadFile(file); strings.Contains(stdout+stderr+string(text), "hunter3") {
				t.Errorf("the token is in %s, or in\n%s%s", file, stdout, stderr)
			}
		}
		if len(files) == 0 {
			t.Errorf("nothing was written to %s", out)
		}
	}
}
