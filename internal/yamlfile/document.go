// Package yamlfile decodes hand-typed YAML and JSON into structs, and says
// where in the file or on the command line a wrong value came from.
package yamlfile

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"slices"
	"strconv"
	"strings"

	"github.com/peaksim/peaksim/internal/textfile"
)

type shape int

const (
	null shape = iota
	scalar
	list
	mapping
)

// A node is a value as it was written. Scalars stay text until the type that
// they are meant for is known, so YAML never guesses at "16:00" or "no". Nodes
// are shared between documents and do not change once built.
type node struct {
	shape shape
	text  string
	keys  []string // of a mapping, beside items
	items []*node
	file  string // where it was written, if the document has several files
	line  int
	flag  string // the --set that gave the value, if any
	blank bool   // a null that was not written out: a key with nothing after it
	rank  int    // of its layer: zero for the file itself and for settings, and less for those below it
}

// clone returns a copy whose keys and items may be changed.
func (n *node) clone() *node {
	c := *n
	c.keys, c.items = slices.Clone(n.keys), slices.Clone(n.items)
	return &c
}

// child returns the value under a key, or the item of a list with an index or a name. It is
// nil if there is none.
func (n *node) child(key string) *node {
	if i := n.index(key); i >= 0 && i < len(n.items) {
		return n.items[i]
	}
	return nil
}

func (n *node) index(key string) int {
	if n.shape != list {
		return slices.Index(n.keys, key)
	}
	if i, err := strconv.Atoi(key); err == nil {
		return i
	}
	return n.named(key)
}

// named returns the place in a list of the item with that name, or -1.
func (n *node) named(name string) int {
	return slices.IndexFunc(n.items, func(item *node) bool { return item.name() != "" && foldKey(item.name()) == foldKey(name) })
}

func (n *node) name() string {
	if i := slices.Index(n.keys, "name"); i >= 0 {
		return n.items[i].text
	}
	return ""
}

// A Document is a parsed file and the settings laid over it. It never changes,
// so it is safe for concurrent use. Its methods name a value by a path such as
// "arrivals.0.count", in which an item's name may stand for its index.
type Document struct {
	name string
	root *node
}

// ReadFile reads and parses a file. Its errors are of type *Error.
func ReadFile(path string) (*Document, error) {
	data, err := textfile.ReadAtMost(path, maxBytes+1)
	if err != nil {
		if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
			err = pathErr.Err
		}
		return nil, &Error{File: path, Err: err}
	}
	return Parse(path, data)
}

// find returns the value at path or, failing that, the nearest that holds it.
func (d *Document) find(path string) (n *node, exact bool) {
	n = d.root
	for _, key := range splitPath(path) {
		next := n.child(key)
		if next == nil {
			return n, false
		}
		n = next
	}
	return n, true
}

// Has reports whether a value was given. A null counts as none.
func (d *Document) Has(path string) bool {
	n, exact := d.find(path)
	return exact && n.shape != null
}

// CheckVersion refuses a file of a later format. That may have other keys, so its
// version is the fault to report.
func (d *Document) CheckVersion(newest float64) error {
	n, _ := d.find("version")
	if v, err := strconv.ParseFloat(n.text, 64); err == nil && v > newest {
		return d.Rejectf("version", "this peaksim reads version %g of the format, not %g; install a newer peaksim", newest, v)
	}
	return nil
}

// Reject blames cause on the value at path. The result is of type *Error.
func (d *Document) Reject(path string, cause error) error {
	n, _ := d.find(path)
	return &Error{File: cmp.Or(n.file, d.name), Line: n.line, Flag: n.flag, Key: path, Err: cause}
}

// Rejectf is Reject with a formatted cause.
func (d *Document) Rejectf(path, format string, args ...any) error {
	return d.Reject(path, fmt.Errorf(format, args...))
}

// Set returns the document with one "key.path=value" laid over it. The value
// is read as in a file. An index just past a list's end adds an item.
func (d *Document) Set(setting string) (*Document, error) {
	path, text, _ := strings.Cut(setting, "=")
	next, err := d.put(path, text, setting)
	if err != nil {
		return nil, &Error{File: d.name, Flag: setting, Err: err}
	}
	return next, nil
}

