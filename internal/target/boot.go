package target

import (
	"context"
	"errors"
	"fmt"
	"time"
)

const (
	// Patience is the longest wait for an answer, where no workload gives one.
	Patience = 30 * time.Second
	// LongestPending is how long in all a charger waits to be accepted, where no workload says.
	LongestPending = 2 * time.Minute
	// ownInterval is the wait before another boot, if the server names none.
	ownInterval = 10 * time.Second
)

// ErrSilent is a server that gave no answer within Patience.
var ErrSilent = fmt.Errorf("the server gave no answer within %v", Patience)

// Register boots until the server accepts the charger. After a Pending it stays connected,
// and waits for the interval. It gives up at a Rejected, or if that would pass any deadline.
// pending hears of each Pending.
func (c *Conn) Register(ctx context.Context, deadline time.Time, pending func(Reply)) (Reply, error) {
	for {
		if err := c.awaitInterval(ctx); err != nil {
			return Reply{}, err
		}
		reply, err := patiently(ctx, func(ctx context.Context) (Reply, error) { return c.Call(ctx, Boot) })
		if err != nil || reply.Accepted {
			return reply, err
		}
		if reply.Status != "Pending" || !deadline.IsZero() && time.Until(deadline) < reply.Interval {
			return reply, &BootError{c.charger.id, reply}
		}
		pending(reply)
	}
}

// awaitInterval waits until the charger may boot again.
func (c *Conn) awaitInterval(ctx context.Context) error {
	c.charger.mu.Lock()
	wait := time.Until(c.charger.bootAt)
	c.charger.mu.Unlock()
	if wait > 0 {
		select {
		case <-time.After(wait):
		case <-ctx.Done():
		case <-c.done:
			return c.err
		}
	}
	return ctx.Err()
}

// Pings says how a charger keeps its connection. With no Period it sends none. With no
// Timeout no pong is late.
type Pings struct{ Period, Timeout time.Duration }

// DefaultPings are for a charger that has no workload. The period is EVerest's.
var DefaultPings = Pings{Period: 10 * time.Second}

// Connect dials and registers a charger outside a run's own retries. It tries again if the server
// still holds the id, or says when to. waiting, which may be nil, is called before each wait.
func (s *Server) Connect(ctx context.Context, number int, p Pings, waiting func()) (*Conn, Reply, error) {
	if waiting == nil {
		waiting = func() {}
	}
	deadline := time.Now().Add(LongestPending)
	if limit, ok := ctx.Deadline(); ok && limit.Before(deadline) {
		deadline = limit
	}
	for wait := firstRest; ; wait *= 2 {
		var reply Reply
		c, err := patiently(ctx, func(ctx context.Context) (*Conn, error) { return s.Dial(ctx, number) })
		if err == nil && s.SpeaksOCPP() {
			c.KeepAlive(p)
			if reply, err = c.Register(ctx, deadline, func(Reply) { waiting() }); err != nil {
				c.HangUp()
			}
		}
		if err == nil {
			return c, reply, nil
		}
		retryAt := time.Now().Add(max(wait, RetryAfter(err)))
		if !errors.Is(err, ErrHeld) && RetryAfter(err) == 0 || wait > longestRest || retryAt.After(deadline) {
			return nil, reply, err
		}
		waiting()
		if err := SleepUntil(ctx, retryAt); err != nil {
			return nil, reply, err
		}
	}
}

// patiently gives one dial or call Patience.
func patiently[T any](ctx context.Context, do func(context.Context) (T, error)) (T, error) {
	limited, cancel := context.WithTimeout(ctx, Patience)
	defer cancel()
	result, err := do(limited)
	if errors.Is(err, context.DeadlineExceeded) && ctx.Err() == nil {
		err = ErrSilent
	}
	return result, err
}
