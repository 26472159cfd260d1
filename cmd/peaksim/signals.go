package main

import (
	"context"
	"fmt"
	"os"
	"os/signal"
	"syscall"
	"time"

	"github.com/peaksim/peaksim/internal/atomicfile"
)

// grace is how long a command has to stop and save what it has.
const grace = 3500 * time.Millisecond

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
		}
		signal.Stop(signals)
		atomicfile.Abandon()
		time.AfterFunc(100*time.Millisecond, func() { os.Exit(exitInterrupted) }) // should nobody read the message
		fmt.Fprintln(os.Stderr, "\npeaksim: interrupted; what was not yet saved is lost")
		os.Exit(exitInterrupted)
	}()
	return ctx
}
