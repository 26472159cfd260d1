package aggregator

import (
	"time"

	"github.com/peaksim/peaksim/internal/clock"
)

// TCP says what becomes of a dial that finds the listen backlog full.
type TCP struct {
	LinearResends int // of a SYN, a second apart, before the waits double
	// SynCookies lets a SYN through whenever the backlog has room, though that may be gone
	// when the EV's first message comes.
	SynCookies bool
	RoundTrip  time.Duration
}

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
	return a.running == a.Cores && a.unaccepted >= a.cluster.ListenBacklog
}

// Dialled says that the EV has just sent its SYN.
func (s *Session) Dialled() {
	if c := s.aggregator.cluster; c.SynCookies {
		s.after(c.RoundTrip/2, s.takeSyn)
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
	*c.count.DialsDropped++
	s.trace("dial dropped", "listen_backlog")
	wait := s.resendWait()
	if wait > longestResend {
		s.abandon(true)
		return
	}
	s.resends++
	if c.SynCookies {
		late := c.timers.With(s.ID).With(uint64(s.syn)).With(uint64(s.resends)).Uniform()
		wait += time.Duration(late * timerSlack * float64(wait))
		if s.syn != synAnswered {
			s.after(max(0, wait-c.RoundTrip), s.takeSyn)
		}
	}
	s.charge(0, blame{wait, ListenBacklog})
	s.after(wait, func() { s.Receive(0, to) })
}

// resendWait follows RFC 6298. A first message is probed for once before its waits double.
func (s *Session) resendWait() time.Duration {
	c := s.aggregator.cluster
	if s.syn == synAnswered {
		return (c.RoundTrip + max(2*c.RoundTrip, leastResend)) << max(0, int(s.resends)-1)
	}
	return firstSynWait << max(0, int(s.resends)-c.LinearResends)
}

// after does something later, unless the session's memory serves another by then.
func (s *Session) after(d time.Duration, do func()) {
	id := s.ID
	s.aggregator.cluster.clock.After(d, clock.Func(func() {
		if s.ID == id {
			do()
		}
	}))
}
