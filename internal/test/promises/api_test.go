package promises

import (
	"flag"
	"fmt"
	"go/importer"
	"go/token"
	"go/types"
	"io"
	"os"
	"slices"
	"strings"
	"testing"
)

var update = flag.Bool("update", false, "add what is new to api.txt, and write the stores of a new format version")

const listing = "../../../api.txt"

// TestAPI compares the public API with api.txt, which has one line for each thing
// that a program may rely on. A line may be added, and never changed or removed.
func TestAPI(t *testing.T) {
	old, err := os.ReadFile(listing)
	if err != nil {
		t.Fatal(err)
	}
	listed, current := strings.FieldsFunc(string(old), func(r rune) bool { return r == '\n' || r == '\r' }), publicAPI(t)
	for _, line := range listed {
		if !slices.Contains(current, line) {
			t.Errorf("incompatible change: this is gone:\n%s", line)
		}
	}
	if *update && !t.Failed() {
		if err := os.WriteFile(listing, []byte(strings.Join(current, "\n")+"\n"), 0o666); err != nil {
			t.Fatal(err)
		}
		return
	}
	for _, line := range current {
		if !slices.Contains(listed, line) {
			t.Errorf("not in api.txt; run go test ./internal/test/promises -update if it is meant to stay:\n%s", line)
		}
	}
}

func publicAPI(t *testing.T) (lines []string) {
	exports := map[string]string{}
	for _, line := range list(t, "-export", "-deps", "-f", "{{.ImportPath}} {{.Export}}", "./builder/...", "./codec/...", "./mirror/...", "./query/...", "./rankselect/...", "./server/...", "./store/...") {
		path, file, _ := strings.Cut(line, " ")
		exports[path] = file
	}
	packages := importer.ForCompiler(token.NewFileSet(), "gc", func(path string) (io.ReadCloser, error) { return os.Open(exports[path]) })
	for path := range exports {
		if !strings.HasPrefix(path, module) || strings.Contains(path, "/internal/") {
			continue
		}
		pkg, err := packages.Import(path)
		if err != nil {
			t.Fatal(err)
		}
		lines = append(lines, strings.TrimPrefix(path, module)+": package "+pkg.Name())
		for _, name := range pkg.Scope().Names() {
			if object := pkg.Scope().Lookup(name); object.Exported() {
				for _, feature := range features(object) {
					lines = append(lines, strings.TrimPrefix(path, module)+": "+feature)
				}
			}
		}
	}
	slices.Sort(lines)
	return lines
}

func features(object types.Object) (lines []string) {
	spell := func(t types.Type) string {
		return types.TypeString(unnamed(t), func(p *types.Package) string {
			if p == object.Pkg() {
				return ""
			}
			return p.Name()
		})
	}
	name := object.Name()
	switch object := object.(type) {
	case *types.Const:
		// A limit may rise, and so may the format version.
		if _, enum := object.Type().(*types.Named); enum {
			return []string{fmt.Sprintf("const %s %s = %s", name, spell(object.Type()), object.Val())}
		}
		return []string{"const " + name + " " + spell(object.Type())}
	case *types.Var:
		return []string{"var " + name + " " + spell(object.Type())}
	case *types.Func:
		return []string{"func " + name + strings.TrimPrefix(spell(object.Type()), "func")}
	}
	if fields, ok := object.Type().Underlying().(*types.Struct); ok {
		lines = append(lines, "type "+name+" struct")
		// A struct with private state does not promise to stay comparable.
		opaque := false
		for field := range fields.Fields() {
			if field.Exported() {
				lines = append(lines, "type "+name+" field "+field.Name()+" "+spell(field.Type()))
			} else if !isSeam(field) {
				opaque = true
			}
		}
		if !opaque && types.Comparable(fields) {
			lines = append(lines, "type "+name+" is comparable")
		}
	} else {
		lines = append(lines, "type "+name+" "+spell(object.Type().Underlying()))
	}
	byValue := types.NewMethodSet(object.Type())
	for method := range types.NewMethodSet(types.NewPointer(object.Type())).Methods() {
		if m, receiver := method.Obj(), name; m.Exported() {
			if byValue.Lookup(m.Pkg(), m.Name()) == nil {
				receiver = "*" + name
			}
			lines = append(lines, "type "+name+" method ("+receiver+") "+m.Name()+strings.TrimPrefix(spell(method.Type()), "func"))
		}
	}
	return lines
}

// isSeam reports whether a field holds the options that only our tests set. It is
// always zero for an embedder.
func isSeam(field *types.Var) bool {
	named, ok := types.Unalias(field.Type()).(*types.Named)
	if !ok || named.Obj().Pkg() == nil {
		return false
	}
	return named.Obj().Pkg().Path() == module+"internal/seam"
}

// unnamed drops the names of a function's parameters, which callers do not see.
func unnamed(t types.Type) types.Type {
	s, ok := t.(*types.Signature)
	if !ok || s.TypeParams() != nil {
		return t
	}
	strip := func(tuple *types.Tuple) *types.Tuple {
		var vars []*types.Var
		for v := range tuple.Variables() {
			vars = append(vars, types.NewParam(token.NoPos, nil, "", unnamed(v.Type())))
		}
		return types.NewTuple(vars...)
	}
	return types.NewSignatureType(nil, nil, nil, strip(s.Params()), strip(s.Results()), s.Variadic())
}
