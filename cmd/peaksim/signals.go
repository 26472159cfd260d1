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

// loadsServer is set by a command that connects chargers to a real server. Cutting it short would
// leave transactions open there, and hanging up all at once crashes some servers.
var loadsServer atomic.Bool

// stopOnSignal returns a context that ends at SIGINT or SIGTERM. If the command is still
// running after the grace, or at a second signal, the process exits with its files as they were.
func stopOnSignal() context.Context {
	ctx, cancel := context.WithCancel(context.Background())
	signals := make(chan os.Signal, 2)
	signal.Notify(signals, os.Interrupt, syscall.SIGTERM)
	go func() {
		<-signals
		cancel()
		select {
		case <-signals:
		case <-time.After(grace):
			if loadsServer.Load() {
				fmt.Fprintln(os.Stderr, "\npeaksim: the chargers are still leaving the server; Ctrl-C again does not wait for that")
				<-signals
			}
		}
		signal.Stop(signals)
		atomicfile.Abandon()
		time.AfterFunc(100*time.Millisecond, func() { os.Exit(exitInterrupted) }) // should nobody read the message
		fmt.Fprintln(os.Stderr, "\npeaksim: interrupted; what was not yet saved is lost")
		os.Exit(exitInterrupted)
	}()
	return ctx
}
