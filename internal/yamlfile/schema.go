package yamlfile

import (
	"encoding"
	"encoding/json"
	"reflect"
	"strings"

	"github.com/google/jsonschema-go/jsonschema"
)

// Schema returns a JSON Schema, for editors, of the files that decode into T.
// It describes their usual form: Decode also takes names in any case, and checks
// what a schema cannot, such as the range of a duration.
func Schema[T any](title string) ([]byte, error) {
	s := schemaOf(reflect.TypeFor[T](), "")
	s.Schema, s.Title = "https://json-schema.org/draft/2020-12/schema", title
	text, err := json.MarshalIndent(s, "", "  ")
	return append(text, '\n'), err
}

func schemaOf(t reflect.Type, tag reflect.StructTag) *jsonschema.Schema {
	if reflect.PointerTo(t).Implements(reflect.TypeFor[encoding.TextUnmarshaler]()) {
		return &jsonschema.Schema{Types: []string{"string", "number"}}
	}
	switch t.Kind() {
	case reflect.Pointer:
		return schemaOf(t.Elem(), tag)
	case reflect.Struct:
		return structSchema(t)
	case reflect.Map:
		return &jsonschema.Schema{Type: "object", AdditionalProperties: schemaOf(t.Elem(), tag)}
	case reflect.Slice:
		item := schemaOf(t.Elem(), tag)
		list := &jsonschema.Schema{Type: "array", Items: item}
		if most := bound(tag, "items"); most != nil {
			list.MaxItems = new(int(*most))
		}
		if t.Elem().Kind() == reflect.String { // a lone name is a list of one
			return &jsonschema.Schema{AnyOf: []*jsonschema.Schema{list, item.CloneSchemas()}}
		}
		return list
	case reflect.Bool:
		return &jsonschema.Schema{Type: "boolean"}
	case reflect.String:
		s := &jsonschema.Schema{Type: "string"}
		for name := range strings.FieldsSeq(tag.Get("oneof")) {
			s.Enum = append(s.Enum, name)
		}
		return s
	}
	// YAML 1.2 reads 5_000 as a string.
	s := &jsonschema.Schema{
		Types: []string{"integer", "string"}, Pattern: `^[0-9][0-9_.e]*$`, Minimum: bound(tag, "min"), Maximum: bound(tag, "max"),
	}
	if word, _, ok := strings.Cut(tag.Get("word"), "="); ok {
		s.Pattern += "|^" + word + "$"
	}
	if t.Kind() == reflect.Float64 {
		s.Types[0] = "number"
	}
	return s
}

func bound(tag reflect.StructTag, key string) *float64 {
	n, err := Number(tag.Get(key))
	if err != nil {
		return nil
	}
	f, _ := n.Float64()
	return &f
}

func structSchema(t reflect.Type) *jsonschema.Schema {
	var forms []*jsonschema.Schema
	for f := range t.Fields() {
		if f.Tag.Get("form") != "" {
			forms = append(forms, schemaOf(f.Type, f.Tag))
		}
	}
	if forms != nil {
		return &jsonschema.Schema{AnyOf: forms}
	}
	if t.NumField() == 0 { // it stands for keys that are checked elsewhere
		return &jsonschema.Schema{Type: "object"}
	}
	s := &jsonschema.Schema{Type: "object", Properties: map[string]*jsonschema.Schema{}, AdditionalProperties: nothing()}
	fields := fieldsOf(t)
	for _, f := range fields {
		property := schemaOf(f.Type, f.Tag)
		if fallback := f.Tag.Get("default"); json.Valid([]byte(fallback)) {
			property.Default = json.RawMessage(fallback)
		} else if fallback != "" {
			property.Default, _ = json.Marshal(fallback) // a string always marshals
		}
		s.Properties[f.key], s.PropertyOrder = property, append(s.PropertyOrder, f.key)
		if f.Tag.Get("required") == "true" {
			s.Required = append(s.Required, f.key)
		}
		if f.key == "kind" {
			for kind := range strings.FieldsSeq(f.Tag.Get("oneof")) {
				s.AllOf = append(s.AllOf, kindSchema(kind, fields))
			}
		}
	}
	return s
}

// kindSchema says which keys a struct of one kind needs, and which it cannot have.
func kindSchema(kind string, fields []field) *jsonschema.Schema {
	is := &jsonschema.Schema{}
	is.Enum = append(is.Enum, kind)
	then := &jsonschema.Schema{Properties: map[string]*jsonschema.Schema{}}
	for _, f := range fields {
		if r := f.rule(kind); !r.applies {
			then.Properties[f.key] = nothing()
		} else if r.required && f.key != "kind" {
			then.Required = append(then.Required, f.key)
		}
	}
	return &jsonschema.Schema{If: &jsonschema.Schema{Properties: map[string]*jsonschema.Schema{"kind": is}, Required: []string{"kind"}}, Then: then}
}

// nothing is the schema that no value fits.
func nothing() *jsonschema.Schema { return &jsonschema.Schema{Not: &jsonschema.Schema{}} }
