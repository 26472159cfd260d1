package node

import (
	"time"

	"github.com/peaksim/peaksim/internal/clock"
	"github.com/peaksim/peaksim/internal/observe"
)

// This file adapts the observers that programs may have written. Package observe describes their methods.

// An Observer is told of requests, attempts and the aggregators' load.
type Observer interface {
	Requested(at time.Duration, home int)
	Succeeded(at time.Duration, home int, latency time.Duration)
	Failed(at time.Duration, home int)
	Attempted(at time.Duration, aggregator int)
	TimedOut(at time.Duration, aggregator int)
	Rejected(at time.Duration, aggregator int)
	Redirected(at time.Duration, aggregator int)
	Broken(at time.Duration, aggregator int)
	LoadObserver
}

// A LoadObserver is told how the aggregators fare.
type LoadObserver interface {
	Busy(at time.Duration, aggregator int, cores float64)
	Queued(at time.Duration, aggregator int, jobs int)
	Waited(aggregator int, wait time.Duration)
}

// A DetailObserver is an Observer that is also told of connections, services,
// messages and recovery.
type DetailObserver interface {
	Observer
	Ended(planned, latency time.Duration)
	Connections(at time.Duration, aggregator, open int)
	Online(at time.Duration, change int)
	ServiceLoad(at time.Duration, service, busy, queued int)
	ServiceWaited(service int, wait time.Duration, served bool)
	MessageDue(at time.Duration, message int)
	MessageAnswered(at time.Duration, message int, latency time.Duration)
	Struck(event, evs int)
	Recovered(event int, after time.Duration)
}

// New is NewObserved for an Observer or a DetailObserver, which is told only what it has methods for.
//
// Deprecated: Use [NewObserved], with which the compiler finds a missing method.
func New(c Config, clk *clock.Clock, o Observer) *Nodes {
	switch o := o.(type) {
	case observe.Observer:
		return NewObserved(c, clk, o)
	case DetailObserver:
		return NewObserved(c, clk, onlyDetail{o})
	}
	return NewObserved(c, clk, onlyDetail{withoutDetail{o}})
}

// withoutDetail drops what a plain Observer is not told.
type withoutDetail struct{ Observer }

func (withoutDetail) Ended(_, _ time.Duration)                          {}
func (withoutDetail) Connections(time.Duration, int, int)               {}
func (withoutDetail) Online(time.Duration, int)                         {}
func (withoutDetail) ServiceLoad(time.Duration, int, int, int)          {}
func (withoutDetail) ServiceWaited(int, time.Duration, bool)            {}
func (withoutDetail) MessageDue(time.Duration, int)                     {}
func (withoutDetail) MessageAnswered(time.Duration, int, time.Duration) {}
func (withoutDetail) Struck(_, _ int)                                   {}
func (withoutDetail) Recovered(int, time.Duration)                      {}

// onlyDetail drops what a DetailObserver is not told.
type onlyDetail struct{ DetailObserver }

func (o onlyDetail) Returned(planned, latency time.Duration) { o.Ended(planned, latency) }
func (o onlyDetail) Left(event int, _ time.Duration)         { o.Struck(event, -1) }
func (o onlyDetail) Relapsed(event int, _ time.Duration)     { o.Struck(event, +1) } // so that it can come back again

func (onlyDetail) Follows(uint32) bool                               { return false }
func (onlyDetail) Traced(time.Duration, uint32, int, string, string) {}
func (onlyDetail) Returning(time.Duration)                           {}
func (onlyDetail) MessageFailed(int)                                 {}
func (onlyDetail) MessageRetried(int)                                {}
func (onlyDetail) WentOffline(time.Duration)                         {}
func (onlyDetail) OfflineEnded(_, _ time.Duration, _ bool)           {}
func (onlyDetail) PoolBusy(time.Duration, int, int, int)             {}
func (onlyDetail) FailedAtLimit(time.Duration)                       {}
func (onlyDetail) Awaited(_, _ time.Duration)                        {}
func (onlyDetail) ShutOut(_, _ int)                                  {}
func (onlyDetail) BackEarly(int, time.Duration)                      {}
