package target

import (
	"context"
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"golang.org/x/sync/errgroup"
)

const (
	// prompt is the longest that a server takes over a call, unless it has stalled.
	prompt = 5 * time.Second
	// Cautiously is how many transactions to start or stop at once on a server that may stall.
	Cautiously = 3

	// LongestLeave bounds Leave's wait for stops, and its wait for the server to finish.
	LongestLeave = time.Minute
)

// Leave stops every transaction, connecting again where it must, and then hangs up. It
// takes no context, since an interrupted run owes the server the same. Its error
// names the chargers whose transactions may still be open.
func (s *Server) Leave() error {
	chargers := s.allChargers()
	crowd := len(chargers) > Scouts
	if crowd {
		s.AwaitAnswer(context.Background())
	}
	if s.stopTransactions(chargers) && crowd && s.stalled.Load() {
		s.AwaitAnswer(context.Background())
	}
	var connected []int
	for number, ch := range chargers {
		if c, _ := ch.state(); c != nil && c.Err() == nil {
			connected = append(connected, number)
		}
	}
	closing, cancel := context.WithTimeout(context.Background(), longestRest+time.Duration(len(chargers))*closingTurn/closingAtOnce)
	defer cancel()
	if len(connected) > Scouts && s.SpeaksOCPP() && len(s.scouts()) == 0 {
		s.Retire(closing, connected[:Scouts])
	}
	for _, number := range connected {
		c, _ := chargers[number].state()
		c.HangUp()
	}
	if s.Settle(closing); crowd { // or the next run might come too soon
		draining, cancel := context.WithTimeout(context.Background(), LongestLeave)
		defer cancel()
		s.Drain(draining)
	}
	var unstopped []string
	for _, number := range slices.Sorted(maps.Keys(chargers)) {
		ch := chargers[number]
		ch.mu.Lock()
		if ch.session.open() || ch.session.abandoned {
			unstopped = append(unstopped, ch.id)
		}
		ch.mu.Unlock()
	}
	if len(unstopped) == 0 {
		return nil
	}
	return fmt.Errorf("%d of the chargers could not stop a transaction, so it may still be open on the server: %s",
		len(unstopped), printable(strings.Join(unstopped, ", ")))
}

// AwaitAnswer waits out a stall, in which hanging up would crash CitrineOS. One connected
// charger sends an Authorize, which needs the database, until that is answered promptly.
func (s *Server) AwaitAnswer(ctx context.Context) {
	const longest = 3 * time.Minute
	ctx, cancel := context.WithTimeout(ctx, longest)
	defer cancel()
	for _, ch := range s.allChargers() {
		c, _ := ch.state()
		if c == nil || !c.heard.Load() || !s.SpeaksOCPP() || ch.owed(Authorize) != "" {
			continue
		}
		for tries := 1; c.Err() == nil; tries++ {
			start := time.Now()
			_, _ = patiently(ctx, func(ctx context.Context) (Reply, error) { return c.Call(ctx, Authorize) })
			// A server that is always slow is left after a few tries.
			if took := time.Since(start); (took < firstRest/2 || took < prompt && tries >= 3) && c.Err() == nil || ctx.Err() != nil {
				return
			}
		}
	}
}

// state returns the charger's latest connection, and whether it has a transaction.
func (ch *charger) state() (conn *Conn, open bool) {
	ch.mu.Lock()
	defer ch.mu.Unlock()
	return ch.conn, ch.session.open()
}

// stopTransactions reports whether there were any.
func (s *Server) stopTransactions(chargers map[int]*charger) (found bool) {
	ctx, cancel := context.WithTimeout(context.Background(), LongestLeave)
	defer cancel()
	var group errgroup.Group
	if group.SetLimit(32); s.stalled.Load() {
		group.SetLimit(Cautiously)
	}
	for number, ch := range chargers {
		if _, open := ch.state(); open {
			found = true
			group.Go(func() error { return s.stopTransaction(ctx, number) })
		}
	}
	_ = group.Wait() // what matters is in the chargers' state
	return found
}

// stopTransaction leaves the charger connected only if it was.
func (s *Server) stopTransaction(ctx context.Context, number int) (err error) {
	ch := s.charger(number)
	c, open := ch.state()
	for tries := 0; open && tries < transactionAttempts && ctx.Err() == nil; tries++ {
		if c.Err() != nil {
			if c, _, err = s.Connect(ctx, number, DefaultPings, nil); err != nil {
				c, _ = ch.state()
			}
			defer c.HangUp()
		}
		if c.Err() == nil {
			_, err = patiently(ctx, func(ctx context.Context) (Reply, error) { return c.Call(ctx, Stop) })
		}
		if _, open = ch.state(); open {
			_ = SleepUntil(ctx, time.Now().Add(time.Second))
		}
	}
	return err
}
