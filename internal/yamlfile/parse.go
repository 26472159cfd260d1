package yamlfile

import (
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/goccy/go-yaml"
	"github.com/goccy/go-yaml/ast"
	"github.com/goccy/go-yaml/lexer"
	"github.com/goccy/go-yaml/parser"
	"github.com/goccy/go-yaml/token"

	"github.com/peaksim/peaksim/internal/textfile"
)

const (
	maxBytes     = 1 << 20
	maxDepth     = 16
	maxKeyBytes  = 64
	maxTextBytes = 4096
	maxKeys      = 200     // in one mapping
	maxValues    = 100_000 // with aliases expanded
)

var (
	errTooLarge  = errors.New("is larger than the limit of 1 MiB; is it the right file?")
	errTooDeep   = fmt.Errorf("is nested deeper than the limit of %d levels", maxDepth)
	errLongKey   = fmt.Errorf("has a key longer than the limit of %d bytes; is it the right file?", maxKeyBytes)
	errLongText  = fmt.Errorf("has a value longer than the limit of %d bytes; is it the right file?", maxTextBytes)
	errManyKeys  = fmt.Errorf("has more than the limit of %d keys in one place", maxKeys)
	errManyNodes = fmt.Errorf("holds more than the limit of %d values, counting what aliases repeat", maxValues)
)

// Parse parses YAML or JSON in any encoding that textfile knows. The name is
// for messages. Its errors are of type *Error.
func Parse(name string, data []byte) (*Document, error) {
	root, err := parseFile(data)
	if err != nil {
		located, ok := errors.AsType[*Error](err)
		if !ok {
			located = &Error{Err: err}
		}
		located.File = name
		return nil, located
	}
	return &Document{name: name, root: root}, nil
}

func parseFile(data []byte) (*node, error) {
	if len(data) > maxBytes {
		return nil, errTooLarge
	}
	data, err := textfile.Decode(data)
	if err != nil {
		return nil, err
	}
	var root *node
	if json.Valid(data) {
		root, err = parseJSON(data)
	} else {
		root, err = parseYAML(string(data), "")
	}
	switch {
	case err != nil:
		return nil, err
	case root.shape == null:
		return nil, errors.New("is empty")
	case root.shape != mapping:
		return nil, &Error{Line: root.line, Err: errors.New(`expected lines of "key: value"; is it the right file?`)}
	}
	root.line = 0
	return root, nil
}

// parseValue reads the value of a setting as if it followed a key in a file.
func parseValue(text, flag string) (*node, error) {
	if len(text) > maxBytes {
		return nil, errTooLarge
	}
	n, err := parseYAML("value: "+strings.ToValidUTF8(text, "\uFFFD"), flag)
	if located, ok := errors.AsType[*Error](err); ok {
		return nil, located.Err
	}
	if err != nil {
		return nil, err
	}
	if len(n.keys) != 1 {
		return nil, errors.New("expected one value")
	}
	n.forgetLines()
	return n.items[0], nil
}

func parseYAML(text, flag string) (root *node, err error) {
	defer func() {
		// The YAML library panics on some broken files.
		if recover() != nil {
			root, err = nil, errors.New("is not valid YAML")
		}
	}()
	tokens := lexer.Tokenize(text)
	if err := checkSize(tokens); err != nil {
		return nil, err
	}
	file, err := parser.Parse(tokens, 0, parser.AllowDuplicateMapKey())
	if err != nil {
		return nil, syntaxError(text, err)
	}
	b := builder{flag: flag, anchors: map[string]ast.Node{}}
	root = &node{}
	for _, doc := range file.Docs {
		if _, directive := doc.Body.(*ast.DirectiveNode); directive || doc.Body == nil {
			continue
		}
		if root.shape != null {
			return nil, &Error{Line: lineOf(doc.Body), Err: errors.New(`a second document starts here; remove the "---" above`)}
		}
		if root, err = b.build(doc.Body, "", 0); err != nil {
			return nil, err
		}
	}
	return root, nil
}

func syntaxError(text string, err error) error {
	syntax, ok := errors.AsType[yaml.Error](err)
	if !ok || syntax.GetToken() == nil {
		return errors.New("is not valid YAML")
	}
	line := syntax.GetToken().Position.Line
	fix := `check the indentation, brackets and quotes, and that a space follows each ":"`
	if lines := strings.Split(text, "\n"); line >= 1 && line <= len(lines) {
		if s := lines[line-1]; strings.Contains(s[:len(s)-len(strings.TrimLeft(s, " \t"))], "\t") {
			fix = "indent with spaces, not tabs"
		}
	}
	if before, _, found := strings.Cut(text, ":\u00a0"); found {
		line, fix = 1+strings.Count(before, "\n"), `a no-break space follows the ":"; type an ordinary one`
	}
	return &Error{Line: line, Err: fmt.Errorf("not valid YAML (%s); %s", clip(syntax.GetMessage(), 100), fix)}
}

