package main

import (
	"bytes"
	"encoding/json"
	"os"
	"path/filepath"
	"runtime"
	"testing"

	"github.com/peaksim/peaksim/workloads"
)

const root = "."

func TestTheCheapStudiesAreCurrent(t *testing.T) {
	if testing.Short() {
		t.Skip("plays whole studies")
	}
	if runtime.GOARCH != "amd64" {
		t.Skip("the studies were made on amd64, and other processors may round differently")
	}
	for _, s := range studies {
		if !s.cheap {
			continue
		}
		got, err := s.summarise(t.Context(), root)
		if err != nil {
			t.Fatal(err)
		}
		if want, err := os.ReadFile(filepath.Join(root, s.name, summaryFile)); err != nil || !bytes.Equal(got, want) {
			t.Errorf("%s is out of date (%v). If that is meant, run 'go run ./results/reference' and revise docs/studies.md", s.name, err)
		}
	}
}

func TestTheMeasuredBackEndIsTheSameEverywhere(t *testing.T) {
	var costs []workloads.Duration
	for _, source := range []string{"restart", "ocpp-evening", filepath.Join(root, "cores-to-buy", "workload.yaml")} {
		w, err := workloads.Load(source)
		if err != nil {
			t.Fatal(err)
		}
		costs = append(costs, w.Aggregator.Connect.CPU)
	}
	if costs[1] != costs[0] || costs[2] != costs[0] {
		t.Errorf("a connection costs %v", costs)
	}
}

func TestTheStudiesPlayThePresets(t *testing.T) {
	for _, name := range []string{"after-work", "power-restored"} {
		var filled [2][]byte
		for i, source := range []string{name, filepath.Join(root, name, "workload.yaml")} {
			w, err := workloads.Load(source, "schemes=zhang")
			if err != nil {
				t.Fatal(err)
			}
			filled[i], _ = json.Marshal(w)
		}
		if !bytes.Equal(filled[0], filled[1]) {
			t.Errorf("the preset %s is\n%s\nbut the study has\n%s", name, filled[0], filled[1])
		}
	}
}
