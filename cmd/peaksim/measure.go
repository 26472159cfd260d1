package main

import (
	"errors"
	"fmt"
	"path/filepath"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/peaksim/peaksim/cmd/peaksim/internal/measure"
	"github.com/peaksim/peaksim/internal/shell"
	"github.com/peaksim/peaksim/internal/target"
	"github.com/peaksim/peaksim/internal/termtext"
	"github.com/peaksim/peaksim/results"
)

// measureFlags bound the load, and name the server's processes.
type measureFlags struct {
	chargers int
	length   time.Duration
	pids     []int
}

func (f *measureFlags) register(cmd *cobra.Command) {
	cmd.Flags().IntVar(&f.chargers, "chargers", 1000, "connect at most `N` chargers at once")
	cmd.Flags().DurationVar(&f.length, "time", 30*time.Second, "about how long to measure for")
	cmd.Flags().IntSliceVar(&f.pids, "pid", nil, "read the CPU time of the server's process `N` and its children; repeatable")
}

func (f *measureFlags) options() (o measure.Options, err error) {
	o.Chargers, o.Length = f.chargers, f.length
	switch {
	case f.chargers < 10 || f.chargers > 100_000:
		return o, fmt.Errorf("--chargers must be from 10 to 100000, not %d", f.chargers)
	case f.length < 100*time.Millisecond || f.length > time.Hour:
		return o, fmt.Errorf("--time must be from 100ms to 1h, not %v", f.length)
	case len(f.pids) > 0:
		if o.Server, err = measure.Watch(f.pids); err != nil {
			return o, fmt.Errorf("--pid: %w", err)
		}
	}
	return o, nil
}

func newMeasure() *cobra.Command {
	var (
		file   fileFlags
		access targetFlags
		load   measureFlags
		asJSON bool
	)
	cmd := &cobra.Command{
		Use:   "measure URL",
		Short: "Load a real server briefly, and write a workload with its costs",
		Long: `Measure finds what a connection and each call cost a real server, and writes a workload that
predicts a larger fleet or a longer outage. URL is ws:// or wss:// for an OCPP-J central system,
without a charger's id, or https:// for a TLS terminator, which gets a handshake and one GET.

It saturates the server, starts and stops transactions there, and may overwrite the details that
it has stored for these chargers. Use a test system of your own.`,
		Example: `  peaksim measure ws://127.0.0.1:9000/ocpp --pid 4242 --out server.yaml
  peaksim measure wss://localhost/ocpp --cert charger.pem --key charger.key --ca ca.pem
  peaksim run server.yaml --engine model --set fleet.evs=40000`,
		Args: needs("the server's URL"),
	}
	file.register(cmd, "a new one, measured.yaml")
	access.register(cmd)
	load.register(cmd)
	cmd.Flags().BoolVar(&asJSON, "json", false, "print the result as JSON, and nothing else")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if file.out == "-" && asJSON {
			return badInput(errors.New("--json and --out - both want standard output; give one"))
		}
		options, err := load.options()
		if err != nil {
			return badInput(err)
		}
		where, err := access.options(cmd)
		if err != nil {
			return err
		}
		where.URL = args[0]
		server, err := target.New(where)
		if err != nil {
			return badInput(err)
		}
		if file.out == "" {
			file.out = vacantName("measured", ".yaml")
		}
		if err := file.probe(); err != nil {
			return err
		}

		fmt.Fprint(cmd.ErrOrStderr(), termtext.Wrap(measure.Plan(server, options)))
		var wipe func()
		options.Progress, wipe = progress(cmd, "steps")
		result, err := measure.Run(cmd.Context(), server, options)
		wipe()
		if err != nil {
			return err
		}
		return deliverMeasurement(cmd, result, file, asJSON)
	}
	return cmd
}

func deliverMeasurement(cmd *cobra.Command, result *measure.Result, file fileFlags, asJSON bool) error {
	warn(cmd, result.Warnings...)
	name := "measured"
	if file.out != "-" {
		name = results.Slug(strings.TrimSuffix(filepath.Base(file.out), filepath.Ext(file.out)))
	}
	if err := file.write(cmd, result.YAML(name)); err != nil || file.out == "-" {
		fmt.Fprint(cmd.ErrOrStderr(), result.Text())
		return err
	}
	result.Workload = file.out
	if asJSON {
		return sayJSON(cmd, result)
	}
	const next = "Wrote %[1]s. Run it:\n  peaksim run %[1]s --engine model --set fleet.evs=%[2]d\n"
	return say(cmd, result.Text()+fmt.Sprintf(next, shell.Quote(file.out), 4*result.Chargers))
}
