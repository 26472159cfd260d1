//go:build unix

package main

import (
	"encoding/json"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/peaksim/peaksim/internal/target/targettest"
	"github.com/peaksim/peaksim/results"
	"github.com/peaksim/peaksim/workloads"
)

var (
	fencedBlock = regexp.MustCompile("(?s)```(\\w*)\n(.*?)```")
	// namedFile matches a block of YAML that the reader is to save.
	namedFile = regexp.MustCompile(`\A# (\S+\.yaml)\n`)
	// needsCluster matches a command that needs a batch system or a machine of the reader's own.
	needsCluster = regexp.MustCompile(`^peaksim calibrate |--slurm|\bgateway\.yaml`)
)

// A reader follows pages of the manual in one folder.
type reader struct {
	*testing.T
	dir     string
	own     *strings.Replacer // puts in what the reader has, such as a server's URL
	printed map[string]string // by command, each of which runs once
}

func newReader(t *testing.T, own ...string) *reader {
	t.Helper()
	if testing.Short() {
		t.Skip("plays the presets at full size")
	}
	return &reader{t, t.TempDir(), strings.NewReplacer(own...), map[string]string{}}
}

func oneLine(text string) string { return strings.Join(strings.Fields(text), " ") }

// follow saves a page's files and runs its commands, in order. Each paragraph of a plain
// block must be in what the commands before it printed.
func (r *reader) follow(page string) {
	text, err := os.ReadFile(filepath.Join("../..", page))
	if err != nil {
		r.Fatal(err)
	}
	output, ran := "", false
	for _, block := range fencedBlock.FindAllStringSubmatch(string(text), -1) {
		switch language, body := block[1], block[2]; language {
		case "yaml":
			if name := namedFile.FindStringSubmatch(body); name != nil {
				r.save(name[1], []byte(body))
			}
		case "sh":
			output = ""
			for line := range strings.Lines(strings.ReplaceAll(body, "\\\n", "")) {
				// The engines print the same figures, and .ci/run plays this one on libp2p.
				line = strings.Replace(line, "go run ./cmd/peaksim run ", "peaksim run --engine model ", 1)
				if strings.HasPrefix(line, "peaksim ") && !needsCluster.MatchString(line) {
					output, ran = output+r.run(line), true
				}
			}
		case "":
			for quoted := range strings.SplitSeq(body, "\n\n") {
				if output != "" && !strings.Contains(oneLine(output), oneLine(quoted)) {
					r.Errorf("%s quotes\n%s\nbut the output is\n%s", page, quoted, output)
				}
			}
		}
	}
	if !ran {
		r.Errorf("%s has no command to run", page)
	}
}

func (r *reader) save(name string, text []byte) {
	if err := os.WriteFile(filepath.Join(r.dir, name), text, 0o666); err != nil {
		r.Fatal(err)
	}
}

func (r *reader) run(line string) string {
	if out, ok := r.printed[line]; ok {
		return out
	}
	cmd := exec.CommandContext(r.Context(), "sh", "-c", r.own.Replace(line))
	cmd.Dir, cmd.Env = r.dir, append(os.Environ(), "PATH="+bin+string(os.PathListSeparator)+os.Getenv("PATH"))
	out, err := cmd.CombinedOutput()
	if err != nil && cmd.ProcessState.ExitCode() != 3 { // 3 is a missed SLO
		r.Fatalf("%s%v\n%s", line, err, out)
	}
	r.printed[line] = string(out)
	return string(out)
}

func TestTheManualsCommandsPrintWhatItQuotes(t *testing.T) {
	t.Parallel()
	for _, pages := range [][]string{
		{"docs/operators.md", "README.md"}, {"docs/researchers.md"}, {"docs/results.md"}, {"docs/slurm.md"}, {"docs/schemes.md"},
	} {
		t.Run(filepath.Base(pages[0]), func(t *testing.T) {
			t.Parallel()
			r := newReader(t)
			for _, page := range pages {
				r.follow(page)
			}
		})
	}
}

func TestAServerAndALogLeadToAPricedAnswer(t *testing.T) {
	t.Parallel()
	server := targettest.Start(t, targettest.Options{Scheme: "ws", Interval: 10 * time.Minute})
	r := newReader(t, "ws://localhost:9000/ocpp", server.URL+" --chargers 50 --time 3s")
	log, err := os.ReadFile("../../workloads/chargelog/testdata/messages/two_loggers.log")
	if err != nil {
		t.Fatal(err)
	}
	r.save("ocpp.log", log)
	r.follow("docs/planning.md")

	var answer results.Plans
	if text, err := os.ReadFile(filepath.Join(r.dir, "answer", "plan.json")); err != nil || json.Unmarshal(text, &answer) != nil {
		t.Fatalf("%v\n%s", err, text)
	}
	// One replica cannot be restarted within the SLO, and the page's prices are 40 for each and 25 for a core.
	p := answer.Plans[0]
	replicas, cores := p.Values["topology.aggregators"], p.Values["aggregator.cores"]
	if replicas < 2 || p.Cost == nil || *p.Cost != float64(replicas*(40+25*cores)) || len(p.Workloads) != 3 {
		t.Errorf("%d replicas of %d cores carry %d workloads at %v", replicas, cores, len(p.Workloads), p.Cost)
	}

	// In either order, the server gives the costs and the log the periods.
	measured, err := workloads.Load(filepath.Join(r.dir, "server.yaml"))
	if err != nil {
		t.Fatal(err)
	}
	for _, layers := range []string{"[server.yaml, day.yaml]", "[day.yaml, server.yaml]"} {
		r.save("both.yaml", []byte("extends: "+layers))
		w, err := workloads.Load(filepath.Join(r.dir, "both.yaml"))
		if err != nil {
			t.Fatal(err)
		}
		meter := func(w *workloads.Workload) workloads.Message {
			return w.Messages[slices.IndexFunc(w.Messages, func(m workloads.Message) bool { return m.Name == "meter" })]
		}
		if m := meter(w); m.CPU != meter(measured).CPU || time.Duration(m.Every) != 10*time.Minute || w.Schemes[0] != "synthetic" ||
			w.Aggregator.Hardware != "server" || len(w.Arrivals) != 1 {
			t.Errorf("%s: %+v, %v, %v", layers, m, w.Schemes, w.Arrivals)
		}
	}
}
