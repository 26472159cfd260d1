// Package costmodel makes a scheme of a paper's operation counts and message
// sizes. Each side really performs the operations and sends the bits, and
// authenticates nobody: the messages are random, and the "key" is a checksum of
// them that anyone on the link could compute.
package costmodel

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/peaksim/peaksim/internal/yamlfile"
	"github.com/peaksim/peaksim/scheme"
	"github.com/peaksim/peaksim/scheme/internal/primitive"
)

// A File is a scheme file.
type File struct {
	Version int    `json:"version" default:"1" min:"1" max:"1"`
	Name    string `json:"name" required:"true"`
	Summary string `json:"summary,omitempty"`
	// SecurityBits is what the file's author claims of the real scheme. Nothing checks it.
	SecurityBits int        `json:"security_bits,omitempty" min:"0" max:"1024" absent:"none"`
	Steps        []FileStep `json:"steps" required:"true" items:"100"` // the EV's first, and then in turn
	// Times are for operations that the hardware profiles lack.
	Times []scheme.OpTime `json:"times,omitempty" items:"1000"`
}

// A FileStep is one side's turn.
type FileStep struct {
	Name  string     `json:"name,omitempty"`
	Ops   scheme.Ops `json:"ops,omitempty" min:"0" max:"10_000"`
	Ahead scheme.Ops `json:"ahead,omitempty" min:"0" max:"10_000"` // the part of Ops that can be precomputed
	Bits  int        `json:"bits,omitempty" min:"0" max:"524_280"` // of its message; rounded up to whole bytes
}

// Load reads a scheme file. Its errors give the line and the key at fault.
func Load(path string) (scheme.Scheme, error) { return decode(yamlfile.ReadFile(path)) }

// Parse is Load for a file's contents. The name stands in messages.
func Parse(name string, data []byte) (scheme.Scheme, error) {
	return decode(yamlfile.Parse(name, data))
}

// Ops lists the operations that a cost model really performs. Any other is only
// charged.
func Ops() []scheme.Op { return primitive.Ops() }

// Kernel returns a function that performs one of Ops, or nil for any other and
// for one that FIPS 140-only mode forbids. Where the time depends on the input,
// turn picks one of several.
func Kernel(op scheme.Op) func(turn uint) []byte { return primitive.For(op) }

func decode(doc *yamlfile.Document, err error) (scheme.Scheme, error) {
	if err == nil {
		err = doc.CheckVersion(1)
	}
	m := &model{kernel: primitive.For}
	if err == nil {
		err = doc.Decode(&m.file)
	}
	if err == nil {
		err = m.file.check(doc)
	}
	if err != nil {
		return nil, err
	}
	return m, nil
}

func (f *File) check(doc *yamlfile.Document) error {
	f.Name = strings.ToLower(f.Name)
	if err := scheme.CheckName(f.Name); err != nil {
		return doc.Reject("name", err)
	}
	if n := utf8.RuneCountInString(f.Summary); n > 60 {
		return doc.Rejectf("summary", "has %d characters; the limit is 60", n)
	}
	if len(f.Steps) < 2 {
		return doc.Rejectf("steps", "a handshake needs two at least: the EV's, and the aggregator's")
	}
	builtIn := []string{string(scheme.TLSMessages)}
	for _, op := range Ops() {
		builtIn = append(builtIn, string(op))
	}
	known := slices.Clone(builtIn)
	for i := range f.Times {
		if key, err := f.checkTime(i, builtIn); err != nil {
			return doc.Reject(fmt.Sprint("times.", i, key), err)
		}
		known = append(known, string(f.Times[i].Op))
	}
	for i := range f.Steps {
		if key, err := f.checkStep(i, known); err != nil {
			return doc.Reject(fmt.Sprint("steps.", i, key), err)
		}
	}
	return nil
}

