package main

import (
	"context"
	"fmt"
	"os"
	"os/signal"
	"sync/atomic"
	"syscall"
	"time"

	"github.com/peaksim/peaksim/internal/atomicfile"
)

// grace is how long a command has to stop and save what it has.
const grace = 3500 * time.Millisecond

// sameRequest is how long after the first signal others only repeat it. One request to stop
// often comes twice: timeout(1) signals the command, and then its process group.
const sameRequest = 250 * time.Millisecond

// loadsServer is set by a command that connects chargers to a real server. Cutting it short would
// leave transactions open there, and hanging up all at once crashes some servers.
var loadsServer atomic.Bool

// stopOnSignal returns a context that ends at SIGINT or SIGTERM. If the command is still
// running after the grace, or at a later signal, the process exits with its files as they were.
func stopOnSignal() context.Context {
	ctx, cancel := context.WithCancel(context.Background())
	signals := make(chan os.Signal, 2)
	signal.Notify(signals, os.Interrupt, syscall.SIGTERM)
	go func() {
		<-signals
		cancel()
		awaitGrace(signals)
		signal.Stop(signals)
		atomicfile.Abandon()
		time.AfterFunc(100*time.Millisecond, func() { os.Exit(exitInterrupted) }) // should nobody read the message
		fmt.Fprintln(os.Stderr, "\npeaksim: interrupted; what was not yet saved is lost")
		os.Exit(exitInterrupted)
	}()
	return ctx
}

// awaitGrace, called at the first signal, returns when the command may take no longer.
func awaitGrace(signals <-chan os.Signal) {
	over := time.After(grace)
	// Repeats are dropped afterwards, not timed as they are read, which on a busy machine may be late.
	time.Sleep(sameRequest)
	for len(signals) > 0 {
		<-signals
	}
	select {
	case <-signals:
	case <-over:
		if loadsServer.Load() {
			fmt.Fprintln(os.Stderr, "\npeaksim: the chargers are still leaving the server; Ctrl-C again does not wait for that")
			<-signals
		}
	}
}
