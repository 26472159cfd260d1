package yamlfile

import (
	"cmp"
	"encoding"
	"errors"
	"fmt"
	"reflect"
	"slices"
	"strconv"
	"strings"
)

// Decode fills the struct that into points to. An unknown key is an error, and
// a null is the same as no value. Its errors are of type *Error.
//
// Fields may be structs, slices, maps by name, pointers, strings, booleans, numbers and
// encoding.TextUnmarshalers. A lone value stands for a list of one. The tags:
//
//	json:"key"          the key, in lower case; fields without one are left alone
//	default:"6h"        the value if none is given
//	required:"true"     a value must be given
//	min:"1" max:"24h"   inclusive bounds, written as values are; of each item in a list
//	items:"100"         the longest list
//	oneof:"fifo lifo"   the names that a string may be, in any case
//	word:"forever=-1"   a word that stands for a value, which need not be within the bounds
//	absent:"unlimited"  a word that is the same as no value
//	kinds:"a b! c=2s"   the key belongs only to these values of the struct's key
//	                    "kind"; b requires it, and c has a default of its own
//	switchable:"true"   on "kind": a setting or a later layer that changes it
//	                    drops the keys of the former kind
//	form:"text"         with form:"list" on a second field: the struct is written
//	                    as either of the two
func (d *Document) Decode(into any) error {
	return d.decode(d.root, reflect.ValueOf(into).Elem(), "", "")
}

func (d *Document) decode(n *node, v reflect.Value, tag reflect.StructTag, path string) error {
	_, isText := v.Addr().Interface().(encoding.TextUnmarshaler)
	switch {
	case isText:
	case v.Kind() == reflect.Pointer:
		v.Set(reflect.New(v.Type().Elem()))
		return d.decode(n, v.Elem(), tag, path)
	case v.Kind() == reflect.Map:
		return d.decodeMap(n, v, tag, path)
	case v.Kind() == reflect.Slice:
		return d.decodeList(n, v, tag, path)
	case v.Kind() == reflect.Struct && v.NumField() > 0 && v.Type().Field(0).Tag.Get("form") == "text":
		i := 0
		if n.shape == list {
			i = 1
		}
		return d.decode(n, v.Field(i), v.Type().Field(i).Tag, path)
	case v.Kind() == reflect.Struct:
		return d.decodeStruct(n, v, path)
	}
	if n.shape != scalar {
		return d.Rejectf(path, "expected a single value, not %s", n.describe())
	}
	if err := setChecked(v, strings.TrimSpace(n.text), tag); err != nil {
		return d.Reject(path, err)
	}
	return nil
}

func (n *node) describe() string {
	return [...]string{null: "nothing", scalar: Quote(n.text), list: "a list", mapping: "keys"}[n.shape]
}

func (d *Document) decodeList(n *node, v reflect.Value, tag reflect.StructTag, path string) error {
	if n.shape == mapping {
		return d.Rejectf(path, `expected a list; start each item with "- ", or put them in [ ]`)
	}
	items := n.items
	if n.shape != list {
		items = []*node{n}
	}
	if limit, err := strconv.Atoi(tag.Get("items")); err == nil && len(items) > limit {
		return d.Rejectf(path, "has %d items; the limit is %d", len(items), limit)
	}
	v.Set(reflect.MakeSlice(v.Type(), len(items), len(items)))
	for i, item := range items {
		if err := d.decode(item, v.Index(i), tag, join(path, strconv.Itoa(i))); err != nil {
			return err
		}
	}
	return nil
}

func (d *Document) decodeMap(n *node, v reflect.Value, tag reflect.StructTag, path string) error {
	if n.shape != mapping {
		return d.Rejectf(path, "expected keys, as in {name: value}, not %s", n.describe())
	}
	v.Set(reflect.MakeMap(v.Type()))
	for i, key := range n.keys {
		item := reflect.New(v.Type().Elem()).Elem()
		if err := d.decode(n.items[i], item, tag, join(path, FoldName(key))); err != nil {
			return err
		}
		v.SetMapIndex(reflect.ValueOf(FoldName(key)).Convert(v.Type().Key()), item)
	}
	return nil
}

