// Peaksim simulates the load that a charging peak puts on the aggregators that
// authenticate electric vehicles. Run "peaksim help" for its commands.
package main

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"os"
	"runtime/debug"
	"strings"

	"github.com/spf13/cobra"

	"github.com/peaksim/peaksim/internal/memory"
	"github.com/peaksim/peaksim/internal/target"
	"github.com/peaksim/peaksim/internal/termtext"
	"github.com/peaksim/peaksim/internal/version"
	"github.com/peaksim/peaksim/workloads"
)

// Exit statuses.
const (
	exitFailed      = 1
	exitBadInput    = 2
	exitMissed      = 3
	exitInterrupted = 130
)

// An exitError carries the status to end with. If it has no cause, the command
// has already printed its message.
type exitError struct {
	status int
	cause  error
}

func (e exitError) Unwrap() error { return e.cause }

func (e exitError) Error() string {
	if e.cause == nil {
		return ""
	}
	return e.cause.Error()
}

func badInput(cause error) error { return exitError{exitBadInput, cause} }

func main() {
	ctx := stopOnSignal()
	if limit := memory.Limit(); os.Getenv("GOMEMLIMIT") == "" && limit < math.MaxInt64 {
		debug.SetMemoryLimit(limit / 4 * 3) // collect garbage harder before it is too late
	}
	termtext.Width = terminalWidth()
	cmd, err := newRoot().ExecuteContextC(ctx)
	if err == nil {
		return
	}
	exit, ours := errors.AsType[exitError](err)
	if !ours { // cobra's: a wrong command, flag or argument
		exit = exitError{exitBadInput, fmt.Errorf("%s; see '%s --help'", strings.Join(strings.Fields(err.Error()), " "), cmd.CommandPath())}
	}
	if exit.cause != nil {
		fmt.Fprintln(os.Stderr, "peaksim:", termtext.Printable(exit.Error()))
	}
	os.Exit(exit.status)
}

func newRoot() *cobra.Command {
	root := &cobra.Command{
		Use:   "peaksim",
		Short: "Simulate the authentication load of an EV charging peak",
		Long: `peaksim simulates the authentication load of an EV charging peak, and reports how the
aggregators fared: CPU saturation, queueing, latency, failures and energy, for each scheme.

Exit status: 0 done, 1 failed while running, 2 bad input, 3 an SLO was missed, 130 interrupted.`,
		Example: `  peaksim run after-work
  peaksim init after-work && peaksim run after-work.yaml --set fleet.evs=20000
  peaksim list`,
		Version:       version.String(),
		SilenceErrors: true,
		SilenceUsage:  true,
	}
	for _, cmd := range []*cobra.Command{newRun(), newPlan(), newSweep(), newMerge(), newFit(), newReport(), newHandshake(), newList(), newInit(), newValidate(), newSchema(), newCalibrate(), newMeasure(), newPaper()} {
		action := cmd.RunE
		cmd.RunE = func(cmd *cobra.Command, args []string) error { return classify(action(cmd, args)) }
		root.AddCommand(cmd)
	}
	addCompletions(root)
	fitHelp(root)
	return root
}

// classify gives a command's error its exit status.
func classify(err error) error {
	exit, ok := errors.AsType[exitError](err)
	if errors.Is(err, context.Canceled) && exit.status != exitInterrupted {
		return exitError{exitInterrupted, errors.New("interrupted")}
	}
	if ok || err == nil {
		return err
	}
	if _, ok := errors.AsType[*workloads.Error](err); ok || errors.Is(err, target.ErrSetup) {
		return badInput(err)
	}
	return exitError{exitFailed, err}
}

// needs accepts exactly one argument, and says what it should be.
func needs(what string) cobra.PositionalArgs {
	return func(cmd *cobra.Command, args []string) error {
		if len(args) != 1 {
			return fmt.Errorf("%s takes one argument, %s, but got %d", cmd.Name(), what, len(args))
		}
		return nil
	}
}

// unlessInterrupted stops waiting for f, which must change nothing on the disk,
// once ctx ends. Reading a large log can take many seconds.
func unlessInterrupted[T any](ctx context.Context, f func() (T, error)) (value T, err error) {
	type outcome struct {
		value T
		err   error
	}
	done := make(chan outcome, 1)
	go func() {
		value, err := f()
		done <- outcome{value, err}
	}()
	select {
	case o := <-done:
		return o.value, o.err
	case <-ctx.Done():
		return value, ctx.Err()
	}
}

func warn(cmd *cobra.Command, warnings ...string) {
	for _, w := range warnings {
		fmt.Fprintln(cmd.ErrOrStderr(), "peaksim: warning:", termtext.Printable(w))
	}
}

// say writes to standard output. A result that was not delivered is a failure.
func say(cmd *cobra.Command, text string) error {
	_, err := fmt.Fprint(cmd.OutOrStdout(), text)
	return err
}

func sayJSON[T any](cmd *cobra.Command, value T) error {
	e := json.NewEncoder(cmd.OutOrStdout())
	e.SetIndent("", "  ")
	e.SetEscapeHTML(false)
	return e.Encode(value)
}
