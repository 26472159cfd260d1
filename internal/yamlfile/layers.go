package yamlfile

import (
	"slices"
	"strconv"
	"strings"
)

// This file makes one document of several.

// AsLayer returns the document with its values marked as its own, so that errors name its file
// after it has been merged into another.
func (d *Document) AsLayer() *Document {
	return &Document{d.name, d.root.marked(func(n *node) { n.file = d.name })}
}

// Lowered returns the document with its values marked as so many layers below the file that was
// loaded. Overrule goes by that.
func (d *Document) Lowered(layers int) *Document {
	return &Document{d.name, d.root.marked(func(n *node) { n.rank = -layers })}
}

// marked returns a copy in which mark has changed every value.
func (n *node) marked(mark func(*node)) *node {
	c := n.clone()
	mark(c)
	for i, item := range c.items {
		c.items[i] = item.marked(mark)
	}
	return c
}

// Overrule lets one key of the mapping at path win over the others that it stands for. It returns
// the document without what they got from layers below that key's. If the key has no value,
// nothing changes.
func (d *Document) Overrule(path, key string, others ...string) *Document {
	if !d.Has(join(path, key)) {
		return d
	}
	parent, _ := d.find(path)
	kept := parent.without(parent.child(key).rank, func(key string) bool { return slices.Contains(others, key) })
	root, err := replace(d.root, splitPath(path), 0, kept)
	if err != nil { // it cannot fail on a path that was found
		return d
	}
	return &Document{d.name, root}
}

// without returns a mapping less the values, at any depth under the chosen keys, that rank below least.
func (n *node) without(least int, chosen func(key string) bool) *node {
	c := *n
	c.keys, c.items = nil, nil
	for i, key := range n.keys {
		item := n.items[i]
		if chosen(key) {
			if item.shape == mapping {
				item = item.without(least, func(string) bool { return true })
			}
			if len(item.keys) == 0 && item.rank < least {
				continue
			}
		}
		c.keys, c.items = append(c.keys, key), append(c.items, item)
	}
	return &c
}

// saysNothing reports whether n is a key with nothing after it, or a heading with only such keys under it.
func (n *node) saysNothing() bool {
	return n.blank || len(n.keys) > 0 && !slices.ContainsFunc(n.items, func(item *node) bool { return !item.saysNothing() })
}

// Over returns the document with what it lacks taken from a lower layer. Mappings merge key by key.
// The lists that are named merge item by item, by name, and other lists are replaced. Merged items
// come in the order of the lower layer. A key with nothing after it counts as absent, while a
// null that is written out replaces the lower value.
func (d *Document) Over(lower *Document, lists ...string) *Document {
	return &Document{d.name, layering{lists, true}.merge(lower.root, d.root, "")}
}

// Completed is Over, but keeps the document's own items in their places.
func (d *Document) Completed(lower *Document, lists ...string) *Document {
	return &Document{d.name, layering{lists, false}.merge(lower.root, d.root, "")}
}

type layering struct {
	lists      []string
	lowerFirst bool
}

func (l layering) merge(lower, upper *node, path string) *node {
	// Empty keys still merge with a mapping, or replace a list, so that misplaced ones are refused.
	if upper.blank || (lower.shape == scalar || lower.shape == null && !lower.blank) && upper.saysNothing() {
		return lower
	}
	// An empty list has no item to merge, so it can only mean that there are to be none.
	byName := upper.shape == list && len(upper.items) > 0 && slices.Contains(l.lists, path)
	if lower.shape != upper.shape || upper.shape != mapping && !byName {
		return upper
	}
	first, second := upper, lower
	if l.lowerFirst {
		first, second = lower, upper
	}
	merged := *upper
	merged.keys, merged.items = slices.Clone(first.keys), slices.Clone(first.items)
	paired := map[int]bool{} // a name that one layer has twice stays twice, to be refused
	for n, item := range second.items {
		key, i := "", 0
		if byName {
			i = first.named(item.name())
		} else {
			key = second.keys[n]
			i = first.index(key)
		}
		switch {
		case i < 0 || paired[i]:
			if merged.items = append(merged.items, item); !byName {
				merged.keys = append(merged.keys, key)
			}
		case l.lowerFirst:
			merged.items[i] = l.merge(first.items[i], item, join(path, key))
		default:
			merged.items[i] = l.merge(item, first.items[i], join(path, key))
		}
		paired[i] = true
	}
	return &merged
}

// Take splits the document into what is under one of its top keys, which is nil if there is
// nothing, and the rest.
func (d *Document) Take(key string) (under, rest *Document) {
	i := d.root.index(key)
	if d.root.shape != mapping || i < 0 {
		return nil, d
	}
	if item := d.root.items[i]; item.shape != null {
		under = &Document{d.name, item}
	}
	c := d.root.clone()
	c.keys, c.items = slices.Delete(c.keys, i, i+1), slices.Delete(c.items, i, i+1)
	return under, &Document{d.name, c}
}

// HasKeys reports whether the document is a mapping.
func (d *Document) HasKeys() bool { return d.root.shape == mapping }

// Texts returns the single values of the list at path, of which a lone value is the only one.
func (d *Document) Texts(path string) (texts []string, err error) {
	n, exact := d.find(path)
	if !exact || n.shape == null {
		return nil, nil
	}
	items := n.items
	if n.shape != list {
		items = []*node{n}
	}
	for i, item := range items {
		if item.shape != scalar {
			return nil, d.Rejectf(join(path, strconv.Itoa(i)), "expected a single value, not %s", item.describe())
		}
		texts = append(texts, strings.TrimSpace(item.text))
	}
	return texts, nil
}

// Rewrite returns the document with the single values at a path changed. The path leaves out
// the indices of lists, and so means all their items.
func (d *Document) Rewrite(path string, change func(string) string) *Document {
	var rewritten func(n *node, keys []string) *node
	rewritten = func(n *node, keys []string) *node {
		c := n.clone()
		for i, item := range c.items {
			if n.shape == list {
				c.items[i] = rewritten(item, keys)
			} else if len(keys) > 0 && n.keys[i] == keys[0] {
				c.items[i] = rewritten(item, keys[1:])
			}
		}
		if n.shape == scalar && len(keys) == 0 {
			c.text = change(n.text)
		}
		return c
	}
	return &Document{d.name, rewritten(d.root, splitPath(path))}
}
