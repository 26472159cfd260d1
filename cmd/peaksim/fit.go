package main

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"runtime/debug"
	"strings"

	"github.com/spf13/cobra"

	"github.com/peaksim/peaksim/cmd/peaksim/internal/fit"
	"github.com/peaksim/peaksim/internal/shell"
	"github.com/peaksim/peaksim/results"
	"github.com/peaksim/peaksim/workloads/chargelog"
)

func newFit() *cobra.Command {
	var options chargelog.Options
	var file fileFlags
	var days, column string
	var where []string
	var asJSON bool
	cmd := &cobra.Command{
		Use:   "fit LOG",
		Short: "Read a charging log, show its daily curve and write a workload",
		Long: `Fit reads a back end's export as it is: CSV, TSV, xlsx, JSON or Parquet, also gzipped, or - for standard input.
Its rows may be sessions or OCPP messages.
It says how it read the file, shows the daily curve, and writes a workload with that curve for any fleet.
LOG may also be a table of time of day against share.`,
		Example: `  peaksim fit sessions.csv --timezone Europe/Oslo
  peaksim fit export.xlsx --start-column 'Date+Time' --date-order day-first --out depot.yaml
  peaksim fit ocpp.parquet --stamps-in UTC --timezone America/Vancouver
  peaksim fit events.csv --where event=plug-in
  peaksim fit - --json < cdrs.jsonl`,
		Args: needs("a charging log, or - for standard input"),
	}
	file.register(cmd, "a new one, named after the log")
	flags := cmd.Flags()
	flags.StringVar(&options.Timezone, "timezone", "", "the chargers' IANA `zone`, such as Europe/Oslo")
	flags.StringVar(&options.StampsIn, "stamps-in", "", "the `zone` that times without an offset are written in, such as UTC")
	flags.StringVar(&options.Encoding, "encoding", "", "the text's encoding, by `name`, such as cp949 or windows-1251")
	flags.StringArrayVar(&where, "where", nil, "read only the rows with `COLUMN=VALUE`; may be repeated")
	flags.StringVar(&options.Start, "start-column", "", "the plug-in time's `column`, by name or number; Date+Time joins two")
	flags.StringVar(&options.End, "end-column", "", "the `column` of the end or the duration, or none")
	flags.StringVar(&options.Site, "site-column", "", "the site's `column`, or none")
	flags.StringVar(&options.Vehicle, "vehicle-column", "", "the vehicle's `column`, or none")
	flags.StringVar(&options.DateOrder, "date-order", "", "the `order` in dates such as 03/04/2024: day-first, month-first or year-first")
	flags.StringVar(&options.Sheet, "sheet", "", "the workbook's `sheet`")
	flags.StringVar(&column, "column", "", "in a table of time against share, the `series` to take")
	flags.StringVar(&days, "days", "", "the `days` whose curve the workload gets: weekdays (default), weekends or all")
	flags.BoolVar(&asJSON, "json", false, "print the result as JSON, and nothing else")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if file.out == "-" && asJSON {
			return badInput(errors.New("--json and --out - both want standard output; give one"))
		}
		if err := file.check(); err != nil {
			return err
		}
		if os.Getenv("GOGC") == "" {
			debug.SetGCPercent(25) // what is kept of a log has no pointers, so collecting often costs little
		}
		options.Where = strings.Join(where, "\n")
		f, err := unlessInterrupted(cmd.Context(), func() (*fit.Fit, error) { return readFit(cmd, args[0], options, column) })
		if err != nil {
			return badInput(err)
		}
		series, err := f.Choose(strings.ToLower(days))
		if err != nil {
			return badInput(fmt.Errorf("--days: %w", err))
		}
		f.Warnings = append(f.Warnings, f.Caveats(series)...)
		warn(cmd, f.Warnings...)
		name, _, _ := strings.Cut(f.Source, ".")
		name = results.Slug(name)
		asked := file.out != ""
		if !asked {
			file.out = vacantName(name, ".yaml")
		}
		switch err := file.write(cmd, f.YAML(name, series)); {
		case err == nil && file.out == "-":
			fmt.Fprint(cmd.ErrOrStderr(), f.Text())
			return nil
		case err == nil:
			f.Workload = file.out
		case asked:
			return err
		default:
			return fmt.Errorf("%w; choose a place for the workload with --out", err)
		}
		if asJSON {
			return sayJSON(cmd, f)
		}
		return say(cmd, f.Text()+fmt.Sprintf("Wrote %[1]s. Run it: peaksim run %[1]s --engine model --set fleet.evs=5000\n", shell.Quote(f.Workload)))
	}
	return cmd
}

func readFit(cmd *cobra.Command, path string, o chargelog.Options, column string) (*fit.Fit, error) {
	if path == "-" {
		log, err := chargelog.Read("standard input", cmd.InOrStdin(), o)
		if err != nil {
			return nil, err
		}
		return fit.OfLog("standard input", log), nil
	}
	log, err := chargelog.ReadFile(path, o)
	if errors.Is(err, chargelog.ErrCurve) {
		curve, err := o.ReadCurve(path, column)
		if err != nil && column == "" {
			err = fmt.Errorf("%w (for a table of time against share, see --column)", err)
		}
		return fit.OfCurve(filepath.Base(path), curve), err
	} else if err != nil {
		return nil, err
	}
	return fit.OfLog(filepath.Base(path), log), nil
}

// vacantName returns name+extension, or name-2+extension if that is taken, and so on.
func vacantName(name, extension string) string {
	for n, path := 2, name+extension; ; n, path = n+1, fmt.Sprintf("%s-%d%s", name, n, extension) {
		if _, err := os.Lstat(path); err != nil {
			return path
		}
	}
}
