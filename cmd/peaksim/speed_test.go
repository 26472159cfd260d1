//go:build linux

package main

import (
	"os/exec"
	"path/filepath"
	"syscall"
	"testing"
	"time"

	"github.com/peaksim/peaksim/internal/cputime"
)

// cost runs a command, and returns its wall time in seconds and its peak memory in MB.
func cost(b *testing.B, program string, args ...string) (seconds, megabytes float64) {
	cmd := exec.CommandContext(b.Context(), program, append(args, "--out", b.TempDir())...)
	start := time.Now()
	if out, err := cmd.CombinedOutput(); err != nil {
		b.Fatalf("%v\n%s", err, out)
	}
	return time.Since(start).Seconds(), float64(cmd.ProcessState.SysUsage().(*syscall.Rusage).Maxrss) * 1024 / 1e6
}

// buildRelease builds the command as it was at a commit of this repository.
func buildRelease(b *testing.B, commit string) (program string) {
	dir := b.TempDir()
	const script = `git -C ../.. archive "$1" | tar -x -C "$2" && cd "$2" && go build -o released ./cmd/peaksim`
	if out, err := exec.CommandContext(b.Context(), "sh", "-c", script, "sh", commit, dir).CombinedOutput(); err != nil {
		b.Skipf("cannot build %s from the repository's history: %v\n%s", commit, err, out)
	}
	return filepath.Join(dir, "released")
}

// BenchmarkAfterWork sets "run after-work" beside the same command at 264be80.
func BenchmarkAfterWork(b *testing.B) {
	released := buildRelease(b, "264be80")
	var seconds, megabytes, timeRatio, memoryRatio cputime.Series
	for b.Loop() {
		oldS, oldMB := cost(b, released, "run", "after-work")
		s, mb := cost(b, filepath.Join(bin, "peaksim"), "run", "after-work")
		b.Logf("%.1f s and %.0f MB, against %.1f s and %.0f MB", s, mb, oldS, oldMB)
		seconds, megabytes = append(seconds, s), append(megabytes, mb)
		timeRatio, memoryRatio = append(timeRatio, s/oldS), append(memoryRatio, mb/oldMB)
	}
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(seconds.Median(), "s")
	b.ReportMetric(megabytes.Median(), "MB")
	b.ReportMetric(timeRatio.Median(), "time-ratio")
	b.ReportMetric(memoryRatio.Median(), "memory-ratio")
}

// BenchmarkHeld gives the peak memory of a fleet that holds its connections for ten
// minutes, and sends two heartbeats on each.
func BenchmarkHeld(b *testing.B) {
	for _, c := range []struct{ engine, chargers string }{{"libp2p", "20_000"}, {"model", "1_000_000"}} {
		b.Run(c.engine, func(b *testing.B) {
			for b.Loop() {
				s, mb := cost(b, filepath.Join(bin, "peaksim"), "run", "../../sim/testdata/heartbeats.yaml", "--engine", c.engine,
					"--scheme", "zhang", "--set", "fleet.evs="+c.chargers, "--set", "duration=10m", "--set", "topology.channel=plain",
					"--set", "messages=[{name: heartbeat, every: 5m, cpu: 0.1ms}]")
				b.ReportMetric(s, "s")
				b.ReportMetric(mb, "MB")
			}
			b.ReportMetric(0, "ns/op")
		})
	}
}
