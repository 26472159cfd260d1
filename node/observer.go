package node

import (
	"time"

	"github.com/peaksim/peaksim/node/internal/trace"
)

// An Observer is told what happens, in order of time. Aggregators count from 0.
// A request belongs to the EV's home, and an attempt to the aggregator tried.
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
	// Busy and Queued give a level that holds until the next call.
	Busy(at time.Duration, aggregator int, cores float64)
	Queued(at time.Duration, aggregator int, jobs int)
	// Waited gives one attempt's total time in the queue.
	Waited(aggregator int, wait time.Duration)
}

// A DetailObserver is an Observer that is also told of connections, services,
// messages and recovery.
type DetailObserver interface {
	Observer
	// Ended follows Succeeded or Failed with the request's planned start. The latency
	// of a failure is negative.
	Ended(planned, latency time.Duration)
	// Connections gives how many an aggregator has open, until the next call.
	Connections(at time.Duration, aggregator, open int)
	// Online says that one charger more, or one fewer, is connected and booted.
	Online(at time.Duration, change int)

	// ServiceLoad gives the calls that hold a place and those that wait, until the
	// next call. ServiceWaited gives one call's wait, and whether it got a place.
	ServiceLoad(at time.Duration, service, busy, queued int)
	ServiceWaited(service int, wait time.Duration, served bool)

	// A message that is due is later answered, or else it is lost.
	MessageDue(at time.Duration, message int)
	MessageAnswered(at time.Duration, message int, latency time.Duration)

	// Struck adds to the EVs that have to come back after an event, and Recovered says
	// how long after its end one of them did.
	Struck(event, evs int)
	Recovered(event int, after time.Duration)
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

// A fullObserver is told all that there is to tell, as a results.Recorder is.
type fullObserver interface {
	DetailObserver
	trace.Observer

	// Returning follows Requested if the request is a return, after an outage or a lost
	// connection. Returned then comes in place of Ended.
	Returning(at time.Duration)
	Returned(planned, latency time.Duration)
	// A message has failed if an aggregator that was up refused it or answered too late.
	// MessageRetried follows MessageAnswered for one that had failed before.
	MessageFailed(message int)
	MessageRetried(message int)
	// A spell offline ends when the charger is back, or when it no longer needs to be.
	WentOffline(at time.Duration)
	OfflineEnded(at, length time.Duration, back bool)
	// Left says that an EV that was struck left before its charger was back.
	Left(event int, after time.Duration)
	// PoolBusy gives the places in use at one aggregator, where each has a pool of its own.
	PoolBusy(at time.Duration, service, aggregator, busy int)
}

// completed returns an observer that drops what o is not to be told.
func completed(o Observer) fullObserver {
	switch o := o.(type) {
	case fullObserver:
		return o
	case DetailObserver:
		return onlyDetail{o}
	}
	return onlyDetail{withoutDetail{o}}
}

// onlyDetail drops what a DetailObserver is not told.
type onlyDetail struct{ DetailObserver }

func (o onlyDetail) Returned(planned, latency time.Duration) { o.Ended(planned, latency) }
func (o onlyDetail) Left(event int, _ time.Duration)         { o.Struck(event, -1) }

func (onlyDetail) Follows(uint32) bool                               { return false }
func (onlyDetail) Traced(time.Duration, uint32, int, string, string) {}
func (onlyDetail) Returning(time.Duration)                           {}
func (onlyDetail) MessageFailed(int)                                 {}
func (onlyDetail) MessageRetried(int)                                {}
func (onlyDetail) WentOffline(time.Duration)                         {}
func (onlyDetail) OfflineEnded(_, _ time.Duration, _ bool)           {}
func (onlyDetail) PoolBusy(time.Duration, int, int, int)             {}
