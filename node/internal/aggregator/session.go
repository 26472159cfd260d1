package aggregator

import (
	"time"

	"github.com/peaksim/peaksim/internal/limit"
	"github.com/peaksim/peaksim/node/internal/wire"
)

// An End is a network's side of a session.
type End interface {
	// Work does the cryptography of one of the aggregator's steps.
	Work(step int) (ok bool)
	// Reset ends the connection, as TCP's RST does.
	Reset()
	// Release says that the aggregator has closed the session.
	Release()
}

// A Replier takes the reply to one message.
type Replier interface{ Reply(s wire.Signal) }

// A phase is how far a session has come.
type phase uint8

const (
	unaccepted  phase = iota // its first message has not been taken
	handshaking              // from here on it counts among the aggregator's connections
	held                     // the handshake is over, and messages follow
	closed
)

// A Session is the aggregator's side of a connection.
type Session struct {
	wire.Opening
	end        End
	aggregator *Aggregator
	lastHeard  time.Duration // the latest message or reply on a held connection
	setUp      blame         // the handshake's delay, on a held connection
	jobs       uint32        // so far
	active     uint32        // jobs under way
	boot       uint32
	phase      phase
	step       uint8 // the aggregator's current one; 0 before the first
	resends    uint8 // of a SYN that was dropped, or of the first message after it
	syn        synFate
	gone       bool // the EV has hung up, or been cut off
	turnedAway bool // by the listen backlog or by max_connections, in its handshake
	traced     bool
	own        job // the handshake's, and then each message's that comes while it is free
}

// Attach prepares a session that is zero for its first message.
func (a *Aggregator) Attach(s *Session, o wire.Opening, end End) {
	s.Opening, s.end, s.aggregator, s.own.session, s.boot = o, end, a, s, a.boots
	s.traced = !a.cluster.Untraced && !o.Replay && a.cluster.Observer.Follows(o.EV)
}

// Hold makes an attached session one whose handshake was done before the run.
func (s *Session) Hold() {
	s.accept()
	s.hold(true)
}

// Held reports whether the handshake is over and the connection kept.
func (s *Session) Held() bool { return s.phase == held }

// Cause says why the session has ended, or why it has not replied.
func (s *Session) Cause() wire.Cause {
	switch a := s.aggregator; {
	case a.down || s.boot != a.boots:
		return wire.Outage
	case s.active > 0 || s.turnedAway:
		return wire.Limit
	}
	return wire.Other
}

// Closed reports whether the aggregator takes no more of the session's messages.
func (s *Session) Closed() bool { return s.phase == closed }

// Done reports whether the aggregator has finished with the session, whose memory may
// then serve another.
func (s *Session) Done() bool { return s.phase == closed && s.active == 0 }

// Receive takes the session's next message: the scheme's, or on a held connection the
// one of that number.
func (s *Session) Receive(message uint8, to Replier) {
	a, c := s.aggregator, s.aggregator.cluster
	switch {
	case s.phase == closed:
	case s.phase != held && s.active > 0: // sent out of turn
		s.HangUp()
	case a.down:
		s.abandon(a.resets)
	case s.phase == unaccepted:
		s.open(to)
	case s.boot != a.boots:
		s.abandon(a.resets || s.phase == held)
	case s.phase == handshaking:
		s.step += 2
		s.begin(a.stepJobs[s.step], s.step, 0, to)
	default:
		s.lastHeard = c.Clock.Now()
		if message != c.boot || message == wire.Authorize || !s.putOff(to) {
			s.begin(a.messageJobs[message], 0, message, to)
		}
	}
}

// putOff tells a boot to come back later, if admission control says so.
func (s *Session) putOff(to Replier) bool {
	c := s.aggregator.cluster
	cause, putOff := s.aggregator.putsOffBoot()
	if putOff {
		s.jobs++
		wait := c.Backend.Admission.Interval + time.Duration(c.costs.With(s.ID).With(uint64(s.jobs)).Uniform()*float64(c.Backend.Admission.Spread))
		c.charge(c.boot, blame{wait, cause})
		if cause == limit.Admission { // a quicker handshake would only have been put off sooner
			c.recharge(s.setUp, cause)
			s.setUp = blame{}
		}
		to.Reply(wire.Signal{Kind: wire.Later, Time: wait})
	}
	return putOff
}

// open takes a connection's first message.
func (s *Session) open(to Replier) {
	a, c := s.aggregator, s.aggregator.cluster
	switch {
	case s.Late:
		s.abandon(true)
	case s.syn == synDropped || a.backlogFull():
		s.drop(to)
	case a.Full():
		c.Totals.OverLimit++
		s.turnedAway = true
		s.trace("dial reset", limit.MaxConnections.Name(nil))
		cause := limit.MaxConnections
		if c.Held == nil && 2*a.waiting() > a.connections { // it is the queue that takes them up
			cause = a.longestQueue(cause)
		}
		s.charge(0, blame{c.RefusalCost, cause})
		s.abandon(true)
	default:
		s.accept()
		s.step = 1
		if a.gossip == nil || !s.redirected(to) {
			s.begin(a.stepJobs[1], 1, 0, to)
		}
	}
}

// redirected sends the EV to a neighbour, if the gossip says so.
func (s *Session) redirected(to Replier) bool {
	target, ok := s.aggregator.gossip.redirect(s)
	if ok {
		s.replyAndClose(wire.Signal{Kind: wire.Redirected, Target: int32(target)}, to)
	}
	return ok
}

func (s *Session) accept() {
	a := s.aggregator
	s.phase, s.boot = handshaking, a.boots
	a.connections++
	a.reportConnections()
}

// awaitNext resets the connection unless the EV's next message comes in time.
func (s *Session) awaitNext() {
	c, step := s.aggregator.cluster, s.step
	if c.Backend.Timeout == 0 {
		return
	}
	s.after(c.Backend.Timeout+time.Nanosecond, func() { // a message at the very deadline is in time
		if s.step == step && s.boot == s.aggregator.boots {
			s.abandon(true)
		}
	})
}

// HangUp says that the EV has closed the connection. Its jobs go on.
func (s *Session) HangUp() {
	s.gone = true
	if s.active == 0 {
		s.close()
	}
}

func (s *Session) replyAndClose(reply wire.Signal, to Replier) {
	if !s.gone {
		to.Reply(reply)
	}
	s.close()
}

// abandon ends the session with a reset, or else without a word.
func (s *Session) abandon(reset bool) {
	if reset && !s.gone && s.phase != closed {
		s.end.Reset()
	}
	s.gone = true
	s.close()
}

func (s *Session) close() {
	if s.phase == closed {
		return
	}
	if a := s.aggregator; s.phase != unaccepted && s.boot == a.boots {
		a.connections--
		a.reportConnections()
	}
	s.phase = closed
	if s.active == 0 {
		s.own.reportWait()
	}
	s.end.Release()
}

func (s *Session) charge(message uint8, b blame) {
	if b.delay > 0 && !s.Replay {
		s.aggregator.cluster.charge(message, b)
	}
}

func (s *Session) trace(event, detail string) {
	if s.traced {
		s.tell(event, detail)
	}
}

// tell stands apart so that trace is inlined.
//
//go:noinline
func (s *Session) tell(event, detail string) {
	c := s.aggregator.cluster
	c.Observer.Traced(c.Clock.Now(), s.EV, s.aggregator.index, event, detail)
}
