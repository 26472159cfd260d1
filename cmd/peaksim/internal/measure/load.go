package measure

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"sync"
	"sync/atomic"
	"time"

	"gonum.org/v1/gonum/stat"

	"github.com/peaksim/peaksim/internal/target"
)

// A round is a spell of closed-loop load, from an idle server to an idle server.
// All the work that it asks for is done within it, so none is miscounted.
type round struct {
	attempts          attempts
	count, inFlight   int
	elapsed           time.Duration
	latency           time.Duration // summed
	server, generator usage
	err               error // the first failure, which ends the round

	late    bool // the server went on working after its last answer
	dropped bool // TCP had to repeat a SYN
	level   bool // more in flight would not have raised the rate
	capped  bool // the server refused more than this
}

// A load says how a round goes. It ends when count tasks have begun, or length has passed.
type load struct {
	do              task
	chargers        []int
	repeat          bool // a charger keeps at the task. Otherwise each does it once
	inFlight, count int
	length          time.Duration
}

func (m *measurer) play(ctx context.Context, l load) round {
	r := round{inFlight: min(l.inFlight, l.count, len(l.chargers))}
	if !l.repeat {
		l.count = min(l.count, len(l.chargers))
	}
	var mu sync.Mutex
	var next atomic.Int64
	var workers sync.WaitGroup
	next.Store(int64(r.inFlight))
	server, generator := m.Server.read(), readSelf()
	start := time.Now()
	for worker := range r.inFlight {
		workers.Go(func() {
			for n := worker; n < l.count; n = int(next.Add(1)) - 1 {
				charger := l.chargers[worker]
				if !l.repeat {
					charger = l.chargers[n]
				}
				a := try(ctx, charger, target.Patience, l.do)
				mu.Lock()
				r.add(a)
				over := r.err != nil || r.count >= 3 && time.Since(start) > l.length
				mu.Unlock()
				if over {
					return
				}
			}
		})
	}
	workers.Wait()
	r.elapsed = time.Since(start)
	r.generator, r.server = readSelf().since(generator), m.Server.read().since(server)
	// A server that answers first and works later can keep up no higher rate than it works at.
	if busy, stalled := m.drain(ctx); stalled {
		r.err = cmp.Or(r.err, errStalled)
	} else if busy > max(250*time.Millisecond, r.elapsed/4) {
		r.elapsed, r.server, r.late = r.elapsed+busy, m.Server.read().since(server), true
	}
	return r
}

func (r *round) add(a attempt) {
	r.attempts = append(r.attempts, a)
	if a.err == nil {
		r.count++
		r.latency += a.took()
	} else if r.err == nil || !isOverload(a.err) {
		r.err = a.err
	}
}

func (r round) perSecond() float64 { return float64(r.count) / r.elapsed.Seconds() }

// queued reports whether operations waited for each other.
func (r round) queued(unloadedMS float64) bool {
	return r.count > 0 && millis(r.latency)/float64(r.count) > 2*unloadedMS
}

// A search looks for the load that saturates the server with one kind of work.
type search struct {
	name    string
	alone   round
	ceiling int // the most in flight
	// play makes a round, or reports false if no more may be sent.
	play func(inFlight int) (round, bool)
}

// saturate raises the load until work queues, and lowers it if the server fails some. Unless
// the cause of a queue is plain, a round at another load must give the same rate.
func (m *measurer) saturate(ctx context.Context, s search) (round, error) {
	const mostRounds, sameRate = 8, 1.15
	best, unloadedMS, capped, stalled := s.alone, s.alone.unloaded().mean(), false, false
	// That saturates most servers, yet drains within two seconds on one that does a single thing at a time.
	inFlight := min(int(min(max(2000/unloadedMS, 4), 200)), s.ceiling)
	for range mostRounds {
		r, ok := s.play(inFlight)
		switch {
		case !ok:
			return best, ctx.Err()
		case r.err != nil && (!isOverload(r.err) || ctx.Err() != nil):
			return r, fmt.Errorf("measuring %s with %d at once: %w", s.name, r.inFlight, r.err)
		case errors.Is(r.err, target.ErrHeld) && m.server.LengthenRest():
			continue
		case r.err != nil || r.dropped && inFlight > 1: // either leaves the server idle, so the round says nothing of its rate
			if r.err != nil && !capped {
				m.warnf("with %d at once, %s; so the figure for %s is from fewer", r.inFlight, describe(r.err), s.name)
			}
			if best.capped = true; isStall(r.err) && (stalled || r.inFlight == 1) {
				return best, nil
			}
			if inFlight = max(1, r.inFlight/3); isStall(r.err) {
				inFlight, stalled = max(1, r.inFlight/10), true
			}
			s.ceiling, capped = inFlight, true
			continue
		}
		r.capped = capped
		queued, atCeiling := r.queued(unloadedMS), r.inFlight < inFlight || inFlight >= s.ceiling
		r.level = queued && (m.Server != nil && r.mostlyIdle() || best.queued(unloadedMS) && r.perSecond() < sameRate*best.perSecond())
		plain := r.level || r.generator.saturated(r.elapsed) || m.Server != nil && r.server.saturated(r.elapsed)
		if queued && !plain && atCeiling && !best.queued(unloadedMS) {
			half, ok := s.play(max(1, r.inFlight/2))
			r.level = ok && half.err == nil && r.perSecond() < sameRate*half.perSecond()
		}
		if best = r; queued && plain || atCeiling {
			break
		}
		if inFlight *= 2; !queued {
			inFlight *= 2
		}
		inFlight = min(inFlight, s.ceiling)
	}
	return best, nil
}

