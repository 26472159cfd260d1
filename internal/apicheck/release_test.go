package apicheck

import (
	"flag"
	"go/types"
	"path/filepath"
	"strings"
	"testing"

	"golang.org/x/tools/go/packages"
)

var release = flag.String("release", "", "the folder with a release's source, which .ci/check-api provides")

func TestAUseOfEveryReleasedNameCompiles(t *testing.T) {
	if *release == "" {
		t.Skip("run .ci/check-api")
	}
	var public []*types.Package
	var module string
	for _, p := range load(t, &packages.Config{Dir: *release}, "./...") {
		if module = p.Module.Path; p.Name != "main" && !isInternal(p.Types) {
			public = append(public, p.Types)
		}
	}
	root, err := filepath.Abs("../..")
	if err != nil {
		t.Fatal(err)
	}
	now, programs := &packages.Config{Dir: root, Overlay: map[string][]byte{}}, []string{}
	for _, p := range public {
		folder := "." + strings.TrimPrefix(p.Path(), module) + "/apiuse"
		now.Overlay[filepath.Join(root, folder, "use.go")], programs = []byte(uses(p, public)), append(programs, folder)
	}
	t.Logf("checked %d packages", len(load(t, now, programs...)))
}

// load ends the test unless there are packages, and all of them compile.
func load(t *testing.T, c *packages.Config, patterns ...string) []*packages.Package {
	t.Helper()
	c.Mode = packages.NeedName | packages.NeedModule | packages.NeedTypes | packages.NeedSyntax
	all, err := packages.Load(c, patterns...)
	if err != nil {
		t.Fatal(err)
	}
	if errors := packages.PrintErrors(all); errors > 0 || len(all) == 0 {
		t.Fatalf("%d errors in %d packages", errors, len(all))
	}
	return all
}
