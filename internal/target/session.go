package target

import "time"

// transactionAttempts is how often a start or a stop is sent to a server that fails it,
// as OCPP's TransactionMessageAttempts is.
const transactionAttempts = 3

// A session is a charger's meter and its transaction.
type session struct {
	transaction string   // its id as JSON, or "" if there is none. Under 1.6 the start's answer gives it
	start       string   // the payload of a start that has had no answer, to be sent again as it was
	repeats     []string // ids of further transactions, which a server opened for a start that was sent again
	events      int      // sent in this transaction, for 2.0.1's seqNo
	failures    int      // CALLERRORs in a row, to starts and stops
	abandoned   bool     // the server failed every stop of some transaction
	wattHours   int
}

// open reports whether the server may hold a transaction.
func (s *session) open() bool { return s.transaction != "" || s.start != "" }

// owed returns the call that must be answered before the charger may make this one, or "".
func (ch *charger) owed(a Action) Action {
	ch.mu.Lock()
	defer ch.mu.Unlock()
	switch s := &ch.session; {
	case a != Boot && ch.deferred:
		return Boot
	case a == Stop && s.start != "":
		return Start
	case a == Start && s.start == "" && s.transaction != "":
		return Stop
	}
	return ""
}

// answered notes a CALLRESULT. Under 1.6 a start has a transaction even if its tag is refused.
func (ch *charger) answered(a Action, reply Reply, transaction string) {
	switch s := &ch.session; {
	case a == Boot && reply.Accepted:
		ch.deferred = false
	case a == Boot:
		ch.deferred, ch.bootAt = true, time.Now().Add(reply.Interval)
	case a == Start && s.start != "":
		s.start, s.failures = "", 0
		if transaction != "" {
			s.transaction = transaction
		}
	case a == Start && transaction != "" && transaction != s.transaction:
		s.repeats = append(s.repeats, transaction)
		if s.transaction == "" {
			s.close()
		}
	case a == Stop && s.start == "":
		s.close()
	}
}

// close forgets the transaction. Any repeat of it is next to be stopped.
func (s *session) close() {
	s.transaction, s.failures = "", 0
	if len(s.repeats) > 0 {
		s.transaction, s.repeats = s.repeats[0], s.repeats[1:]
	}
}

// failed notes a CALLERROR, and reports whether the call is not to be sent again.
func (s *session) failed(a Action) (final bool) {
	if a != Start && a != Stop {
		return false
	}
	if a == Start {
		s.start, s.transaction = "", ""
	}
	if s.failures++; s.failures < transactionAttempts {
		return false
	}
	s.abandoned = s.abandoned || s.transaction != ""
	s.close()
	return true
}
