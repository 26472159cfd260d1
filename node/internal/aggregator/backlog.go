package aggregator

import (
	"time"

	"github.com/peaksim/peaksim/internal/clock"
	"github.com/peaksim/peaksim/internal/limit"
)

// A synFate is what became of a dial's latest SYN. Without SYN cookies it stays unknown, and
// the backlog acts on the first message alone: resending the one or the other costs the same time.
type synFate uint8

const (
	synUnknown synFate = iota
	synDropped
	synAnswered // the EV takes itself for connected, so it is its first message that TCP resends
)

// These are Linux's.
const (
	firstSynWait  = time.Second
	leastResend   = 200 * time.Millisecond // TCP_RTO_MIN
	longestResend = time.Minute            // by then the dial has failed, or its cookie has expired
	timerSlack    = 1.0 / 16               // the share by which a kernel's timer may be late
)

// backlogFull needs busy cores, since a server falls behind in accepting only then.
func (a *Aggregator) backlogFull() bool {
	return a.running == a.Cores && a.unaccepted >= a.cluster.listenBacklog
}

// Dialled says that the EV has just sent its SYN.
func (s *Session) Dialled() {
	if c := s.aggregator.cluster; c.synCookies {
		s.after(c.Link.Latency, s.takeSyn)
	}
}

func (s *Session) takeSyn() {
	if s.aggregator.backlogFull() {
		s.syn = synDropped
	} else {
		s.syn, s.resends = synAnswered, 0
	}
}

// drop loses the first message, or its SYN, and has TCP send that again.
func (s *Session) drop(to Replier) {
	c := s.aggregator.cluster
	c.Totals.DialsDropped++
	s.turnedAway = true
	s.trace("dial dropped", limit.ListenBacklog.Name(nil))
	wait := s.resendWait()
	if wait > longestResend {
		s.abandon(true)
		return
	}
	s.resends++
	if c.synCookies {
		late := c.timers.With(s.ID).With(uint64(s.syn)).With(uint64(s.resends)).Uniform()
		wait += time.Duration(late * timerSlack * float64(wait))
		if s.syn != synAnswered {
			s.after(max(0, wait-2*c.Link.Latency), s.takeSyn)
		}
	}
	s.charge(0, blame{wait, limit.ListenBacklog})
	s.after(wait, func() { s.Receive(0, to) })
}

// resendWait follows RFC 6298. A first message is probed for once before its waits double.
func (s *Session) resendWait() time.Duration {
	c := s.aggregator.cluster
	if s.syn == synAnswered {
		roundTrip := 2 * c.Link.Latency
		return (roundTrip + max(2*roundTrip, leastResend)) << max(0, int(s.resends)-1)
	}
	return firstSynWait << max(0, int(s.resends)-c.Backend.LinearResends)
}

// after does something later, unless the session's memory serves another by then.
func (s *Session) after(d time.Duration, do func()) {
	id := s.ID
	s.aggregator.cluster.Clock.After(d, clock.Func(func() {
		if s.ID == id {
			do()
		}
	}))
}
