package measure

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/peaksim/peaksim/internal/target"
)

// probe takes one charger through its boot, so that a wrong setting ends the
// measurement before any load is sent.
func (m *measurer) probe(ctx context.Context) error {
	m.dialsLeft.Add(-1)
	m.idleCores = m.glance(ctx)
	c, reply, err := m.server.Probe(ctx)
	if err != nil {
		return fmt.Errorf("connecting to %s: %w", m.server, err)
	}
	m.conns[0], m.probeTime = c, c.OpeningTime()
	m.result.Version, m.result.RoundTripMS, m.result.HeartbeatS = c.Version(), millis(c.TCPTime()), reply.Interval.Seconds()
	if address, local := c.LocalServer(); local {
		m.result.Socket = readSocket(address)
	}
	m.start = time.Now() // a first boot may have been Pending for a minute
	return nil
}

// measureHandshakes times connections without their boot.
func (m *measurer) measureHandshakes(ctx context.Context) error {
	size := m.result.DialLimit.allowance(len(m.fleet))
	o, err := m.connections(ctx, series{
		name: "handshake", do: m.handshake, size: size, ceiling: size, rounds: 1, reserve: dialsEach / 4, length: m.share(handshakeShare),
	})
	if m.server.Pongs() {
		o.UnloadedMS = max(o.UnloadedMS-m.result.RoundTripMS, o.UnloadedMS/2)
	}
	m.result.Handshake = &o
	return err
}

// measureConnections keeps within the limits that the earlier steps found, and leaves chargers connected for the calls.
func (m *measurer) measureConnections(ctx context.Context) (err error) {
	s := series{name: "connection", do: m.connect, size: m.result.DialLimit.allowance(len(m.fleet)), rounds: 10}
	if a := m.result.Admission; a != nil {
		s.size = a.Rate.allowance(s.size)
	}
	s.ceiling, s.length = min(s.size, cmp.Or(m.mostBooting, s.size)), max(m.share(1-callsShare)-time.Since(m.start), m.Length/3)
	m.result.Connection, err = m.connections(ctx, s)
	return err
}

// allowance returns how many of some chargers may come at once, after a second's rest. The limit may be nil.
func (l *RateLimit) allowance(chargers int) int {
	if l == nil {
		return chargers
	}
	return min(chargers, max(1, int(0.8*min(l.PerSecond, float64(l.Burst)))))
}

// A series is rounds of a task that leaves a charger connected.
type series struct {
	name    string
	do      task
	size    int // the most chargers in a round
	ceiling int // the most in flight
	rounds  int // the most that count
	reserve int // connections of each charger that are kept for later steps
	length  time.Duration
}

// connections times the task alone, and then in rounds in which the whole fleet connects.
func (m *measurer) connections(ctx context.Context, s series) (Operation, error) {
	start, limited := time.Now(), s.ceiling < len(m.fleet)
	play := func(inFlight, count int, length time.Duration) round {
		if err := m.rest(ctx); err != nil {
			return round{err: err}
		}
		r := m.play(ctx, load{do: s.do, chargers: m.fleet, inFlight: inFlight, count: count, length: length})
		r.dropped = m.noteDrops(r.attempts)
		return r
	}
	var alone round
	for tries := 1; alone.count == 0; tries++ {
		alone = play(1, min(s.size, 100), m.share(unloadedShare))
		if errors.Is(alone.err, target.ErrHeld) && m.server.LengthenRest() {
			alone.count = 0
		} else if alone.err != nil && (!isOverload(alone.err) || alone.count == 0 && tries >= mostTries) {
			return Operation{}, fmt.Errorf("measuring one %s at a time: %w", s.name, alone.err)
		}
	}
	m.noteRoundTrip()

	spare := func() bool { return m.dialsLeft.Load() > int64((s.reserve+5)*len(m.fleet)) }
	first, err := m.saturate(ctx, search{name: s.name, alone: alone, ceiling: s.ceiling, play: func(inFlight int) (round, bool) {
		if !spare() {
			return round{}, false
		}
		return play(inFlight, s.size, s.length/3), true
	}})
	if err != nil {
		return Operation{}, err
	}
	first.capped = first.capped || limited
	rounds := []round{first}
	for len(rounds) < s.rounds && time.Since(start) < s.length && spare() {
		r := play(first.inFlight, s.size, s.length/3)
		if r.err != nil && !isOverload(r.err) {
			return Operation{}, fmt.Errorf("measuring %s with %d at once: %w", s.name, r.inFlight, r.err)
		}
		if isStall(r.err) {
			break
		}
		if r.level, r.capped = first.level, first.capped; r.err == nil && !r.dropped {
			rounds = append(rounds, r)
		}
	}
	if len(rounds) >= 3 {
		rounds = rounds[1:] // the server may still have been compiling or filling its pools
		m.warnIfUnsteady(s.name, rounds)
	}
	// The first job reaches the server after one and a half round trips, and the last answer takes half.
	return m.observe(s.name, alone.unloaded(), rounds, 2*m.result.RoundTripMS), nil
}

// noteRoundTrip takes the first quartile of TCP's handshakes, which the server's process has no part in.
func (m *measurer) noteRoundTrip() {
	var l latencies
	for _, charger := range m.open() {
		l = append(l, millis(m.conns[charger].TCPTime()))
	}
	if slices.Sort(l); len(l) > 0 {
		m.result.RoundTripMS = l.quantile(0.25)
	}
}

func (m *measurer) warnIfUnsteady(name string, rounds []round) {
	var rates []float64
	for _, r := range rounds {
		rates = append(rates, r.perSecond())
	}
	if low, high := slices.Min(rates), slices.Max(rates); high > 1.5*low {
		m.warnf("the rate of %ss varied from %.0f to %.0f a second between rounds; "+
			"measure again on quieter machines, or with a longer --time", name, low, high)
	}
}
