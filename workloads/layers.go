package workloads

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/peaksim/peaksim/internal/yamlfile"
)

// namedLists are merged item by item.
var namedLists = []string{"services", "messages"}

// pathKeys may name a file, relative to the workload that they stand in.
var pathKeys = []string{"schemes", "fleet.hardware", "aggregator.hardware", "topology.mix.hardware", "arrivals.file", "arrivals.curve"}

// mostLayers limits the files that one workload reads, counting each as often as it is named.
const mostLayers = 100

// A stack is a file merged with all that it extends.
type stack struct {
	stated  *yamlfile.Document
	assumed *yamlfile.Document // what any layer's stated value overrides
}

func (s stack) over(lower stack) stack {
	return stack{s.stated.Over(lower.stated, namedLists...), s.assumed.Over(lower.assumed, namedLists...)}
}

// A layerReader reads the layers of one workload.
type layerReader struct {
	folder string   // of the workload's own file
	open   []string // the files that are being read, outermost first
	read   int
}

// withLayers returns a document that says what doc and all that it extends do.
func withLayers(name string, doc *yamlfile.Document) (*yamlfile.Document, error) {
	if !doc.Has("extends") && !doc.Has("assumed") {
		return doc, nil
	}
	r := layerReader{folder: filepath.Dir(name)}
	s, err := r.stackOf(name, doc)
	if err != nil {
		return nil, err
	}
	return s.stated.Completed(s.assumed, namedLists...), nil
}

func (r *layerReader) stackOf(name string, doc *yamlfile.Document) (s stack, err error) {
	r.open = append(r.open, name)
	defer func() { r.open = r.open[:len(r.open)-1] }()
	if err := doc.CheckVersion(1); err != nil {
		return s, err
	}
	if !doc.HasKeys() {
		return s, doc.Rejectf("", "expected the keys of a workload")
	}
	bases, err := doc.Texts("extends")
	if err != nil {
		return s, err
	}
	s = stack{yamlfile.Empty(name), yamlfile.Empty(name)}
	for i, base := range bases {
		baseName, baseDoc, err := r.find(base, filepath.Dir(name))
		if fault, ok := errors.AsType[*Error](err); err != nil && (!ok || fault.Line == 0) {
			err = doc.Reject("extends."+strconv.Itoa(i), err)
		}
		if err != nil {
			return s, err
		}
		next, err := r.stackOf(baseName, baseDoc.AsLayer())
		if err != nil {
			return s, err
		}
		_, next.stated = next.stated.Take("name") // results are labelled by the file that was run
		s = next.over(s)
	}
	own, err := r.layer(name, doc)
	if err != nil {
		return s, err
	}
	return own.over(s), nil
}

// layer returns what one file says itself.
func (r *layerReader) layer(name string, doc *yamlfile.Document) (s stack, err error) {
	_, doc = doc.Take("extends")
	if s.assumed, s.stated = doc.Take("assumed"); s.assumed == nil {
		s.assumed = yamlfile.Empty(name)
	}
	if !s.assumed.HasKeys() || s.assumed.Has("extends") || s.assumed.Has("assumed") {
		return s, doc.Rejectf("assumed", "expected keys of a workload, other than extends and assumed")
	}
	for _, key := range pathKeys {
		move := func(text string) string { return r.moved(key, text, filepath.Dir(name)) }
		s = stack{s.stated.Rewrite(key, move), s.assumed.Rewrite(key, move)}
	}
	return s, nil
}

// moved rewrites a path that is relative to some folder, to start at the workload's own.
func (r *layerReader) moved(key, text, folder string) string {
	if key == "schemes" && strings.Contains(text, ",") {
		first, rest, _ := strings.Cut(text, ",")
		return r.moved(key, first, folder) + "," + r.moved(key, rest, folder)
	}
	path := strings.TrimSpace(text)
	_, notNumber := strconv.ParseFloat(path, 64) // a curve's weight
	if folder == r.folder || filepath.IsAbs(path) || key != "arrivals.file" && (!looksLikePath(path) || notNumber == nil) {
		return text
	}
	path = filepath.Join(folder, path)
	if rel, err := filepath.Rel(r.folder, path); err == nil {
		return "./" + filepath.ToSlash(rel)
	}
	abs, _ := filepath.Abs(path) // it fails only without a working folder, and then so does opening it
	return abs
}

// find reads a file beside the one that names it or, if there is none, a preset.
func (r *layerReader) find(base, folder string) (name string, doc *yamlfile.Document, err error) {
	if r.read++; r.read > mostLayers {
		return "", nil, fmt.Errorf("the workload has over %d layers, which is the limit", mostLayers)
	}
	if name = base; !filepath.IsAbs(base) {
		name = filepath.Join(folder, base)
	}
	info, err := os.Stat(name)
	if err != nil || info.IsDir() {
		p, names := presetCalled(base)
		switch {
		case p != nil:
			doc, err = yamlfile.Parse(p.Name, []byte(p.Text))
			return p.Name, doc, err
		case errors.Is(err, fs.ErrNotExist) && !looksLikePath(base):
			return "", nil, fmt.Errorf("no file or preset is called %s; %s", yamlfile.Quote(base), yamlfile.Suggest(base, names))
		}
	}
	if from := slices.IndexFunc(r.open, func(open string) bool {
		other, err := os.Stat(open)
		return err == nil && os.SameFile(info, other)
	}); from >= 0 {
		return "", nil, fmt.Errorf("files extend each other in a circle: %s extends %s", strings.Join(r.open[from:], " extends "), name)
	}
	doc, err = yamlfile.ReadFile(name)
	return name, doc, err
}
