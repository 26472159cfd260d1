package workloads

import (
	"encoding/json"
	"fmt"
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

// A layeredCase is the top file of some layers, with settings, and one file that says the same.
type layeredCase struct {
	top  string
	sets []string
	flat string
}

func checkLayered(t *testing.T, cases map[string]layeredCase) {
	t.Helper()
	for name, c := range cases {
		var texts [2]string
		for i, file := range []layeredCase{c, {top: c.flat}} {
			w, err := Parse("top.yaml", []byte(file.top), file.sets...)
			if err != nil {
				t.Fatalf("%s: %v", name, err)
			}
			text, err := json.Marshal(w)
			if err != nil {
				t.Fatal(err)
			}
			texts[i] = string(text)
		}
		if texts[0] != texts[1] {
			t.Errorf("%s: the layers give\n%s\nand one file\n%s", name, texts[0], texts[1])
		}
	}
}

func TestAnEmptyHeadingInherits(t *testing.T) {
	// 20 requests a second of 100 ms each need two cores. Without authorize, this one would meet the SLO.
	const (
		work = "aggregator: {cores: 1, authorize: {cpu: 100ms}}\n"
		pool = "services: [{name: db, pool: 2, time: 1ms}]\n"
		rest = "arrivals: [{kind: poisson, rate: 20}]\nslo: [p99 < 1s]\n"
		base = work + pool + rest
		over = "extends: base.yaml\n"
	)
	inFolder(t, "base.yaml", base, "empty.yaml", "aggregator:\nservices:\n", "guess.yaml", "assumed: {aggregator: {cores: 3}}",
		"direct.yaml", "topology: {balancer: none}")
	checkLayered(t, map[string]layeredCase{
		"a section":         {top: over + "aggregator:\n#  cores: 2\n", flat: base},
		"deeper":            {top: over + "aggregator:\n  authorize:\n    # cpu: 1ms\n  cores:\n", flat: base},
		"in braces":         {top: over + "aggregator: {authorize: , cores: 1}", flat: base},
		"lists":             {top: over + "services:\narrivals:\nslo:", flat: base},
		"in a list's item":  {top: over + "services:\n  - name: db\n    pool:\n", flat: base},
		"in a middle layer": {top: "extends: [base.yaml, empty.yaml]", flat: base},
		"in assumed":        {top: "extends: guess.yaml\nassumed:\n  aggregator:\n", flat: "aggregator: {cores: 3}"},
		"over assumed":      {top: "extends: guess.yaml\naggregator:\n", flat: "aggregator: {cores: 3}"},
		"only empty keys":   {top: "extends: direct.yaml\ntopology:\n  balancer:\n    kind:\n", flat: "{}"},
		"not only those":    {top: "extends: direct.yaml\ntopology: {balancer: {kind: , rate: 5}}", flat: "topology: {balancer: {rate: 5}}"},
		"{} says something": {top: "extends: direct.yaml\ntopology: {balancer: {}}", flat: "topology: {balancer: {}}"},
		"null removes":      {top: over + "aggregator: null", flat: pool + rest},
		"~ removes":         {top: over + "aggregator:\n  authorize: ~", flat: pool + rest},
		"none removes":      {top: over + "aggregator: {authorize: none}", flat: pool + rest},
		"JSON's null":       {top: `{"extends": "base.yaml", "aggregator": null}`, flat: pool + rest},
		"[] removes":        {top: over + "services: []", flat: work + rest},
		"a setting removes": {over, []string{"aggregator=null"}, pool + rest},
	})
}

func TestEachLayerIsAppliedOnce(t *testing.T) {
	inFolder(t, "base.yaml", "arrivals: [{kind: poisson, rate: 20}]",
		"shared.yaml", "extends: base.yaml\naggregator: {cores: 4}",
		"busy.yaml", "extends: shared.yaml\narrivals: [{kind: poisson, rate: 100}]",
		"site/wired.yaml", "extends: ../site/../shared.yaml\ntopology: {link: ethernet}",
		"pool.yaml", "extends: restart\nservices: [{name: db, pool: 25}]", "seed.yaml", "extends: restart\nseed: 9")
	if err := os.Link("shared.yaml", "alias.yaml"); err != nil {
		t.Fatal(err)
	}
	// The order is base, shared, busy, wired, so busy's rate of 100 is the last.
	const busy = "arrivals: [{kind: poisson, rate: 100}]\naggregator: {cores: 4}\n"
	checkLayered(t, map[string]layeredCase{
		"a diamond":        {top: "extends: [busy.yaml, site/wired.yaml]", flat: busy + "topology: {link: ethernet}"},
		"a base, later":    {top: "extends: [busy.yaml, base.yaml]", flat: busy},
		"by another name":  {top: "extends: [busy.yaml, alias.yaml]", flat: busy},
		"a preset":         {top: "extends: [pool.yaml, seed.yaml]", flat: "extends: restart\nseed: 9\nservices: [{name: db, pool: 25}]"},
		"named many times": {top: "extends: [" + strings.Repeat("busy.yaml, ", 2*mostLayers) + "]", flat: busy},
	})
}

func TestTheLimitCountsDistinctLayers(t *testing.T) {
	files := []string{"0.yaml", "seed: 5"}
	for i := 1; i <= mostLayers+1; i++ { // file i has i layers below it
		files = append(files, fmt.Sprint(i, ".yaml"), fmt.Sprintf("extends: [0.yaml, %d.yaml]", i-1))
	}
	inFolder(t, files...)
	if w, err := Load("100.yaml"); err != nil || w.Seed != 5 {
		t.Errorf("100 layers: %v", err)
	}
	if _, err := Load("101.yaml"); err == nil || !strings.Contains(err.Error(), "over 100 layers") {
		t.Errorf("101 layers: %v", err)
	}
}

func TestAKeyWinsOverThoseThatItStandsFor(t *testing.T) {
	const (
		loopback = "topology: {latency: 57us, jitter: 1ms, bandwidth: 1 Gbit/s, loss: 0}\n"
		lte      = "topology: {link: lte, latency: 40ms, jitter: 10ms, bandwidth: 5 Mbit/s, loss: 1%}"
		near     = "topology: {link: lte, latency: 7ms}"
		hasty    = "client: {timeout: 1s, ping: 3s, connection: always, backoff: {kind: ocpp, base: 9s, restart: 4s}}"
	)
	inFolder(t, "server.yaml", loopback, "lte.yaml", "topology: {link: lte}", "guess.yaml", "assumed: {topology: {latency: 7ms}}",
		"mixed.yaml", "client: {mix: [{share: 0.5, timeout: 3s}, {share: 0.5, timeout: 1s}]}", "machines.yaml", "topology: {mix: [{max_w: 8}, {max_w: 9}]}",
		"hasty.yaml", hasty, "watts.yaml", "aggregator: {cores: 2, idle_w: 1, max_w: 2}")
	checkLayered(t, map[string]layeredCase{
		"an assumed latency":   {top: "assumed: {topology: {latency: 25ms}}\ntopology: {link: lte}", flat: lte},
		"assumed higher up":    {top: "extends: [lte.yaml, guess.yaml]", flat: lte},
		"a lower layer":        {top: "extends: [server.yaml, guess.yaml]\ntopology: {link: lte}", flat: lte},
		"an earlier layer":     {top: "extends: [server.yaml, lte.yaml]", flat: lte},
		"a set link":           {"extends: server.yaml", []string{"topology.link=lte"}, lte},
		"set in the same file": {"topology: {latency: 7ms}", []string{"topology.link=lte"}, near},
		"the same layer":       {top: "extends: server.yaml\n" + near, flat: near},
		"a higher layer":       {top: "extends: lte.yaml\ntopology: {latency: 7ms}", flat: near},
		"an earlier setting":   {"extends: server.yaml", []string{"topology.latency=7ms", "topology.link=lte"}, near},
		"an assumed link":      {top: "assumed: {topology: {link: lte}}\ntopology: {latency: 7ms}", flat: near},
		"both assumed":         {top: "extends: guess.yaml\nassumed: {topology: {link: lte}}", flat: lte},
		"a link that is gone":  {"extends: [server.yaml, lte.yaml]", []string{"topology.link=null"}, loopback},
		"an empty refinement":  {top: "extends: server.yaml\ntopology:\n  link: lte\n  latency:\n", flat: lte},
		"an assumed client":    {top: "assumed: {" + hasty + "}\nclient: {like: microocpp}", flat: "client: {like: microocpp, connection: always}"},
		"no like":              {top: "extends: hasty.yaml\nclient: {like: none}", flat: hasty},
		"hardware":             {top: "extends: watts.yaml\naggregator: {hardware: pi4}", flat: "aggregator: {hardware: pi4, cores: 2}"},
		"a kind, over assumed": {top: "assumed: {client: {backoff: {range: 3s}}}\nclient: {backoff: {kind: fixed}}", flat: "client: {backoff: {kind: fixed}}"},
		"a like in the mix": {
			"extends: mixed.yaml", []string{"client.mix.1.like=ocpp-go"},
			"client: {mix: [{share: 0.5, timeout: 3s}, {share: 0.5, like: ocpp-go}]}",
		},
		"hardware in the mix": {
			"extends: machines.yaml", []string{"topology.mix.1.hardware=pi4"},
			"topology: {mix: [{max_w: 8}, {hardware: pi4}]}",
		},
		"a refined like": {
			top:  "extends: hasty.yaml\nclient: {like: everest-1.6, backoff: {doublings: 1}}",
			flat: "client: {like: everest-1.6, connection: always, backoff: {doublings: 1}}",
		},
		"a like that gives few keys": { // only timeout and retries
			top:  "extends: hasty.yaml\nclient: {like: iso15118}",
			flat: strings.Replace(hasty, "timeout: 1s", "like: iso15118", 1),
		},
	})
}

func TestAChangedFieldIsNotOverruled(t *testing.T) {
	w, err := Parse("w.yaml", []byte("topology: {latency: 57us}"), "topology.link=lte")
	if err != nil {
		t.Fatal(err)
	}
	w.Topology.Latency = 3 * millisecond
	if w, err = w.With(); err != nil || w.Topology.Latency != 3*millisecond || w.Topology.Jitter != 10*millisecond {
		t.Errorf("got %+v, %v", w, err)
	}
}

func TestAnEmptyKeyOfTheWrongShapeIsStillRefused(t *testing.T) {
	for _, text := range []string{"aggregator:\n  coers:\n", "services:\n  db:\n"} {
		if _, err := Parse("top.yaml", []byte("extends: restart\n"+text)); err == nil {
			t.Errorf("%q was accepted", text)
		}
	}
}
