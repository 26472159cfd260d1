package sim

import (
	"fmt"
	"os"
	"strings"
	"testing"

	"github.com/peaksim/peaksim/scheme"
	"github.com/peaksim/peaksim/scheme/schemetest"
	"github.com/peaksim/peaksim/scheme/testdata/psk"
	"github.com/peaksim/peaksim/sim/internal/scenario"
	"github.com/peaksim/peaksim/workloads"
)

// A candidate is a scheme under the conformance test.
type candidate struct {
	scheme.Scheme
	label   string
	resumed bool
}

// registeredCandidates returns every scheme, and again each that resumption changes.
func registeredCandidates() []candidate {
	var w workloads.Workload
	w.TLS13.Resumption = true
	resumed := scenario.Registered(&w)
	var all []candidate
	for i, s := range Schemes() {
		all = append(all, candidate{s, s.Info().Name, false})
		if resumed[i].Info() != s.Info() {
			all = append(all, candidate{resumed[i], s.Info().Name + "+resumption", true})
		}
	}
	return all
}

// candidates adds the example of docs/adding-a-scheme.md.
func candidates() []candidate {
	return append(registeredCandidates(), candidate{psk.New(), "example", false})
}

func TestConformance(t *testing.T) {
	skipIfShort(t)
	t.Parallel()
	for _, c := range candidates() {
		t.Run(c.label, func(t *testing.T) {
			t.Parallel()
			schemetest.Test(t, c.Scheme)
		})
	}
}

func TestConformanceOnEveryEngine(t *testing.T) {
	skipIfShort(t)
	const workload = `
version: 1
start: "18:00"
duration: 1s
fleet: {evs: 3, hardware: server}
arrivals: [{kind: burst, at: "18:00", count: 3}]
topology: {aggregators: 2, latency: 1ms}
aggregator: {hardware: server}
client: {timeout: 1m, retries: 0}
live: {duration: 10ms}
`
	for _, engine := range []Engine{Libp2p, Model, Live} {
		for _, c := range registeredCandidates() {
			t.Run(string(engine)+"/"+c.label, func(t *testing.T) {
				if engine == Live { // which confines the whole process to some cores, and so runs alone
					skipIfShort(t)
				} else {
					t.Parallel()
				}
				w, err := workloads.Parse("conformance.yaml", []byte(workload),
					"schemes=["+c.Info().Name+"]", fmt.Sprint("tls13.resumption=", c.resumed))
				if err != nil {
					t.Fatal(err)
				}
				summary, err := Run(t.Context(), w, Options{Engine: engine})
				if err != nil {
					t.Fatal(err)
				}
				run := summary.Runs[0]
				if run.Requests == 0 || run.Succeeded != run.Requests {
					t.Errorf("%d of %d requests succeeded", run.Succeeded, run.Requests)
				}
				if want := run.Requests * int64(totalBytes(c)); run.Bytes.Scheme != want {
					t.Errorf("the scheme sent %d bytes, want %d", run.Bytes.Scheme, want)
				}
			})
		}
	}
}

func totalBytes(s scheme.Scheme) int {
	total := 0
	for _, step := range s.Steps() {
		total += step.Bytes()
	}
	return total
}

func TestSchemesHaveDistinctNames(t *testing.T) {
	seen := map[string]bool{}
	for _, s := range Schemes() {
		if seen[s.Info().Name] {
			t.Errorf("two schemes are called %s", s.Info().Name)
		}
		seen[s.Info().Name] = true
	}
}

func readWithUnixLines(t *testing.T, path string) string {
	t.Helper()
	data, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return strings.ReplaceAll(string(data), "\r\n", "\n")
}

func TestSchemesPageListsEveryScheme(t *testing.T) {
	page := readWithUnixLines(t, "../docs/schemes.md")
	for _, c := range registeredCandidates() {
		info, name, security := c.Info(), "`"+c.Info().Name+"`", "none"
		if c.resumed {
			name += ", resumed"
		}
		if info.SecurityBits > 0 {
			security = fmt.Sprint(info.SecurityBits)
		}
		row := fmt.Sprintf("| %s | %s | %s | %d | %d |", name, info.Kind, security, len(c.Steps())-1, totalBytes(c))
		if !strings.Contains(page, row) {
			t.Errorf("docs/schemes.md lacks the row %s", row)
		}
	}
}

func FuzzSchemes(f *testing.F) {
	var all []scheme.Scheme
	for _, c := range candidates() {
		all = append(all, c.Scheme)
	}
	schemetest.Fuzz(f, all...)
}
