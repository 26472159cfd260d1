package engine

import (
	"context"
	"errors"
	"fmt"
	"sync"
	"sync/atomic"
	"time"

	"github.com/peaksim/peaksim/internal/bubble"
	"github.com/peaksim/peaksim/internal/clock"
	"github.com/peaksim/peaksim/node"
)

const (
	// stallLimit is how long virtual time may stand still on the wall clock.
	stallLimit = 3 * time.Minute
	// teardownLimit is how long an interrupted run waits for its hosts to close.
	teardownLimit = 500 * time.Millisecond
	// sweepEvery is in events, of which a connection has about ten.
	sweepEvery = 2048
)

// A virtualTrial runs in virtual time. It shares only atomics and a briefly
// held lock with the outside, since a channel would stop its time.
type virtualTrial struct {
	*trial
	events atomic.Int64

	mu      sync.Mutex // held while the trial changes
	stopped bool
}

// runLibp2p plays a trial on real hosts in virtual time.
func runLibp2p(ctx context.Context, t *trial) error {
	t.nodes = node.NewObserved(t.config, &t.clock, t.recorder)
	b := &virtualTrial{trial: t}
	done := make(chan error, 1)
	go func() {
		var err error
		leak := bubble.Run(func() { err = b.play(ctx.Err) })
		done <- errors.Join(err, leak)
	}()

	watchdog := time.NewTicker(stallLimit)
	defer watchdog.Stop()
	for seen := int64(-1); ; {
		select {
		case err := <-done:
			if t.close(ctx.Err() != nil); errors.Is(err, ctx.Err()) {
				return nil
			}
			return err
		case <-ctx.Done():
			b.stop()
			select {
			case err := <-done:
				if !errors.Is(err, ctx.Err()) {
					return err
				}
			case <-time.After(teardownLimit):
			}
			return nil
		case <-watchdog.C:
			if n := b.events.Load(); n != seen {
				seen = n
				continue
			}
			return fmt.Errorf("virtual time has stood still for %v; a scheme may be waiting on a lock or channel of its own", stallLimit)
		}
	}
}

func (b *virtualTrial) stop() {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.stopped = true
	b.close(true)
}

func (b *virtualTrial) play(interrupted func() error) error {
	b.mu.Lock()
	defer b.mu.Unlock()
	// The lock is free while the hosts work, which in a burst can take seconds.
	unlocked := func(f func()) {
		b.mu.Unlock()
		defer b.mu.Lock()
		f()
	}
	conductor := clock.NewConductor(&b.clock, func() { unlocked(bubble.Settle) })
	hosts, err := b.nodes.ConnectInMemory(func() error {
		b.events.Add(1)
		return interrupted()
	})
	if err != nil {
		return err
	}
	b.schedule()
	conductor.Start(time.Now())
	for conductor.Await(b.horizon(), 0) && !b.stopped && hosts.Err() == nil {
		b.clock.Step(b.clock.Now())
		if b.events.Add(1)%sweepEvery == 0 {
			bubble.Sweep()
		}
		b.reportProgress()
	}
	err = hosts.Err()
	if b.stopped { // its record is taken, and is not to wait for the hosts
		unlocked(hosts.Close)
	} else {
		hosts.Close()
	}
	unlocked(func() { time.Sleep(2 * time.Minute) }) // lets libp2p's last goroutines end
	return err
}
