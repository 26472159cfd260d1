package main

import (
	"io"
	"os"
	"strconv"

	"github.com/schollz/progressbar/v3"
	"github.com/spf13/cobra"
	"golang.org/x/term"

	"github.com/peaksim/peaksim/internal/termtext"
)

func isTerminal(w io.Writer) bool {
	f, ok := w.(*os.File)
	return ok && term.IsTerminal(int(f.Fd()))
}

// progress returns a function that draws a bar on standard error, and one that
// wipes it. Where that is no terminal, there is no bar and update is nil.
func progress(cmd *cobra.Command, unit string) (update func(done, total int64), wipe func()) {
	return labelledProgress(cmd, func() string { return unit })
}

// labelledProgress is progress with a label that may change.
func labelledProgress(cmd *cobra.Command, label func() string) (update func(done, total int64), wipe func()) {
	if !isTerminal(cmd.ErrOrStderr()) {
		return nil, func() {}
	}
	var bar *progressbar.ProgressBar
	// A bar that cannot be drawn is no reason to stop.
	update = func(done, total int64) {
		if total == 0 {
			total = -1 // unknown: a spinner
		} else {
			total = max(total, done+1) // it may be an estimate, and a full bar would draw no more
		}
		if bar == nil {
			bar = progressbar.NewOptions64(total,
				progressbar.OptionSetWriter(cmd.ErrOrStderr()), progressbar.OptionSetDescription(label()),
				progressbar.OptionShowCount(), progressbar.OptionSetWidth(30), progressbar.OptionSetSpinnerChangeInterval(0))
		} else if total > 0 && total != bar.GetMax64() {
			bar.ChangeMax64(total)
		}
		if now := label(); now != bar.State().Description {
			bar.Describe(now)
		}
		_ = bar.Set64(done)
	}
	return update, func() {
		if bar != nil {
			_ = bar.Clear()
			bar = nil
		}
	}
}

// terminalWidth returns the columns that output should fit: those that COLUMNS or
// the terminal gives, up to a length that is still easy to read.
func terminalWidth() int {
	width, err := strconv.Atoi(os.Getenv("COLUMNS"))
	if err != nil {
		width, _, err = term.GetSize(int(os.Stdout.Fd()))
	}
	if err != nil || width <= 0 {
		return termtext.Width
	}
	return min(max(width, 40), 120)
}
