// Package observe declares all that the nodes report of a run.
package observe

import "time"

// LongWait is the shortest wait that an Observer is told of as Awaited.
const LongWait = time.Second

// An Observer is told what happens, in order of time. Aggregators count from 0. A request
// belongs to the EV's home, and an attempt to the aggregator tried.
type Observer interface {
	Requested(at time.Duration, home int)
	Succeeded(at time.Duration, home int, latency time.Duration)
	Failed(at time.Duration, home int)
	// Ended follows Succeeded or Failed with the request's planned start. The latency
	// of a failure is negative.
	Ended(planned, latency time.Duration)
	// Returning follows Requested if the request is a return, after an outage or a lost
	// connection. Returned then comes in place of Ended.
	Returning(at time.Duration)
	Returned(planned, latency time.Duration)
	// FailedAtLimit follows the failure of a request whose last attempt a limit refused or held up.
	FailedAtLimit(planned time.Duration)
	// Awaited gives a wait for a request or a message, once it is over and if it lasted LongWait or more.
	// It begins after whatever an outage or the link cost the client. One that never ended lasts for ever.
	Awaited(from, to time.Duration)

	Attempted(at time.Duration, aggregator int)
	TimedOut(at time.Duration, aggregator int)
	Rejected(at time.Duration, aggregator int)
	Redirected(at time.Duration, aggregator int)
	Broken(at time.Duration, aggregator int)

	// Busy, Queued and Connections give a level that holds until the next call.
	Busy(at time.Duration, aggregator int, cores float64)
	Queued(at time.Duration, aggregator int, jobs int)
	Connections(at time.Duration, aggregator, open int)
	// Waited gives one attempt's total time in the queue.
	Waited(aggregator int, wait time.Duration)

	// ServiceLoad gives the calls that hold a place and those that wait, and PoolBusy the places
	// in use at one aggregator, where each has a pool of its own.
	ServiceLoad(at time.Duration, service, busy, queued int)
	PoolBusy(at time.Duration, service, aggregator, busy int)
	// ServiceWaited gives one call's wait, and whether it got a place.
	ServiceWaited(service int, wait time.Duration, served bool)

	// A message that is due is later answered, or else it is lost. It has failed if an aggregator
	// that was up refused it or answered too late. MessageRetried follows MessageAnswered for one
	// that had failed before.
	MessageDue(at time.Duration, message int)
	MessageAnswered(at time.Duration, message int, latency time.Duration)
	MessageFailed(message int)
	MessageRetried(message int)

	// Online says that one charger more, or one fewer, is connected and booted. A spell
	// offline ends when the charger is back, or when it no longer needs to be.
	Online(at time.Duration, change int)
	WentOffline(at time.Duration)
	OfflineEnded(at, length time.Duration, back bool)
	// ShutOut gives the chargers that have tried in vain to connect, outside an outage, when the workload
	// ends, and all that then want a connection.
	ShutOut(chargers, of int)

	// Struck adds to the EVs that have to come back after an event. Recovered says how long
	// after its end one of them did, and Left that one left before its charger was back.
	Struck(event, evs int)
	Recovered(event int, after time.Duration)
	Left(event int, after time.Duration)
	// BackEarly follows Recovered for a charger that was back before the event's end, with its time offline.
	BackEarly(event int, offline time.Duration)
	// Relapsed takes back a Recovered, since overload has dropped the charger again.
	Relapsed(event int, after time.Duration)

	// Follows chooses the EVs of whose events Traced is told.
	Follows(ev uint32) bool
	Traced(at time.Duration, ev uint32, aggregator int, event, detail string)
}

// Time writes a duration for the detail of a traced event.
func Time(d time.Duration) string { return d.Round(time.Microsecond).String() }
