package apicheck

import (
	"fmt"
	"go/constant"
	"go/types"
	"regexp"
	"slices"
	"strings"
)

func isInternal(p *types.Package) bool {
	return slices.Contains(strings.Split(p.Path(), "/"), "internal")
}

// A program uses what one package exports. It stands in a folder below that package, so that it can
// name the internal types that the package's signatures have.
type program struct {
	body    strings.Builder
	imports []*types.Package
	aliases map[string]types.Object // for an internal type, its exported name
	todo    []types.Object
}

// uses returns a program that compiles only while a package's names keep their types, values, fields and
// methods. As in Go's own promise, a struct may gain fields. A type may move if an alias stays behind.
func uses(pkg *types.Package, public []*types.Package) string {
	p := &program{aliases: map[string]types.Object{}, todo: exported(pkg)}
	for _, other := range public {
		for _, o := range exported(other) {
			if named, ok := types.Unalias(o.Type()).(*types.Named); ok && isType(o) && isInternal(named.Obj().Pkg()) {
				p.aliases[named.String()] = o
			}
		}
	}
	var distinct []types.Type
	for i := 0; i < len(p.todo); i++ { // a use can add an internal type
		o := p.todo[i]
		fmt.Fprintf(&p.body, "\n//line %s.%s:1\nfunc _() {\n", o.Pkg().Name(), o.Name()) // which errors then name
		p.use(o)
		if isType(o) && !slices.ContainsFunc(distinct, func(t types.Type) bool { return types.Identical(t, o.Type()) }) {
			for _, t := range distinct {
				p.line("switch any(nil).(type) { case *%s, *%s: }", t, o.Type())
			}
			distinct = append(distinct, o.Type())
		}
		p.line("}")
	}
	text := "package apiuse\n"
	for _, imported := range p.imports {
		text += fmt.Sprintf("import %s %q\n", p.importName(imported), imported.Path())
	}
	return text + p.body.String()
}

func isType(o types.Object) bool { _, ok := o.(*types.TypeName); return ok }

func exported(p *types.Package) (all []types.Object) {
	for _, name := range p.Scope().Names() {
		if o := p.Scope().Lookup(name); o.Exported() {
			all = append(all, o)
		}
	}
	return all
}

func (p *program) use(o types.Object) {
	name := p.name(o)
	p.obtain(o.Type())
	switch o := o.(type) {
	case *types.Func:
		p.line("var _ %s = "+name, o.Type())
	case *types.Var:
		p.line("var _ *%s = &"+name, o.Type())
	case *types.Const:
		if t := types.Default(o.Type()); t != o.Type() {
			p.line("type own %s; const _ own = "+name, t) // it is still untyped
		} else {
			p.line("x := "+name+"; var _ *%s = &x", t)
		}
		value := o.Val().ExactString()
		if o.Val().Kind() == constant.Float { // it is a fraction, which is not to be divided as whole numbers
			value = strings.Replace(value, "/", ".0/", 1)
		}
		fmt.Fprintf(&p.body, "_ = map[bool]int{false: 0, %s == %s: 1}\n", name, value) // a key cannot stand twice
	case *types.TypeName:
		p.line("var x "+name+"; var _ *%s = &x", types.Unalias(o.Type()))
		p.useType(o.Type())
	}
}

// useType uses a variable x of the type.
func (p *program) useType(t types.Type) {
	if types.Comparable(t) {
		p.line("_ = x == x")
	}
	for receiver, methods := range map[string]*types.MethodSet{"x": types.NewMethodSet(t), "&x": types.NewMethodSet(types.NewPointer(t))} {
		for m := range methods.Methods() {
			if m.Obj().Exported() {
				p.obtain(m.Type())
				p.line("var _ %s = "+receiver, types.NewInterfaceType([]*types.Func{m.Obj().(*types.Func)}, nil))
			}
		}
	}
	switch u := t.Underlying().(type) {
	case *types.Struct:
		for f := range u.Fields() {
			if f.Exported() {
				p.line("_ = %s{"+f.Name()+": x."+f.Name()+"}", t)
			}
		}
		p.useFields(t, u)
	case *types.Interface:
		if methods := slices.Collect(u.Methods()); !slices.ContainsFunc(methods, func(m *types.Func) bool { return !m.Exported() }) {
			p.line("x = (%s)(nil)", types.NewInterfaceType(methods, nil)) // a program's own type still implements it
		}
	default:
		p.obtain(u)
		p.line("_ = (*%s)(&x)", u)
	}
}

// useFields uses those of a struct that is embedded in t, or is t.
func (p *program) useFields(t types.Type, s *types.Struct) {
	for f := range s.Fields() {
		if found, _, _ := types.LookupFieldOrMethod(t, true, nil, f.Name()); f.Exported() && found == f {
			p.obtain(f.Type())
			p.line("var _ *%s = &x."+f.Name(), f.Type())
		}
		if inner, ok := f.Type().Underlying().(*types.Struct); ok && f.Embedded() {
			p.useFields(t, inner)
		}
	}
}

// obtain notes an internal type of which a program can get a value, and so use the fields and methods.
func (p *program) obtain(t types.Type) {
	switch t := t.(type) {
	case *types.Named:
		if o := t.Obj(); o.Pkg() != nil && isInternal(o.Pkg()) && p.aliases[t.String()] == nil && !slices.Contains(p.todo, types.Object(o)) {
			p.todo = append(p.todo, o)
		}
	case *types.Signature:
		for result := range t.Results().Variables() {
			p.obtain(result.Type())
		}
	case interface{ Elem() types.Type }:
		p.obtain(t.Elem())
	}
}

var qualified = regexp.MustCompile(`"[^"]*"|\w[\w./-]*\.\w+`)

// line writes one, with each type spelt as the program can name it.
func (p *program) line(format string, operands ...types.Type) {
	for _, t := range operands {
		named := map[string]*types.Package{}
		text := types.TypeString(t, func(pkg *types.Package) string { named[pkg.Path()] = pkg; return pkg.Path() })
		text = qualified.ReplaceAllStringFunc(text, func(full string) string {
			if full[0] == '"' { // a field's tag
				return full
			}
			dot := strings.LastIndex(full, ".")
			return p.name(named[full[:dot]].Scope().Lookup(full[dot+1:]))
		})
		format = strings.Replace(format, "%s", text, 1)
	}
	p.body.WriteString(format + "\n")
}

func (p *program) name(o types.Object) string {
	if alias, ok := p.aliases[o.Pkg().Path()+"."+o.Name()]; ok {
		o = alias
	}
	return p.importName(o.Pkg()) + "." + o.Name()
}

func (p *program) importName(pkg *types.Package) string {
	if !slices.Contains(p.imports, pkg) {
		p.imports = append(p.imports, pkg)
	}
	return fmt.Sprint(pkg.Name(), slices.Index(p.imports, pkg))
}
