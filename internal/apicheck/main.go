// Apicheck proves that programs written against a release still compile. It writes a use of every
// name that the release exported, and compiles that against the module in the current folder.
//
//	go run ./internal/apicheck RELEASE_FOLDER
package main

import (
	"go/types"
	"log"
	"os"
	"path/filepath"
	"strings"

	"golang.org/x/tools/go/packages"
)

func main() {
	log.SetFlags(0)
	if len(os.Args) != 2 {
		log.Fatal("usage: apicheck RELEASE_FOLDER")
	}
	var public []*types.Package
	var module string
	for _, p := range load(&packages.Config{Dir: os.Args[1]}, "./...") {
		if module = p.Module.Path; p.Name != "main" && !isInternal(p.Types) {
			public = append(public, p.Types)
		}
	}
	here, _ := filepath.Abs(".") // without a working folder, loading fails
	now, programs := &packages.Config{Overlay: map[string][]byte{}}, []string{}
	for _, p := range public {
		folder := "." + strings.TrimPrefix(p.Path(), module) + "/apiuse"
		now.Overlay[filepath.Join(here, folder, "use.go")], programs = []byte(uses(p, public)), append(programs, folder)
	}
	log.Printf("all that the release's %d packages exported still compiles", len(load(now, programs...)))
}

// load ends the program unless there are packages, and all of them compile.
func load(c *packages.Config, patterns ...string) []*packages.Package {
	c.Mode = packages.NeedName | packages.NeedModule | packages.NeedTypes | packages.NeedSyntax
	all, err := packages.Load(c, patterns...)
	if err != nil {
		log.Fatal(err)
	}
	if packages.PrintErrors(all) > 0 || len(all) == 0 {
		log.Fatalf("%s does not compile", strings.Join(patterns, " "))
	}
	return all
}
