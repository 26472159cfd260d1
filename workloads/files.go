package workloads

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"sync"
	"time"

	"github.com/peaksim/peaksim/internal/reason"
	"github.com/peaksim/peaksim/internal/yamlfile"
	"github.com/peaksim/peaksim/workloads/chargelog"
	"github.com/peaksim/peaksim/workloads/internal/arrivals"
)

// dataFiles keeps the logs and tables that a workload and those derived from
// it have read.
type dataFiles struct {
	logs     memo[logFile, *chargelog.Log]
	curves   memo[curveFile, chargelog.Curve]
	excerpts memo[arrivals.Window, *arrivals.Excerpt]
}

type logFile struct {
	path    string
	options chargelog.Options
}

type curveFile struct{ path, column string }

// A memo computes each key's value once.
type memo[K comparable, V any] struct {
	mu     sync.Mutex
	values map[K]func() (V, error)
}

func (m *memo[K, V]) get(key K, compute func() (V, error)) (V, error) {
	m.mu.Lock()
	if m.values == nil {
		m.values = map[K]func() (V, error){}
	}
	value, ok := m.values[key]
	if !ok {
		value = sync.OnceValues(compute)
		m.values[key] = value
	}
	m.mu.Unlock()
	return value()
}

func (w *Workload) readFiles() error {
	for i := range w.Arrivals {
		var err error
		switch w.Arrivals[i].Kind {
		case "curve":
			err = w.readCurve(i)
		case "log":
			err = w.readLog(i)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (w *Workload) readCurve(i int) error {
	s, key := &w.Arrivals[i], sourceKey(i, "curve")
	if looksLikePath(s.Curve.Name) {
		file := curveFile{w.Path(s.Curve.Name), s.Column}
		table, err := w.input.files.curves.get(file, func() (chargelog.Curve, error) { return chargelog.ReadCurve(file.path, file.column) })
		if err != nil {
			return w.Reject(key, err)
		}
		s.Column, s.weights = table.Column, table.Shares
		return nil
	}
	if s.weights = s.Curve.Weights; s.weights == nil {
		s.weights = builtInCurves[s.Curve.Name]
	}
	switch {
	case s.weights == nil:
		return w.rejectf(key, "%s is not a built-in curve, a list of weights or a file; %s",
			yamlfile.Quote(s.Curve.Name), yamlfile.Suggest(s.Curve.Name, slices.Sorted(maps.Keys(builtInCurves))))
	case len(s.weights) == 0:
		return w.rejectf(key, "has no weights; give one for each equal slot of the day")
	case s.Column != "":
		return w.rejectf(sourceKey(i, "column"), "applies only to a curve in a table file; remove it")
	}
	return nil
}

func (w *Workload) readLog(i int) error {
	s, key := &w.Arrivals[i], sourceKey(i, "file")
	file := logFile{w.Path(s.File), chargelog.Options{
		Timezone: s.Timezone, Start: s.StartColumn, End: s.EndColumn, Site: s.SiteColumn, Vehicle: s.VehicleColumn,
		DateOrder: s.DateOrder, Sheet: s.Sheet, StampsIn: s.StampsIn, Encoding: s.Encoding, Where: s.Where,
	}}
	log, err := w.input.files.logs.get(file, func() (*chargelog.Log, error) { return chargelog.ReadFile(file.path, file.options) })
	if errors.Is(err, chargelog.ErrCurve) {
		return w.rejectf(key, "%w; use {kind: curve, curve: %s}", err, s.File)
	}
	if err != nil {
		if fault, ok := errors.AsType[*chargelog.OptionError](err); ok && w.given(sourceKey(i, fault.Option)) {
			key = sourceKey(i, fault.Option)
		}
		return w.Reject(key, err)
	}
	cut := arrivals.Window{Log: log, Date: s.Date, Start: time.Duration(w.Start), Duration: w.end()}
	if s.excerpt, err = w.input.files.excerpts.get(cut, cut.Excerpt); err != nil {
		if _, empty := errors.AsType[*arrivals.EmptyError](err); empty {
			err = fmt.Errorf("the log has no plug-in in the %s from %s %w, so change date, start or duration", w.Duration, w.Start, err)
		}
		return w.Reject(sourceKey(i, "date"), err)
	}
	s.Date = s.excerpt.Date.Format("2006-01-02")

	if log.Skipped > 0 {
		w.warnf(reason.DoubtfulLog, key, "skipped %d of the %d rows of %s%s", log.Skipped, log.Rows, s.File, listRows(log.SkippedRows))
	}
	if log.Duplicates > 0 {
		w.warnf(reason.DoubtfulLog, key, "kept %d duplicate rows of %s%s", log.Duplicates, s.File, listRows(log.DuplicateRows))
	}
	for _, warning := range log.Warnings {
		w.warnf(reason.DoubtfulLog, key, "%s", warning)
	}
	first, last := s.excerpt.Origin, s.excerpt.Origin.Add(w.end())
	_, before := first.Zone()
	if _, after := last.Zone(); after != before {
		w.warnf(reason.ClocksChange, sourceKey(i, "date"), "the clocks change during this run, so its %s end at %s local time", w.Duration, last.Format("15:04"))
	}
	return nil
}

// listRows names the first few rows of a warning.
func listRows(notes []chargelog.RowNote) string {
	var text string
	for i, note := range notes {
		if i == 3 {
			return text + "; peaksim fit lists more"
		}
		text += fmt.Sprintf("; line %d: %s", note.Line, note.Reason)
	}
	return text
}
