package apicheck

import (
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"strings"
	"testing"
)

const (
	releasedInternal = `package hidden
		type Clock struct{ Rate int }
		func (Clock) Now(zones ...string) int { return 0 }
		type Fault struct{ Line int; Next *Fault }
		type Unreached struct{ N int }
		type Moved struct{ N int }`
	released = `package api
		import "m/internal/hidden"
		type Kind string
		const Fixed Kind = "fixed"
		const Forever, Tolerated = -1, 0.01
		var Default Kind
		type Base struct{ Cores int }
		type Machine struct{ Base; Kind Kind; secret int }
		func (m Machine) Free(at ...Kind) bool { return false }
		type Twin struct{ N int }
		type Other struct{ N int }
		type Observer interface{ Busy(cores float64) }
		type Error = hidden.Fault
		func Clocks() []*hidden.Clock { return nil }
		func New(u *hidden.Unreached, o Observer) (*Machine, error) { return nil, nil }`
)

type module map[string]*types.Package

func (m module) Import(path string) (*types.Package, error) { return m[path], nil }

func (m module) compile(path, source string) error {
	files := token.NewFileSet()
	file, err := parser.ParseFile(files, path, source, 0)
	if err == nil {
		m[path], err = (&types.Config{Importer: m}).Check(path, files, []*ast.File{file}, nil)
	}
	return err
}

// changed returns the release with some texts replaced.
func changed(t *testing.T, pairs ...string) module {
	t.Helper()
	m, r := module{}, strings.NewReplacer(pairs...)
	if len(pairs) > 0 && r.Replace(releasedInternal+released) == releasedInternal+released {
		t.Fatalf("%q changes nothing", pairs)
	}
	for _, p := range [][2]string{{"m/internal/hidden", releasedInternal}, {"m/api", released}} {
		if err := m.compile(p[0], r.Replace(p[1])); err != nil {
			t.Fatalf("%q: %v", pairs, err)
		}
	}
	return m
}

func releasedUses(t *testing.T) string {
	api := changed(t)["m/api"]
	return uses(api, []*types.Package{api})
}

func TestChangesThatBreakNoProgramPass(t *testing.T) {
	for name, pairs := range map[string][]string{
		"nothing":                             nil,
		"a type moves":                        {"type Twin struct{ N int }", "type Twin = hidden.Moved"},
		"an aliased type is renamed":          {"Fault", "Mistake"},
		"a new field":                         {"secret int", "secret int; Watts float64"},
		"an unexported field goes":            {"; secret int", ""},
		"a new method":                        {"type Twin", "func (Kind) String() string { return `` }; type Twin"},
		"a parameter is renamed":              {"cores float64", "busy float64"},
		"an internal type that is only taken": {"Unreached struct{ N int }", "Unreached string"},
	} {
		if err := changed(t, pairs...).compile("m/api/apiuse", releasedUses(t)); err != nil {
			t.Errorf("%s: %v", name, err)
		}
	}
}

func TestEachKindOfBreakIsFoundAndNamed(t *testing.T) {
	for name, c := range map[string]struct {
		at    string
		pairs []string
	}{
		"a function goes":               {"api.New", []string{"func New", "func Make"}},
		"a result changes":              {"api.New", []string{"(*Machine, error)", "(*Base, error)"}},
		"a constant's value":            {"api.Fixed", []string{`"fixed"`, `"constant"`}},
		"a constant loses its type":     {"api.Fixed", []string{"Fixed Kind =", "Fixed ="}},
		"a constant gains a type":       {"api.Forever", []string{"Forever, Tolerated = -1,", "Forever, Tolerated = int(-1),"}},
		"a variable becomes a constant": {"api.Default", []string{"var Default Kind", "const Default Kind = ``"}},
		"a field's type":                {"api.Base", []string{"Cores int", "Cores int64"}},
		"a field is only promoted":      {"api.Twin", []string{"Twin struct{ N int }", "Twin struct{ hidden.Moved }"}},
		"a promoted field is hidden":    {"api.Machine", []string{"secret int", "Cores string"}},
		"a struct cannot be compared":   {"api.Machine", []string{"secret int", "secret []int"}},
		"a method needs a pointer":      {"api.Machine", []string{"(m Machine)", "(m *Machine)"}},
		"a method is not variadic":      {"api.Machine", []string{"at ...Kind", "at []Kind"}},
		"an interface gains a method":   {"api.Observer", []string{"Busy(cores float64)", "Busy(cores float64); Idle()"}},
		"an interface loses one":        {"api.Observer", []string{"Busy(cores float64)", ""}},
		"two types become one":          {"api.Twin", []string{"type Twin struct{ N int }", "type Twin = Other"}},
		"a field behind an alias":       {"api.Error", []string{"Line int", "Row int"}},
		"a method of an internal type":  {"hidden.Clock", []string{"Now(", "Time("}},
	} {
		if err := changed(t, c.pairs...).compile("m/api/apiuse", releasedUses(t)); err == nil || !strings.Contains(err.Error(), c.at+":") {
			t.Errorf("%s: the error is %v, and should name %s", name, err, c.at)
		}
	}
}