// mostlyIdle reports whether the server and the generator had time to spare, even if they only worked by turns.
func (r round) mostlyIdle() bool {
	return r.server.busy(r.elapsed)+r.generator.busy(r.elapsed) < 0.5
}

// observe joins rounds into an Operation. Each round has networkMS in which the
// server had nothing to do.
func (m *measurer) observe(name string, alone latencies, rounds []round, networkMS float64) Operation {
	all := round{inFlight: rounds[0].inFlight, level: rounds[0].level, capped: rounds[0].capped}
	for _, r := range rounds {
		all.count += r.count
		all.elapsed += r.elapsed - min(duration(networkMS), r.elapsed/2)
		all.latency += r.latency
		all.late = all.late || r.late
		all.server.add(r.server)
		all.generator.add(r.generator)
	}
	all.elapsed = max(all.elapsed, time.Microsecond)
	o := Operation{
		Name: name, UnloadedMS: alone.mean(), Variable: alone.variable(), Late: all.late,
		Count: all.count, InFlight: all.inFlight, PerSecond: float64(all.count) / all.elapsed.Seconds(),
		LoadedMS: millis(all.latency) / float64(all.count), GeneratorCores: all.generator.cores(all.elapsed),
	}
	if m.Server != nil {
		o.ServerCores = new(all.server.cores(all.elapsed))
		m.result.CPUsAllowed = all.server.cpus
	}
	o.Limit = all.limit(m.Server != nil, o.UnloadedMS)
	return o
}

// limit names what held the round's rate down.
func (r round) limit(readCPU bool, unloadedMS float64) Limit {
	switch {
	case readCPU && r.server.saturated(r.elapsed) && r.server.starved(r.elapsed):
		return SharedCPU
	case readCPU && r.server.saturated(r.elapsed):
		return ServerCPU
	case r.generator.saturated(r.elapsed):
		return Generator
	case r.capped && (!r.queued(unloadedMS) || !r.level):
		return Refusals
	case !r.queued(unloadedMS) || !r.level:
		return TooFew
	case readCPU && r.server.busy(r.elapsed) > nearlyFull:
		return Unclear
	case r.generator.busy(r.elapsed) > nearlyFull:
		return Generator
	case readCPU:
		return Waiting
	}
	return Server
}

// latencies are in milliseconds, and in order.
type latencies []float64

func (r round) unloaded() latencies { return r.attempts.where(attempt.succeeded).latencies() }

func (l latencies) quantile(q float64) float64 { return stat.Quantile(q, stat.Empirical, l, nil) }

// variable compares the interquartile range with the median. An exponential's ratio is 1.58.
func (l latencies) variable() bool { return l.quantile(0.75)-l.quantile(0.25) > 0.8*l.quantile(0.5) }

// mean clips what lies far outside the distribution, such as a pause of either machine.
func (l latencies) mean() float64 {
	fence := l.quantile(0.75) + 3*(l.quantile(0.75)-l.quantile(0.25))
	var sum float64
	for _, ms := range l {
		sum += min(ms, fence)
	}
	return sum / float64(len(l))
}

func millis(d time.Duration) float64    { return float64(d) / float64(time.Millisecond) }
func duration(ms float64) time.Duration { return time.Duration(ms * float64(time.Millisecond)) }