// checkSize refuses deep nesting, long keys, long mappings and many documents
// before the parser sees them, as each costs it quadratic time or memory.
func checkSize(tokens token.Tokens) error {
	if len(tokens) > 3*maxValues {
		return errManyNodes
	}
	type block struct{ column, keys int }
	var open []block
	brackets, documents := 0, 0
	for _, t := range tokens {
		switch {
		case len(t.Value) > maxKeyBytes && t.NextType() == token.MappingValueType:
			return &Error{Line: t.Position.Line, Err: errLongKey}
		case len(t.Value) > maxTextBytes && t.Type != token.CommentType:
			return &Error{Line: t.Position.Line, Err: errLongText}
		}
		switch t.Type {
		case token.DocumentHeaderType, token.DocumentEndType:
			if documents++; documents > maxDepth {
				return &Error{Line: t.Position.Line, Err: errors.New(`holds many documents; remove the "---" lines`)}
			}
		case token.SequenceStartType, token.MappingStartType:
			brackets++
		case token.SequenceEndType, token.MappingEndType:
			brackets = max(brackets-1, 0)
		case token.SequenceEntryType, token.MappingKeyType, token.MappingValueType:
			if brackets > 0 {
				break
			}
			column := t.Position.Column
			if t.Type == token.MappingValueType && t.Prev != nil {
				column = t.Prev.Position.Column
			}
			for len(open) > 0 && open[len(open)-1].column > column {
				open = open[:len(open)-1]
			}
			if len(open) == 0 || open[len(open)-1].column < column {
				open = append(open, block{column: column})
			}
			if top := &open[len(open)-1]; t.Type != token.SequenceEntryType {
				if top.keys++; top.keys > maxKeys {
					return &Error{Line: t.Position.Line, Err: errManyKeys}
				}
			}
		}
		if brackets+len(open) > maxDepth {
			return &Error{Line: t.Position.Line, Err: errTooDeep}
		}
	}
	return nil
}

// A builder turns the library's syntax tree into nodes.
type builder struct {
	flag    string
	anchors map[string]ast.Node
	values  int
}

func lineOf(n ast.Node) int { return n.GetToken().Position.Line }

func (b *builder) build(from ast.Node, path string, depth int) (*node, error) {
	n := &node{line: lineOf(from), flag: b.flag}
	if depth > maxDepth {
		return nil, &Error{Line: n.line, Err: errTooDeep}
	}
	if b.values++; b.values > maxValues {
		return nil, &Error{Line: n.line, Err: errManyNodes}
	}
	switch from := from.(type) {
	case *ast.NullNode:
		n.blank = from.GetToken().Type == token.ImplicitNullType
	case *ast.AnchorNode:
		// The name is bound afterwards, so that a value cannot hold itself.
		defer func() { b.anchors[from.Name.GetToken().Value] = from.Value }()
		return b.build(from.Value, path, depth+1)
	case *ast.AliasNode:
		name := from.Value.GetToken().Value
		if b.anchors[name] == nil {
			return nil, &Error{Line: n.line, Key: path, Err: fmt.Errorf("no anchor %s is defined above", Quote("&"+name))}
		}
		return b.build(b.anchors[name], path, depth+1)
	case *ast.TagNode:
		if !slices.Contains([]string{"!!str", "!!int", "!!float", "!!bool", "!!map", "!!seq"}, from.Start.Value) {
			return nil, &Error{Line: n.line, Key: path, Err: fmt.Errorf("the YAML tag %s is not supported; remove it", Quote(from.Start.Value))}
		}
		return b.build(from.Value, path, depth+1)
	case *ast.MappingKeyNode:
		return b.build(from.Value, path, depth+1)
	case *ast.SequenceNode:
		n.shape = list
		for i, value := range from.Values {
			item, err := b.build(value, join(path, fmt.Sprint(i)), depth+1)
			if err != nil {
				return nil, err
			}
			n.items = append(n.items, item)
		}
	case *ast.MappingNode:
		return n, b.fill(n, from.Values, path, depth)
	case *ast.MappingValueNode:
		return n, b.fill(n, []*ast.MappingValueNode{from}, path, depth)
	case *ast.LiteralNode:
		n.shape, n.text = scalar, from.Value.Value
	case *ast.StringNode:
		n.shape, n.text = scalar, from.Value
	default:
		n.shape, n.text = scalar, from.GetToken().Value
	}
	return n, nil
}

// fill makes n the mapping of pairs. Its own keys win over those merged by "<<".
func (b *builder) fill(n *node, pairs []*ast.MappingValueNode, path string, depth int) error {
	n.shape = mapping
	var merged []*node
	for _, pair := range pairs {
		key, err := b.build(pair.Key, path, depth+1)
		if err != nil {
			return err
		}
		if len(key.text) > maxKeyBytes {
			return &Error{Line: key.line, Err: errLongKey}
		}
		value, err := b.build(pair.Value, join(path, foldKey(key.text)), depth+1)
		if err != nil {
			return err
		}
		value.line = key.line
		switch {
		case !pair.Key.IsMergeKey():
			if err := n.add(path, key.text, value); err != nil {
				return err
			}
		case value.shape == list:
			merged = append(merged, value.items...)
		default:
			merged = append(merged, value)
		}
	}
	for _, m := range merged {
		if m.shape != mapping {
			return &Error{Line: m.line, Key: path, Err: errors.New(`"<<" merges only keys with their values`)}
		}
		for i, key := range m.keys {
			if n.child(key) != nil {
				continue
			}
			if err := n.add(path, key, m.items[i]); err != nil {
				return err
			}
		}
	}
	return nil
}

// add appends a pair to the mapping at path while it is being built.
func (n *node) add(path, key string, value *node) error {
	key = foldKey(key)
	if first := n.child(key); first != nil {
		return &Error{Line: value.line, Key: join(path, key), Err: fmt.Errorf("given twice (first on line %d); keep one", first.line)}
	}
	if len(n.keys) == maxKeys {
		return &Error{Line: value.line, Err: errManyKeys}
	}
	n.keys, n.items = append(n.keys, key), append(n.items, value)
	return nil
}
