// Package bubble runs ordinary concurrent code in virtual time.
//
// It uses testing/synctest outside a test, which that package does not intend.
// All such use is kept here, and the command's tests exercise it in a built
// binary.
package bubble

import (
	"crypto/fips140"
	"errors"
	"fmt"
	"testing"
	"testing/synctest"
	"time"
)

// Run calls f in a bubble of its own, where time stands still until every
// goroutine is blocked, and then jumps to the next timer. It returns once all
// that f started has ended; goroutines blocked for good are an error.
//
// Code in a bubble must not hold a contended mutex across a sleep, nor wait on
// a channel made outside: either stops the time for ever.
func Run(f func()) (err error) {
	defer func() {
		if p := recover(); p != nil {
			err = fmt.Errorf("virtual time: %v", p)
		}
	}()
	// synctest uses the T only as the parent of its own.
	synctest.Test(new(testing.T), func(*testing.T) { f() })
	return nil
}

// Settle blocks until every other goroutine in the caller's bubble is blocked.
func Settle() { synctest.Wait() }

// Sweep frees the timers that have been stopped in the caller's bubble, as its time
// next moves on. Outside a bubble the runtime does so by itself. Inside one it keeps
// each timer, and all that it refers to, until it would have been due, or until some
// other timer has been brought forward.
func Sweep() { time.AfterFunc(time.Hour, func() {}).Reset(time.Nanosecond) }

// Check reports whether virtual time works in this build and process. A later
// Go may stop testing/synctest from being used outside a test.
func Check() error {
	if fips140.Enabled() {
		return errors.New("in FIPS 140 mode Go draws its entropy from the clock, and panics if that stands still")
	}
	return check(Run)
}

func check(run func(func()) error) error {
	done := make(chan error, 1)
	go func() {
		err := errors.New("it ended its goroutine")
		defer func() { done <- err }()
		var slept time.Duration
		err = run(func() {
			start := time.Now()
			time.Sleep(time.Hour)
			Settle()
			slept = time.Since(start)
		})
		if err == nil && slept != time.Hour {
			err = fmt.Errorf("an hour's sleep took %v", slept)
		}
	}()
	select {
	case err := <-done:
		return err
	case <-time.After(30 * time.Second):
		return errors.New("its clock does not jump")
	}
}