// checkTime returns a fault, and the key within the entry to blame.
func (f *File) checkTime(i int, builtIn []string) (key string, err error) {
	t := &f.Times[i]
	t.Op, t.Anchor = scheme.Op(yamlfile.FoldName(string(t.Op))), scheme.Op(yamlfile.FoldName(string(t.Anchor)))
	switch {
	case slices.Contains(builtIn, string(t.Op)):
		return ".op", fmt.Errorf("the profiles have a time for %s; to use another, give the operation a name of its own", t.Op)
	case slices.ContainsFunc(f.Times[:i], func(u scheme.OpTime) bool { return u.Op == t.Op && strings.EqualFold(u.Hardware, t.Hardware) }):
		return ".op", fmt.Errorf("%s is listed twice", yamlfile.Quote(string(t.Op)))
	case (t.Micros == 0) == (t.Anchor == "") || (t.Anchor == "") != (t.Factor == 0):
		return "", errors.New("give either us, or an anchor and a factor, as in {op: mine, anchor: p256-ecdh, factor: 2.5}")
	case t.Anchor != "" && !slices.Contains(builtIn, string(t.Anchor)):
		return ".anchor", fmt.Errorf("no operation is called %s; %s", yamlfile.Quote(string(t.Anchor)), yamlfile.Suggest(string(t.Anchor), builtIn))
	}
	return "", nil
}

func (f *File) checkStep(i int, known []string) (key string, err error) {
	s := f.Steps[i]
	for _, op := range slices.Sorted(maps.Keys(s.Ops)) {
		if !slices.Contains(known, string(op)) {
			return ".ops." + string(op), fmt.Errorf("no operation is called %s; %s, or give its time under times",
				yamlfile.Quote(string(op)), yamlfile.Suggest(string(op), known))
		}
	}
	for _, op := range slices.Sorted(maps.Keys(s.Ahead)) {
		if s.Ahead[op] > s.Ops[op] {
			return ".ahead." + string(op), fmt.Errorf("is more than the %d in the step's ops, of which it is a part", s.Ops[op])
		}
	}
	switch last := i == len(f.Steps)-1; {
	case len(s.Ahead) > 0 && i != 1:
		return ".ahead", errors.New("only the aggregator's first step is precomputed; remove it")
	case last && s.Bits > 0:
		return ".bits", errors.New("the last step sends nothing; add a step for the side that receives this message")
	case !last && s.Bits == 0:
		return ".bits", errors.New("every step but the last sends a message; give its size")
	}
	return "", nil
}

// A model is the scheme and, as nobody has credentials, each of its parties.
type model struct {
	file File
	// kernel is primitive.For, unless a test is counting.
	kernel func(scheme.Op) primitive.Kernel
}

func (m *model) Info() scheme.Info {
	info := scheme.Info{
		Name: m.file.Name, Kind: scheme.CostModel, SecurityBits: m.file.SecurityBits,
		Summary: cmp.Or(m.file.Summary, "A cost model from a scheme file"),
	}
	if info.SecurityBits > 0 {
		info.Caveat = "Its security level is as its file states."
	}
	return info
}

func (m *model) Times() []scheme.OpTime { return slices.Clone(m.file.Times) }

// MarshalJSON writes the scheme file again.
func (m *model) MarshalJSON() ([]byte, error) { return json.Marshal(m.file) }

func (m *model) sends(step int) int { return (m.file.Steps[step].Bits + 7) / 8 }

func (m *model) Steps() []scheme.Step {
	steps := make([]scheme.Step, len(m.file.Steps))
	for i, s := range m.file.Steps {
		steps[i] = scheme.Step{Name: cmp.Or(s.Name, fmt.Sprint("step ", i+1)), Ops: maps.Clone(s.Ops), Ahead: maps.Clone(s.Ahead)}
		if s.Bits > 0 {
			steps[i].Sends = []scheme.Field{{Name: "filler", Bytes: m.sends(i)}}
		}
	}
	return steps
}
