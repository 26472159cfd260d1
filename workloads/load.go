package workloads

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/peaksim/peaksim/internal/reason"
	"github.com/peaksim/peaksim/internal/yamlfile"
)

// An Error is a fault in a workload. Its fields File, Line, Flag and Key say
// where, and it wraps the cause, Err. Every error of this package is an *Error.
type Error = yamlfile.Error

// input is what a workload was made from. Workloads derived by With share its
// files.
type input struct {
	name   string
	doc    *yamlfile.Document
	files  *dataFiles
	loaded []byte // the fields as they were loaded, in JSON
}

// Load reads a YAML or JSON file or, if there is no such file, the preset of
// that name. Each of sets is a "key.path=value", such as "arrivals.0.count=50",
// that acts as if the file said so.
func Load(nameOrPath string, sets ...string) (*Workload, error) {
	info, statErr := os.Stat(nameOrPath)
	if statErr != nil || info.IsDir() {
		switch p, names := presetCalled(nameOrPath); {
		case p != nil:
			return Parse(p.Name, []byte(p.Text), sets...)
		case statErr == nil:
			return nil, &Error{File: nameOrPath, Err: errors.New("is a folder; name a workload file or a preset")}
		case errors.Is(statErr, fs.ErrNotExist):
			return nil, notFound(nameOrPath, names)
		}
	}
	doc, err := yamlfile.ReadFile(nameOrPath)
	if err != nil {
		return nil, err
	}
	return input{name: nameOrPath, doc: doc, files: new(dataFiles)}.resolve(sets)
}

func notFound(name string, presets []string) error {
	for _, ext := range []string{".yaml", ".yml", ".json"} {
		if _, err := os.Stat(name + ext); err == nil {
			return &Error{File: name, Err: fmt.Errorf("no such file or preset; did you mean %q?", name+ext)}
		}
	}
	if looksLikePath(name) {
		return &Error{File: name, Err: fs.ErrNotExist}
	}
	return &Error{File: name, Err: fmt.Errorf("no such file or preset; %s", yamlfile.Suggest(name, presets))}
}

// looksLikePath tells a file from the name of something built in.
func looksLikePath(s string) bool { return strings.ContainsAny(s, `./\`) }

// Parse is Load for a file's contents. The name stands in messages, and its
// folder is where relative paths start.
func Parse(name string, data []byte, sets ...string) (*Workload, error) {
	doc, err := yamlfile.Parse(name, data)
	if err != nil {
		return nil, err
	}
	return input{name: name, doc: doc, files: new(dataFiles)}.resolve(sets)
}

// With returns a new workload that says what w's fields say, with further sets.
// With none, it checks the fields after they have been changed. It reads no log
// again, and is safe for concurrent use.
func (w *Workload) With(sets ...string) (*Workload, error) {
	w, err := w.reload()
	if err != nil {
		return nil, err
	}
	return w.input.resolve(sets)
}

// reload returns w or, if its fields have changed since it was loaded, the
// workload that they now describe. The changes are laid over the file, so that
// the other keys keep their lines, and their defaults go on following the keys
// that they depend on.
func (w *Workload) reload() (*Workload, error) {
	in := w.input
	if in.doc == nil { // it was built in Go
		in = input{name: "workload", doc: yamlfile.Empty("workload"), files: new(dataFiles)}
	}
	fields, err := json.Marshal(w)
	if err != nil {
		return nil, &Error{File: in.name, Err: err}
	}
	// A change may move a default whose field was left alone. The second pass
	// puts that back.
	for pass := 0; pass < 2 && !bytes.Equal(fields, in.loaded); pass++ {
		if in.doc, err = in.doc.Merge(in.loaded, fields); err != nil {
			return nil, err
		}
		if w, err = in.resolve(nil); err != nil {
			return nil, err
		}
		in = w.input
	}
	return w, nil
}

// current is reload for methods that cannot report an error. A fault in the
// fields is left for With or a run to report.
func (w *Workload) current() *Workload {
	if reloaded, err := w.reload(); err == nil {
		return reloaded
	}
	return w
}

func (in input) resolve(sets []string) (*Workload, error) {
	var err error
	if in.doc, err = withLayers(in.name, in.doc); err != nil {
		return nil, err
	}
	// The default source goes in first, so that a setting can reach into it.
	if in.doc, err = in.doc.Default("arrivals", "[{kind: curve}]"); err != nil {
		return nil, &Error{File: in.name, Err: err}
	}
	for _, set := range sets {
		if in.doc, err = in.doc.Set(set); err != nil {
			return nil, err
		}
	}
	if err := in.doc.CheckVersion(1); err != nil {
		return nil, err
	}
	if in.doc.Has("extends") || in.doc.Has("assumed") {
		return nil, in.doc.Rejectf(map[bool]string{true: "extends", false: "assumed"}[in.doc.Has("extends")],
			"layers are merged before any setting applies; write this key in a file")
	}
	w := &Workload{input: in}
	// The input keeps what is overruled, since a later setting may take the link or the like away again.
	if w.doc, err = withoutOverruled(in.doc); err != nil {
		return nil, err
	}
	if w.doc, err = withLikes(w.doc); err != nil {
		return nil, err
	}
	if err := w.doc.Decode(w); err != nil {
		return nil, err
	}
	w.fillDefaults()
	for _, step := range []func() error{w.readFiles, w.schedule, w.check, w.estimate} {
		if err := step(); err != nil {
			return nil, err
		}
	}
	w.input.loaded, err = json.Marshal(w)
	return w, err
}

// Reject blames cause on the value at keyPath, such as "schemes.1", with the
// line or flag that gave it. The result is an *Error.
func (w *Workload) Reject(keyPath string, cause error) error {
	return cmp.Or(w.input.doc, yamlfile.Empty("workload")).Reject(keyPath, cause)
}

func (w *Workload) rejectf(keyPath, format string, args ...any) error {
	return w.input.doc.Rejectf(keyPath, format, args...)
}

func (w *Workload) warnf(code reason.Code, keyPath, format string, args ...any) {
	w.warnings = append(w.warnings, reason.Warning{Code: code, Key: keyPath, Text: w.rejectf(keyPath, format, args...).Error()})
}

// given reports whether the file, a setting or a like has a value at keyPath.
func (w *Workload) given(keyPath string) bool { return w.doc.Has(keyPath) }

// Warnings returns a sentence, with its place, for each thing that is allowed
// but may not be what was meant.
func (w *Workload) Warnings() (texts []string) {
	for _, v := range w.CodedWarnings() {
		texts = append(texts, v.Text)
	}
	return texts
}

// CodedWarnings is Warnings with the Code and the Key of each.
func (w *Workload) CodedWarnings() []reason.Warning { return slices.Clone(w.current().warnings) }

// Path resolves a path that is relative to the workload's file.
func (w *Workload) Path(rel string) string {
	if filepath.IsAbs(rel) {
		return rel
	}
	return filepath.Join(filepath.Dir(w.input.name), rel)
}

func sourceKey(i int, key string) string {
	return strings.TrimSuffix(fmt.Sprintf("arrivals.%d.%s", i, key), ".")
}

func eventKey(i int, key string) string {
	return strings.TrimSuffix(fmt.Sprintf("events.%d.%s", i, key), ".")
}