// SetValue is Set for a single value, which is not read as YAML.
func (d *Document) SetValue(path, text string) (*Document, error) {
	setting := path + "=" + text
	root, err := replace(d.root, splitPath(path), 0, &node{shape: scalar, text: text, flag: setting})
	if err != nil {
		return nil, &Error{File: d.name, Flag: setting, Err: err}
	}
	return &Document{name: d.name, root: root}, nil
}

// Default returns the document with a value at path, unless it has one.
func (d *Document) Default(path, text string) (*Document, error) {
	if d.Has(path) {
		return d, nil
	}
	return d.put(path, text, "")
}

func (d *Document) put(path, text, flag string) (*Document, error) {
	keys := splitPath(path)
	if len(keys) == 0 || len(keys) > maxDepth || slices.Contains(keys, "") || strings.TrimSpace(text) == "" {
		return nil, errors.New("write key.path=value, such as topology.aggregators=8")
	}
	value, err := parseValue(text, flag)
	if err != nil {
		return nil, err
	}
	root, err := replace(d.root, keys, 0, value)
	if err != nil {
		return nil, err
	}
	return &Document{name: d.name, root: root}, nil
}

// replace returns a copy of n, the value at keys[:depth], with value at keys.
func replace(n *node, keys []string, depth int, value *node) (*node, error) {
	if depth == len(keys) {
		return value, nil
	}
	key, parent := keys[depth], strings.Join(keys[:depth], ".")
	i, err := strconv.Atoi(key)
	isIndex := err == nil
	if n.shape == null {
		n = &node{shape: mapping, flag: value.flag}
		if isIndex {
			n.shape = list
		}
	}
	c := n.clone()
	switch {
	case n.shape == scalar:
		return nil, fmt.Errorf("%s is a single value, so nothing can be set inside it", parent)
	case n.shape == mapping:
		if i = slices.Index(c.keys, key); i < 0 {
			i, c.keys = len(c.keys), append(c.keys, key)
		}
	case !isIndex && n.named(key) >= 0:
		i = n.named(key)
	case !isIndex && len(n.items) > 0 && n.items[0].name() != "":
		var names []string
		for _, item := range n.items {
			names = append(names, item.name())
		}
		return nil, fmt.Errorf("%s has no item called %s; %s", parent, Quote(key), Suggest(key, names))
	case !isIndex:
		return nil, fmt.Errorf("%s is a list; pick an item, counted from 0, as in %[1]s.0.%s", parent, key)
	case i < 0 || i > len(n.items):
		return nil, fmt.Errorf("%s has no item %d; items count from 0, and %[1]s.%[3]d adds one", parent, i, len(n.items))
	}
	if i == len(c.items) {
		c.items = append(c.items, &node{})
	}
	c.items[i], err = replace(c.items[i], keys, depth+1, value)
	return c, err
}

var brackets = strings.NewReplacer("[", ".", "]", "")

func splitPath(path string) []string {
	if path == "" {
		return nil
	}
	keys := strings.Split(brackets.Replace(path), ".")
	for i, key := range keys {
		keys[i] = foldKey(key)
	}
	return keys
}

// Path returns a key's path as the file would spell it.
func Path(path string) string { return strings.Join(splitPath(path), ".") }

// foldKey makes "Queue-Limit" the same key as "queue_limit".
func foldKey(key string) string {
	return strings.ReplaceAll(strings.ToLower(strings.TrimSpace(key)), "-", "_")
}

func join(path, key string) string {
	if path == "" {
		return key
	}
	return path + "." + key
}

// Text returns a single value as it was written, or "" if there is none.
func (d *Document) Text(path string) string {
	if n, exact := d.find(path); exact {
		return n.text
	}
	return ""
}

// KeysAt returns the keys of the mapping at path.
func (d *Document) KeysAt(path string) []string {
	if n, exact := d.find(path); exact {
		return slices.Clone(n.keys)
	}
	return nil
}
