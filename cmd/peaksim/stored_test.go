package main

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/goccy/go-yaml"
	"github.com/google/jsonschema-go/jsonschema"

	"github.com/peaksim/peaksim/cmd/peaksim/internal/measure"
	"github.com/peaksim/peaksim/results"
)

// The folders of testdata, other than script, hold files that a release wrote or
// accepted. They are never edited. The script of the same name opens each folder.

func storedFiles(t *testing.T) (paths []string) {
	t.Helper()
	err := filepath.WalkDir("testdata", func(path string, entry fs.DirEntry, err error) error {
		if err == nil && !entry.IsDir() {
			paths = append(paths, filepath.ToSlash(path))
		}
		return err
	})
	if err != nil {
		t.Fatal(err)
	}
	return paths
}

// decodeFile reads a YAML or JSON file.
func decodeFile[T any](t *testing.T, path string) (value T) {
	t.Helper()
	text, err := os.ReadFile(path)
	if err == nil && filepath.Ext(path) == ".yaml" {
		text, err = yaml.YAMLToJSON(text)
	}
	if err == nil {
		err = json.Unmarshal(text, &value)
	}
	if err != nil {
		t.Fatalf("%s: %v", path, err)
	}
	return value
}

// schemaKeys lists a schema's keys as "client.backoff.kind", and their choices as "client.backoff.kind=ocpp".
func schemaKeys(s *jsonschema.Schema, prefix string) (keys []string) {
	if s.Items != nil {
		return schemaKeys(s.Items, prefix)
	}
	for _, name := range slices.Sorted(maps.Keys(s.Properties)) {
		keys = append(keys, prefix+name)
		for _, choice := range s.Properties[name].Enum {
			keys = append(keys, fmt.Sprint(prefix, name, "=", choice))
		}
		keys = append(keys, schemaKeys(s.Properties[name], prefix+name+".")...)
	}
	return keys
}

// documentKeys lists a document's keys and words in the form of schemaKeys.
func documentKeys(document any, prefix string) (keys []string) {
	switch d := document.(type) {
	case []any:
		for _, item := range d {
			keys = append(keys, documentKeys(item, prefix)...)
		}
	case map[string]any:
		for name, value := range d {
			keys = append(keys, prefix+name)
			if word, ok := value.(string); ok {
				keys = append(keys, prefix+name+"="+word)
			}
			keys = append(keys, documentKeys(value, prefix+name+".")...)
		}
	}
	return keys
}

func TestEveryKeyAndChoiceIsInAStoredFile(t *testing.T) {
	t.Parallel()
	stored := map[string][]string{}
	for _, path := range storedFiles(t) {
		if filepath.Ext(path) != ".yaml" && !strings.Contains(path, "/workloads/") {
			continue
		}
		document, kind := decodeFile[map[string]any](t, path), "workload"
		if document["steps"] != nil {
			kind = "scheme"
		} else if document["power"] != nil {
			kind = "hardware"
		}
		stored[kind] = append(stored[kind], documentKeys(document, "")...)
	}
	for _, kind := range []string{"workload", "scheme", "hardware"} {
		keys := schemaKeys(decodeFile[*jsonschema.Schema](t, "../../docs/"+kind+".schema.json"), "")
		if !slices.Contains(keys, "version") {
			t.Errorf("the %s schema was misread: its keys are %q", kind, keys)
		}
		for _, key := range keys {
			if !slices.Contains(stored[kind], key) {
				t.Errorf("no stored %s file has %s; add a new file to testdata, and a script that opens it", kind, key)
			}
		}
	}
}

// lostValues lists the values of an old JSON document that a new one lacks or has changed.
func lostValues(old, now any, path string) (lost []string) {
	switch o := old.(type) {
	case map[string]any:
		fields, _ := now.(map[string]any)
		for name, value := range o {
			lost = append(lost, lostValues(value, fields[name], path+"."+name)...)
		}
	case []any:
		items, _ := now.([]any)
		if len(items) != len(o) {
			return []string{fmt.Sprintf("%s has %d items, not %d", path, len(items), len(o))}
		}
		for i := range o {
			lost = append(lost, lostValues(o[i], items[i], fmt.Sprint(path, ".", i))...)
		}
	default:
		if old != now {
			return []string{fmt.Sprintf("%s is %v, not %v", path, now, old)}
		}
	}
	return lost
}

// rewritten reads a file into a T, and returns the JSON document that the T writes.
func rewritten[T any](t *testing.T, path string) (document any) {
	t.Helper()
	var text bytes.Buffer
	if err := json.NewEncoder(&text).Encode(decodeFile[*T](t, path)); err != nil {
		t.Fatal(err)
	}
	if err := json.Unmarshal(text.Bytes(), &document); err != nil {
		t.Fatal(err)
	}
	return document
}

func TestStoredResultsKeepEveryValueWhenRead(t *testing.T) {
	t.Parallel()
	for pattern, rewrite := range map[string]func(*testing.T, string) any{
		"backend1/*/summary.json":            rewritten[results.Summary],
		"backend1/plan/plan.json":            rewritten[results.Plans],
		"codes1/*/plan.json":                 rewritten[results.Plans],
		"findings1/run/summary.json":         rewritten[results.Summary],
		"findings1/plan/plan.json":           rewritten[results.Plans],
		"findings1/sweep/cells/*.json":       rewritten[results.Cell],
		"release2/runs/*/summary.json":       rewritten[results.Summary],
		"release2/plans/*/plan.json":         rewritten[results.Plans],
		"release2/sweeps/*.json":             rewritten[results.Sweep],
		"release2/sweeps/*/sweep.json":       rewritten[results.Design],
		"release2/sweeps/*/cells/[0-9].json": rewritten[results.Cell],
	} {
		paths, _ := filepath.Glob(filepath.Join("testdata", pattern))
		if len(paths) == 0 {
			t.Errorf("no file matches %s", pattern)
		}
		for _, path := range paths {
			for _, lost := range lostValues(decodeFile[any](t, path), rewrite(t, path), "") {
				t.Errorf("%s: %s", path, lost)
			}
		}
	}
}

// Scripts read what these commands print, so a key that a release printed stays.
func TestMeasureAndFitKeepTheKeysOfTheirJSON(t *testing.T) {
	t.Parallel()
	const measured, fitted = "testdata/release2/written/measure.json", "testdata/release2/written/fit-messages.json"
	for _, lost := range lostValues(decodeFile[any](t, measured), rewritten[measure.Result](t, measured), "") {
		t.Errorf("%s: %s", measured, lost)
	}

	fit := exec.Command(filepath.Join(bin, "peaksim"), "fit", "testdata/release2/logs/ocpp.csv",
		"--timezone", "Europe/Berlin", "--json", "--out", filepath.Join(t.TempDir(), "fitted.yaml"))
	text, err := fit.Output()
	var printed any
	if err == nil {
		err = json.Unmarshal(text, &printed)
	}
	if err != nil {
		t.Fatal(err)
	}
	keys := documentKeys(printed, "")
	for _, key := range documentKeys(decodeFile[any](t, fitted), "") {
		if !strings.Contains(key, "=") && !slices.Contains(keys, key) {
			t.Errorf("fit no longer prints %s", key)
		}
	}
}
