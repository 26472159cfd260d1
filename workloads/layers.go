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

// mostLayers limits the files and presets that one workload extends, directly or not.
const mostLayers = 100

// A layer is what one file or preset says itself.
type layer struct {
	origin
	stated  *yamlfile.Document
	assumed *yamlfile.Document // what any layer's stated value overrides
}

// An origin is a file or a preset.
type origin struct {
	name   string
	file   fs.FileInfo // nil if there is no such file
	preset *Preset
}

// is reports whether two origins are one, by whichever paths they were named.
func (o origin) is(other origin) bool {
	if o.preset != nil && other.preset != nil {
		return o.name == other.name
	}
	return os.SameFile(o.file, other.file)
}

func (o origin) read() (*yamlfile.Document, error) {
	if o.preset != nil {
		return yamlfile.Parse(o.name, []byte(o.preset.Text))
	}
	return yamlfile.ReadFile(o.name)
}

// A layerReader reads the layers of one workload.
type layerReader struct {
	folder string   // of the workload's own file
	open   []origin // those that are being read, outermost first
	layers []layer  // those that have been read, each after all that it extends
}

// withLayers returns a document that says what doc and all that it extends do. From lowest to
// highest, the ranks are what each layer assumes, and then what each states.
func withLayers(name string, doc *yamlfile.Document) (*yamlfile.Document, error) {
	if !doc.Has("extends") && !doc.Has("assumed") {
		return doc, nil
	}
	r := layerReader{folder: filepath.Dir(name)}
	file, _ := os.Stat(name) // a preset or a text has none
	if err := r.add(origin{name: name, file: file}, doc); err != nil {
		return nil, err
	}
	stated, assumed := yamlfile.Empty(name), yamlfile.Empty(name)
	for i, l := range r.layers {
		depth := len(r.layers) - 1 - i
		if depth > 0 {
			_, l.stated = l.stated.Take("name") // results are labelled by the file that was run
		}
		stated = l.stated.Lowered(depth).Over(stated, namedLists...)
		assumed = l.assumed.Lowered(len(r.layers)+depth).Over(assumed, namedLists...)
	}
	return stated.Completed(assumed, namedLists...), nil
}

// add appends the layers that doc extends, unless they are there already, and then its own.
func (r *layerReader) add(from origin, doc *yamlfile.Document) error {
	r.open = append(r.open, from)
	defer func() { r.open = r.open[:len(r.open)-1] }()
	if err := doc.CheckVersion(1); err != nil {
		return err
	}
	if !doc.HasKeys() {
		return doc.Rejectf("", "expected the keys of a workload")
	}
	bases, err := doc.Texts("extends")
	if err != nil {
		return err
	}
	for i, name := range bases {
		base, err := findLayer(name, filepath.Dir(from.name))
		if err == nil && slices.ContainsFunc(r.layers, func(l layer) bool { return l.is(base) }) {
			continue
		}
		var baseDoc *yamlfile.Document
		if err == nil {
			baseDoc, err = r.read(base)
		}
		if fault, ok := errors.AsType[*Error](err); err != nil && (!ok || fault.Line == 0) {
			err = doc.Reject("extends."+strconv.Itoa(i), err)
		}
		if err != nil {
			return err
		}
		if err := r.add(base, baseDoc.AsLayer()); err != nil {
			return err
		}
	}
	return r.addOwn(from, doc)
}

func (r *layerReader) addOwn(from origin, doc *yamlfile.Document) error {
	l := layer{origin: from}
	_, doc = doc.Take("extends")
	if l.assumed, l.stated = doc.Take("assumed"); l.assumed == nil {
		l.assumed = yamlfile.Empty(from.name)
	}
	if !l.assumed.HasKeys() || l.assumed.Has("extends") || l.assumed.Has("assumed") {
		return doc.Rejectf("assumed", "expected keys of a workload, other than extends and assumed")
	}
	if folder := filepath.Dir(from.name); folder != r.folder {
		for _, key := range pathKeys {
			move := func(text string) string { return r.moved(key, text, folder) }
			l.stated, l.assumed = l.stated.Rewrite(key, move), l.assumed.Rewrite(key, move)
		}
	}
	r.layers = append(r.layers, l)
	return nil
}

// moved rewrites a path that is relative to some folder, to start at the workload's own.
func (r *layerReader) moved(key, text, folder string) string {
	if key == "schemes" && strings.Contains(text, ",") {
		first, rest, _ := strings.Cut(text, ",")
		return r.moved(key, first, folder) + "," + r.moved(key, rest, folder)
	}
	path := strings.TrimSpace(text)
	_, notNumber := strconv.ParseFloat(path, 64) // a curve's weight
	if filepath.IsAbs(path) || key != "arrivals.file" && (!looksLikePath(path) || notNumber == nil) {
		return text
	}
	path = filepath.Join(folder, path)
	if rel, err := filepath.Rel(r.folder, path); err == nil {
		return "./" + filepath.ToSlash(rel)
	}
	abs, _ := filepath.Abs(path) // it fails only without a working folder, and then so does opening it
	return abs
}

// findLayer finds a file beside the one that names it or, if there is none, a preset.
func findLayer(base, folder string) (origin, error) {
	name := base
	if !filepath.IsAbs(base) {
		name = filepath.Join(folder, base)
	}
	info, err := os.Stat(name)
	if err != nil || info.IsDir() {
		p, names := presetCalled(base)
		switch {
		case p != nil:
			return origin{name: p.Name, preset: p}, nil
		case errors.Is(err, fs.ErrNotExist) && !looksLikePath(base):
			return origin{}, fmt.Errorf("no file or preset is called %s; %s", yamlfile.Quote(base), yamlfile.Suggest(base, names))
		}
	}
	return origin{name: name, file: info}, nil // reading it reports any other fault
}

// read reads a further layer, unless it would close a circle or pass the limit.
func (r *layerReader) read(base origin) (*yamlfile.Document, error) {
	if first := slices.IndexFunc(r.open, base.is); first >= 0 {
		var names []string
		for _, o := range r.open[first:] {
			names = append(names, o.name)
		}
		return nil, fmt.Errorf("files extend each other in a circle: %s extends %s", strings.Join(names, " extends "), base.name)
	}
	if len(r.layers)+len(r.open) > mostLayers { // the workload's own file is open, and stands in for base in the count
		return nil, fmt.Errorf("the workload has over %d layers, which is the limit", mostLayers)
	}
	return base.read()
}

// withoutOverruled applies the keys that stand for others: a link, a like and a machine's hardware.
// Each removes those others where a lower layer gave them, so that its own values fill them in.
func withoutOverruled(doc *yamlfile.Document) (*yamlfile.Document, error) {
	clients, err := realClients()
	if err != nil {
		return nil, err
	}
	doc = doc.Overrule("topology", "link", "latency", "jitter", "bandwidth", "loss")
	for i, at := 0, "aggregator"; i == 0 || doc.Has(at); i, at = i+1, fmt.Sprint("topology.mix.", i) {
		doc = doc.Overrule(at, "hardware", "idle_w", "max_w")
	}
	for i, at := 0, "client"; doc.Has(at); i, at = i+1, fmt.Sprint("client.mix.", i) {
		if like := likeAt(doc, at); like != "" {
			doc = doc.Overrule(at, "like", clients.KeysAt(like)...)
		}
	}
	return doc, nil
}
