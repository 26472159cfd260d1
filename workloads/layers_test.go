package workloads

import (
	"encoding/json"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

// inFolder writes files, given as name and text in turn, and goes there.
func inFolder(t *testing.T, files ...string) {
	t.Helper()
	t.Chdir(t.TempDir())
	for file := range slices.Chunk(files, 2) {
		if err := os.MkdirAll(filepath.Dir(file[0]), 0o777); err != nil {
			t.Fatal(err)
		}
		if err := os.WriteFile(file[0], []byte(file[1]), 0o666); err != nil {
			t.Fatal(err)
		}
	}
}

func loadedJSON(t *testing.T, name string, sets ...string) string {
	t.Helper()
	w, err := Load(name, sets...)
	if err != nil {
		t.Fatal(err)
	}
	text, err := json.Marshal(w)
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

func TestLayersSayWhatOneFileWould(t *testing.T) {
	inFolder(t, "a.yaml", `
name: a
seed: 2
duration: 1h
slo: [p99 < 1s, failed < 1%]
aggregator: {cores: 2, queue_limit: 5, connect: {calls: [db, cache]}}
services: [{name: db, pool: 1, time: 1ms}, {name: cache, pool: 2, time: 2ms}]
client: {connection: always, backoff: {kind: ocpp, base: 3s, range: 9s}}
`, "b.yaml", `
seed: 3
duration: 2h
services: [{name: cache, pool: 20}, {name: log, pool: 3, time: 3ms}]
aggregator: {queue_limit: null, connect: {calls: [log, cache, db]}}
client: {backoff: {kind: fixed}}
`, "top.yaml", `
extends: [a.yaml, b.yaml]
seed: 4
slo: [p50 < 1s]
services: [{name: db, time: 9ms}]
`, "flat/top.yaml", `
seed: 4
duration: 2h
slo: [p50 < 1s]
aggregator: {cores: 2, connect: {calls: [log, cache, db]}}
services: [{name: db, pool: 7, time: 9ms}, {name: cache, pool: 20, time: 2ms}, {name: log, pool: 3, time: 3ms}]
client: {connection: always, backoff: {kind: fixed, base: 3s}}
`)
	got := loadedJSON(t, "top.yaml", "services.DB.pool=7")
	if want := loadedJSON(t, "flat/top.yaml"); got != want {
		t.Errorf("the layers give\n%s\nand one file\n%s", got, want)
	}
	inFolder(t, "stored.json", got) // without the files
	if again := loadedJSON(t, "stored.json"); again != got {
		t.Errorf("stored and read again, it is %s", again)
	}
}

func TestAPresetCanBeExtended(t *testing.T) {
	inFolder(t, "restart.yaml", "extends: restart\nservices: [{name: db, pool: 25}]")
	if got, want := loadedJSON(t, "restart.yaml"), loadedJSON(t, "restart", "services.0.pool=25"); got != want {
		t.Errorf("got\n%s\nwant\n%s", got, want)
	}
}

func TestWhatALayerAssumesGivesWayInEitherOrder(t *testing.T) {
	inFolder(t,
		"server.yaml", "messages: [{name: boot, when: connect}, {name: meter, cpu: 5ms}]\nassumed: {seed: 7, messages: [{name: meter, every: 15m}]}",
		"log.yaml", "messages: [{name: meter, every: 1m}]\nassumed: {messages: [{name: meter, cpu: 1ms}]}",
		"one.yaml", "extends: [server.yaml, log.yaml]", "other.yaml", "extends: [log.yaml, server.yaml]")
	for name, want := range map[string]string{"one.yaml": "1m 5ms", "other.yaml": "1m 5ms", "server.yaml": "15m 5ms", "log.yaml": "1m 1ms"} {
		w, err := Load(name)
		if err != nil {
			t.Fatal(err)
		}
		m := w.Messages[slices.IndexFunc(w.Messages, func(m Message) bool { return m.Name == "meter" })]
		if got := m.Every.String() + " " + m.CPU.String(); got != want || name != "log.yaml" && w.Seed != 7 {
			t.Errorf("%s: %s and seed %d, want %s", name, got, w.Seed, want)
		}
	}
}

func TestAPathStartsAtTheLayerThatHasIt(t *testing.T) {
	inFolder(t, "site/day.csv", "time,share\n00:00,0\n12:00,1\n",
		"site/base.yaml", "arrivals: [{kind: curve, curve: day.csv}, {kind: curve, curve: [0.5, 1.5], share: 0}]\nschemes: 'zhang, ours.yaml'",
		"plans/top.yaml", "extends: ../site/base.yaml")
	w, err := Load("plans/top.yaml")
	if err != nil {
		t.Fatal(err)
	}
	if got := w.Path(w.Schemes[1]); got != filepath.FromSlash("site/ours.yaml") || w.Schemes[0] != "zhang" || w.Arrivals[1].Curve.Weights[0] != 0.5 {
		t.Errorf("the scheme is at %s, and the sources are %+v", got, w.Arrivals)
	}
}

func TestAFaultInALayerNamesItsFileAndLine(t *testing.T) {
	for want, files := range map[string][]string{
		"b.yaml:3: aggregator.cores:":      {"a.yaml", "extends: b.yaml\naggregator: {hardware: server}", "b.yaml", "\naggregator:\n  cores: 0"},
		"b.yaml:2: aggregator.coers:":      {"a.yaml", "extends: b.yaml\naggregator: {hardware: server}", "b.yaml", "\naggregator: {coers: 1}"},
		"a.yaml:2: services.0.pool:":       {"a.yaml", "extends: restart\nservices: [{name: db, pool: -1}]"},
		"b.yaml:1: topology.zipf:":         {"a.yaml", "extends: [deploy, b.yaml]", "b.yaml", "topology: {zipf: 1}"},
		"b.yaml:1: version: this peaksim":  {"a.yaml", "extends: b.yaml\nversion: 1", "b.yaml", "version: 2"},
		"a.yaml:2: extends.1: gone.yaml":   {"a.yaml", "\nextends: [smoke, gone.yaml]"},
		`did you mean "restart"?`:          {"a.yaml", "extends: restrat"},
		"a.yaml:1: assumed: expected keys": {"a.yaml", "assumed: [1]"},
		`"db" is listed twice`:             {"a.yaml", "extends: restart\nservices: [{name: db}, {name: db, pool: 1, time: 1s}]"},
		`no service is called "dv"`:        {"a.yaml", "extends: restart\nprices: {services: {dv: 1}}"},

		"c.yaml:1: extends.0: files extend each other in a circle: b.yaml extends c.yaml extends b.yaml": {
			"a.yaml", "extends: b.yaml", "b.yaml", "extends: c.yaml", "c.yaml", "extends: ./b.yaml",
		},
	} {
		inFolder(t, files...)
		if _, err := Load("a.yaml"); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
	if _, err := Load("restart", "services.bd.pool=1"); err == nil || !strings.Contains(err.Error(), `services has no item called "bd"`) {
		t.Error(err)
	}
}
