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