func (d *Document) decodeStruct(n *node, v reflect.Value, path string) error {
	fields := fieldsOf(v.Type())
	if n.shape != mapping {
		return d.Rejectf(path, "expected keys, as in {%s: ...}, not %s", fields[0].key, n.describe())
	}
	// The kind comes first, as it decides which other keys there are.
	kind, switcher := "", (*node)(nil)
	if i := slices.IndexFunc(fields, func(f field) bool { return f.key == "kind" }); i >= 0 {
		given := n.child("kind")
		if given == nil {
			// A misspelt "kind" is better reported as that than as a missing one.
			for _, key := range n.keys {
				if len(key) < 8 && distance(key, "kind") <= 1 || key == "type" {
					return d.Rejectf(join(path, key), `unknown key; did you mean "kind"?`)
				}
			}
		}
		if err := d.decodeField(n, v, fields[i], "", path); err != nil {
			return err
		}
		kind = v.FieldByIndex(fields[i].Index).String()
		if fields[i].Tag.Get("switchable") == "true" {
			switcher = given
		}
	}
	var keys []string
	for _, f := range fields {
		if f.rule(kind).applies {
			keys = append(keys, f.key)
		}
	}
	for i, key := range n.keys {
		item := n.items[i]
		var cause error
		switch {
		case slices.Contains(keys, key), path == "" && key == "$schema":
			continue
		case !slices.ContainsFunc(fields, func(f field) bool { return f.key == key }):
			cause = fmt.Errorf("unknown key; %s", keyHint(key, keys, fields))
		case item.shape == null, switcher != nil && item.flag == "" && (switcher.flag != "" || switcher.rank > item.rank || switcher.file != item.file):
			continue
		default:
			cause = fmt.Errorf("not a key of kind %s, which takes %s", kind, strings.Join(keys[1:], ", "))
		}
		return &Error{File: cmp.Or(item.file, d.name), Line: item.line, Flag: item.flag, Key: join(path, key), Err: cause}
	}
	for _, f := range fields {
		if err := d.decodeField(n, v, f, kind, path); err != nil {
			return err
		}
	}
	return nil
}

func (d *Document) decodeField(parent *node, v reflect.Value, f field, kind, path string) error {
	n, r := parent.child(f.key), f.rule(kind)
	path, v = join(path, f.key), v.FieldByIndex(f.Index)
	switch {
	case !r.applies:
		return nil
	case n != nil && n.shape != null && !f.meansAbsent(n):
	case r.required && f.Tag.Get("oneof") != "":
		return d.Rejectf(path, "missing; choose from %s", strings.ReplaceAll(f.Tag.Get("oneof"), " ", ", "))
	case r.required && kind != "":
		return d.Rejectf(path, "missing; kind %s needs it", kind)
	case r.required:
		return d.Reject(path, errors.New("missing; it has no default"))
	case r.fallback != "":
		n = &node{shape: scalar, text: r.fallback}
	case v.Kind() == reflect.Struct && len(fieldsOf(v.Type())) > 0:
		n = &node{shape: mapping}
	default:
		return nil
	}
	return d.decode(n, v, f.Tag, path)
}

// keyHint guesses what was meant by an unknown key.
func keyHint(key string, keys []string, fields []field) string {
	if strings.ContainsAny(key, ":=") || strings.Contains(key, " ") && slices.Contains(keys, strings.Fields(key)[0]) {
		return `write "key: value", with a colon and a space`
	}
	if key != "" && key[0] >= '0' && key[0] <= '9' {
		return "a comma ends a value, so write numbers as 5000 or 0.5"
	}
	if outer, inner, ok := strings.Cut(key, "."); ok && slices.Contains(keys, outer) {
		return fmt.Sprintf("in a file, write %s: {%s: ...}", outer, clip(inner, 40))
	}
	var homes []string
	for _, f := range fields {
		if f.Type.Kind() == reflect.Struct && slices.ContainsFunc(fieldsOf(f.Type), func(g field) bool { return g.key == key }) {
			homes = append(homes, f.key)
		}
	}
	if len(homes) > 0 {
		return "it belongs under " + strings.Join(homes, " or ")
	}
	return Suggest(key, keys)
}
