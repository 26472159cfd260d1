package measure

import (
	"context"
	"errors"
	"strings"
	"testing"
	"time"

	"github.com/peaksim/peaksim/internal/target"
	"github.com/peaksim/peaksim/internal/target/targettest"
)

func run(ctx context.Context, t *testing.T, where target.Options, o Options) (*Result, error) {
	t.Helper()
	server, err := target.New(where)
	if err != nil {
		t.Fatal(err)
	}
	return Run(ctx, server, o)
}

var small = Options{Chargers: 20, Length: 6 * time.Second}

func TestItFindsTheLimitAndKeepsToItsPlan(t *testing.T) {
	skipIfShort(t)
	t.Parallel()
	s := targettest.Start(t, targettest.Options{
		MaxConnections: 13, Interval: time.Minute, IDTag: "TAG", CallErrors: []string{"MeterValues"},
	})
	where := s.Target()
	where.IDTag = "OTHER"
	r, err := run(t.Context(), t, where, small)
	if err != nil {
		t.Fatal(err)
	}
	w := parse(t, r)
	if limit := w.Aggregator.MaxConnections; limit == nil || *limit != 13 || len(w.Messages) != 2 ||
		time.Duration(w.Messages[1].Every) != time.Minute {
		t.Error(r.YAML("x"))
	}
	for _, want := range []string{"meter was not measured", "authorize with Invalid"} {
		if !strings.Contains(strings.Join(r.Warnings, "\n"), want) {
			t.Errorf("no warning %q in %q", want, r.Warnings)
		}
	}
	sent := map[string]int{}
	for _, m := range s.Messages() {
		sent[m.Name]++
	}
	if dials, _ := s.Connections(); dials > 400 || sent["Heartbeat"] > 1000 || sent["StartTransaction"] != sent["StopTransaction"] {
		t.Errorf("%d connections and %v", dials, sent)
	}
}

func TestATerminator(t *testing.T) {
	t.Parallel()
	r, err := run(t.Context(), t, targettest.Start(t, targettest.Options{Scheme: "https"}).Target(), small)
	if err != nil {
		t.Fatal(err)
	}
	if w := parse(t, r); r.Held != 20 || r.MaxConnections != nil || len(r.Calls)+len(w.Messages) > 0 {
		t.Error(r.YAML("x"))
	}
}

func TestAFailedProbeSendsNoLoad(t *testing.T) {
	t.Parallel()
	for want, o := range map[string]targettest.Options{
		"rejected":  {RejectBoots: true},
		"Pending":   {PendingBoots: 1, Interval: time.Hour},
		"CALLERROR": {CallErrors: []string{"BootNotification"}},
		"malformed": {Fault: targettest.Malformed},
		"503":       {HTTPStatus: 503},
	} {
		s := targettest.Start(t, o)
		_, err := run(t.Context(), t, s.Target(), small)
		if dials, _ := s.Connections(); err == nil || !strings.Contains(err.Error(), want) || dials != 1 {
			t.Errorf("%s: %v, after %d connections", want, err, dials)
		}
	}
}

func TestItStopsWhenInterrupted(t *testing.T) {
	t.Parallel()
	for step := range int64(8) {
		t.Run("", func(t *testing.T) {
			if step > 3 {
				skipIfShort(t)
			}
			t.Parallel()
			ctx, cancel := context.WithCancel(t.Context())
			o := Options{Chargers: 10, Length: 100 * time.Millisecond, Progress: func(done, _ int64) {
				if done == step {
					cancel()
				}
			}}
			defer cancel()
			if _, err := run(ctx, t, targettest.Start(t, targettest.Options{}).Target(), o); !errors.Is(err, context.Canceled) {
				t.Errorf("step %d: %v", step, err)
			}
		})
	}
}

func TestAnInterruptLeavesNoTransactionOpen(t *testing.T) {
	skipIfShort(t)
	t.Parallel()
	s := targettest.Start(t, targettest.Options{Delay: 20 * time.Millisecond})
	ctx, cancel := context.WithCancel(t.Context())
	go func() {
		for s.Tally().Transactions < 2 && ctx.Err() == nil {
			time.Sleep(time.Millisecond)
		}
		cancel()
	}()
	if _, err := run(ctx, t, s.Target(), small); !errors.Is(err, context.Canceled) || s.Tally().Transactions > 0 {
		t.Errorf("%v, %+v", err, s.Tally())
	}
}

// nginx spends two of its 768 on each charger, and two on itself.
func TestNginxsLimit(t *testing.T) {
	where, _ := targettest.External(t, "LIMITED")
	server, err := target.New(where)
	if err != nil {
		t.Fatal(err)
	}
	m := newMeasurer(server, Options{Chargers: 500, Length: time.Minute})
	defer func() { _ = server.Leave() }()
	if err := m.probe(t.Context()); err != nil {
		t.Fatal(err)
	}
	if err := m.findLimit(t.Context()); err != nil || m.result.MaxConnections == nil || m.result.Held < 375 || m.result.Held > 383 {
		t.Errorf("%v: %+v", err, m.result)
	}
}
