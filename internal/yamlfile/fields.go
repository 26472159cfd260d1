package yamlfile

import (
	"bytes"
	"encoding/json"
	"fmt"
	"reflect"
	"strconv"
	"strings"
	"sync"
)

// A field is a struct field that a key decodes into.
type field struct {
	reflect.StructField
	key       string
	omitEmpty bool
}

// knownFields keeps what fieldsOf has found, since a plan reads its workload again
// for every evening.
var knownFields sync.Map // reflect.Type → []field

// fieldsOf lists a struct's keys, with those of embedded structs in place. The caller
// must not change the list.
func fieldsOf(t reflect.Type) []field {
	if fields, ok := knownFields.Load(t); ok {
		return fields.([]field)
	}
	var fields []field
	for _, f := range reflect.VisibleFields(t) {
		key, options, _ := strings.Cut(f.Tag.Get("json"), ",")
		if f.IsExported() && key != "" && key != "-" {
			fields = append(fields, field{f, key, options == "omitempty"})
		}
	}
	knownFields.Store(t, fields)
	return fields
}

func (f field) meansAbsent(n *node) bool {
	word, ok := f.Tag.Lookup("absent")
	return ok && n.shape == scalar && strings.EqualFold(strings.TrimSpace(n.text), word)
}

// A rule says how a key is treated in a struct of one kind.
type rule struct {
	applies, required bool
	fallback          string
}

func (f field) rule(kind string) rule {
	r := rule{applies: true, required: f.Tag.Get("required") == "true", fallback: f.Tag.Get("default")}
	kinds, limited := f.Tag.Lookup("kinds")
	if !limited {
		return r
	}
	for entry := range strings.FieldsSeq(kinds) {
		name, fallback, own := strings.Cut(entry, "=")
		if name, required := strings.CutSuffix(name, "!"); name == kind {
			r.required = r.required || required
			if own {
				r.fallback = fallback
			}
			return r
		}
	}
	return rule{}
}

// MarshalKind writes a struct as JSON with only the keys that its kind takes.
func MarshalKind[T any](value T, kind string) ([]byte, error) {
	v := reflect.ValueOf(value)
	var pairs [][]byte
	for _, f := range fieldsOf(v.Type()) {
		item := v.FieldByIndex(f.Index)
		if !f.rule(kind).applies || f.omitEmpty && item.IsZero() {
			continue
		}
		text, err := json.Marshal(item.Interface())
		if err != nil {
			return nil, err
		}
		if word, value, _ := strings.Cut(f.Tag.Get("word"), "="); value == string(text) {
			text = strconv.AppendQuote(nil, word)
		}
		pairs = append(pairs, fmt.Appendf(nil, "%q:%s", f.key, text))
	}
	return fmt.Appendf(nil, "{%s}", bytes.Join(pairs, []byte(","))), nil
}

// CopyKeys copies the wanted keys of one struct from another, as far as that has them.
// A key is optional if it is left out of JSON when it is zero.
func CopyKeys[To, From any](to *To, from *From, wanted func(key string, optional bool) bool) {
	for _, f := range fieldsOf(reflect.TypeFor[To]()) {
		if value := reflect.ValueOf(from).Elem().FieldByName(f.Name); value.IsValid() && wanted(f.key, f.omitEmpty) {
			reflect.ValueOf(to).Elem().FieldByIndex(f.Index).Set(value)
		}
	}
}

// A Key is one key of a decoded struct.
type Key struct {
	Path string // as the file would spell it
	// Value is the zero value of the key's type if the key is optional and absent.
	Value  reflect.Value
	Absent bool
	// Min and Max are invalid if the key has no such bound.
	Min, Max reflect.Value
}

// Keys lists the keys of a decoded struct that hold a single value.
func Keys[T any](root *T) []Key { return keysOf(reflect.ValueOf(root), "", "", false) }

func keysOf(v reflect.Value, tag reflect.StructTag, path string, absent bool) (keys []Key) {
	switch v.Kind() {
	case reflect.Pointer:
		if v.IsNil() {
			return keysOf(reflect.Zero(v.Type().Elem()), tag, path, true)
		}
		return keysOf(v.Elem(), tag, path, absent)
	case reflect.Slice:
		for i := range v.Len() {
			keys = append(keys, keysOf(v.Index(i), tag, join(path, strconv.Itoa(i)), false)...)
		}
		return keys
	case reflect.Struct:
		kind := ""
		for _, f := range fieldsOf(v.Type()) {
			if f.key == "kind" {
				kind = v.FieldByIndex(f.Index).String()
			}
			if f.rule(kind).applies {
				keys = append(keys, keysOf(v.FieldByIndex(f.Index), f.Tag, join(path, f.key), absent)...)
			}
		}
		return keys
	}
	bound := func(side string) reflect.Value {
		b := reflect.New(v.Type()).Elem()
		if written, ok := tag.Lookup(side); !ok || set(b, written) != nil {
			return reflect.Value{}
		}
		return b
	}
	return []Key{{path, v, absent, bound("min"), bound("max")}}
}
