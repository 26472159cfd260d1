package yamlfile

import (
	"cmp"
	"reflect"
	"slices"
)

// Empty returns a document with no keys.
func Empty(name string) *Document { return &Document{name, &node{shape: mapping}} }

// Merge returns the document with the changes from one JSON form of its values
// to another. Before may be empty.
func (d *Document) Merge(before, after []byte) (*Document, error) {
	now, err := parseJSON(after)
	if err != nil {
		return nil, &Error{File: d.name, Err: err}
	}
	now.forgetLines()
	was, _ := parseJSON(before) // with none, everything has changed
	if was != nil {
		was.forgetLines()
	}
	return &Document{d.name, merge(d.root, was, now)}, nil
}

// merge lays what differs between was and now over n, which is nil if the file
// says nothing there.
func merge(n, was, now *node) *node {
	if reflect.DeepEqual(was, now) {
		return n
	}
	if n == nil || n.shape == null {
		n = &node{shape: now.shape}
	}
	if was == nil || was.shape != now.shape || n.shape != now.shape || !reflect.DeepEqual(was.child("kind"), now.child("kind")) {
		return now
	}
	c := n.clone()
	switch {
	case now.shape == mapping:
		for _, key := range slices.Concat(now.keys, was.keys) {
			item := merge(n.child(key), was.child(key), cmp.Or(now.child(key), &node{}))
			if i := slices.Index(c.keys, key); i >= 0 {
				c.items[i] = item
			} else if item != nil {
				c.keys, c.items = append(c.keys, key), append(c.items, item)
			}
		}
	case now.shape == list && len(n.items) == len(now.items) && len(was.items) == len(now.items):
		for i := range c.items {
			c.items[i] = merge(n.items[i], was.items[i], now.items[i])
		}
	default:
		return now
	}
	return c
}

// forgetLines clears the lines of values that stand in no file.
func (n *node) forgetLines() {
	n.line = 0
	for _, item := range n.items {
		item.forgetLines()
	}
}
