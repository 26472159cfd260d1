package engine

import (
	"context"
	"runtime"
	"sync/atomic"

	"golang.org/x/sync/semaphore"

	"github.com/peaksim/peaksim/internal/seeded"
	"github.com/peaksim/peaksim/results"
	"github.com/peaksim/peaksim/sim/internal/scenario"
)

// A Pool plays runs for plans and sweeps, as many at a time as there are cores.
type Pool struct {
	slots *semaphore.Weighted
	Done  atomic.Int64 // runs
	// Small runs keep so little alive that the collector would run all the time, and
	// take a third of the CPU. It waits for the heap to double, which this delays. Its
	// pages are never touched.
	ballast []byte
}

// NewPool returns a pool of all the cores.
func NewPool() *Pool {
	return &Pool{slots: semaphore.NewWeighted(int64(runtime.GOMAXPROCS(0))), ballast: make([]byte, 48<<20)}
}

// Seed returns the seed of a replication. The first has the workload's own, and the
// others are derived so that no two workloads' seeds share one.
func Seed(s *scenario.Scenario, replication int) uint64 {
	if replication == 0 {
		return s.Seed
	}
	return uint64(seeded.New(s.Seed, "replication").With(uint64(replication))) >> 11 // JSON keeps 53 bits
}

// Replicate plays one replication of a scheme. Every scheme and setting meets the
// same random numbers in it. Unlike Play, it returns an error rather than a partial
// record.
func (p *Pool) Replicate(ctx context.Context, s *scenario.Scenario, scheme, replication int, stopIfMissed bool) (*results.Run, error) {
	cores := runtime.GOMAXPROCS(0)
	atOnce, _ := AtOnce(s, cores, cores, 0)
	slots := int64((cores-1)/atOnce + 1) // more than one, where memory is short
	if err := p.slots.Acquire(ctx, slots); err != nil {
		return nil, context.Cause(ctx)
	}
	defer p.slots.Release(slots)
	run, err := Play(ctx, s, scheme, Options{Seed: Seed(s, replication), StopIfMissed: stopIfMissed})
	if ctx.Err() != nil {
		return nil, context.Cause(ctx)
	}
	p.Done.Add(1)
	return run, err
}
