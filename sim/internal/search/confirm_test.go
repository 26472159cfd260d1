package search

import (
	"fmt"
	"testing"

	"github.com/peaksim/peaksim/results"
)

// 2,000 attempts, replays or messages on the model pay for one connection.
func TestAConfirmationMayCostWhatTheSearchDid(t *testing.T) {
	for n, want := range map[int64]int64{0: 250, 100_000: 3 * 100_000 * (1 + 2 + 3) / 2000, 1e9: 5000} {
		r := &results.Run{Replays: 2 * n, Messages: []results.Message{{Sent: n}, {Sent: 2 * n}}}
		r.Attempts.Total = n
		c := &candidate{
			searched: []*series{{runs: []*results.Run{r, nil, r, r}, counted: 3}},
			fresh:    []*series{{runs: []*results.Run{r}, counted: 1}},
		}
		equal(t, "the budget", (&search{tried: map[values]*candidate{{}: c}}).budget(), want)
	}
}

// A search that has tried nothing may make 250 connections. Each pair of neighbours takes 20 of them, a charger one,
// and six messages one.
func TestAnAnswerIsConfirmedAsFarAsTheBudgetAllows(t *testing.T) {
	const tooLong = "that would take longer than the search did; ask for it with --confirm"
	gossip := func(aggregators int) []string {
		return []string{fmt.Sprint("topology.aggregators=", aggregators), "gossip.enabled=true"}
	}
	for _, c := range []struct {
		name    string
		confirm Confirm
		sets    []string
		want    results.Confirmation
	}{
		{"the whole evening", WithinBudget, []string{"arrivals.0.count=2"},
			results.Confirmation{Ran: true, Held: true, Whole: true, Requests: 2}},
		{"250 less 12 × 20", WithinBudget, gossip(4), results.Confirmation{Ran: true, Held: true, Requests: 10}},
		{"halved, as each makes two attempts", WithinBudget, append(gossip(4), "arrivals.0.count=6", "client={timeout: 1ms, retries: 1}"),
			results.Confirmation{Ran: true, Held: true, Requests: 5}},
		{"nothing is left", WithinBudget, gossip(5), results.Confirmation{Reason: tooLong, ReasonCode: "too-slow"}},
		{"but it was asked for", Whole, append(gossip(5), "arrivals.0.count=2"),
			results.Confirmation{Ran: true, Held: true, Whole: true, Requests: 2}},
		{"held connections cannot be sampled", WithinBudget,
			[]string{"client.connection=always", "fleet.evs=78", "messages=[{name: meter, every: 1s}]"}, results.Confirmation{Reason: tooLong, ReasonCode: "too-slow"}},
		{"too big", WithinBudget, gossip(72), results.Confirmation{Reason: "the workload is too big for it", ReasonCode: "too-big"}},
		{"too big, though asked for", Whole, gossip(72), results.Confirmation{Reason: "the workload is too big for it", ReasonCode: "too-big"}},
	} {
		q := begin(t, newSearch(t, nil, c.sets))
		q.Confirm = c.confirm
		evening := q.evening(q.Bases[0])
		if c.want.Whole {
			c.want.SLO = evening.SLO
		}
		equal(t, c.name, q.confirm(q.Bases[0], evening), c.want)
	}
}
