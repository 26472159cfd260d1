package main

import (
	"errors"
	"flag"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strconv"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/rogpeppe/go-internal/testscript"
)

// bin holds the real command. Virtual time borrows from the testing package, so
// a test binary standing in for it would prove too little.
var bin string

func TestMain(m *testing.M) {
	var err error
	if bin, err = os.MkdirTemp("", "peaksim-test"); err != nil {
		log.Fatal(err)
	}
	defer func() { _ = os.RemoveAll(bin) }()
	if out, err := exec.Command("go", "build", "-ldflags=-w", "-o", bin, ".").CombinedOutput(); err != nil {
		log.Panicf("go build: %v\n%s", err, out)
	}
	// Two of the longest tests only wait for a server, and should not keep the others off the cores.
	_ = flag.Set("test.parallel", strconv.Itoa(runtime.GOMAXPROCS(0)+2))
	m.Run()
}

func TestScripts(t *testing.T) {
	t.Parallel()
	root, err := filepath.Abs("../..")
	if err != nil {
		t.Fatal(err)
	}
	testscript.Run(t, testscript.Params{
		Dir: "testdata/script",
		Setup: func(env *testscript.Env) error {
			env.Setenv("PATH", bin+string(os.PathListSeparator)+env.Getenv("PATH"))
			env.Setenv("ROOT", root)
			env.Setenv("XDG_CACHE_HOME", filepath.Join(env.WorkDir, ".cache"))
			return nil
		},
		Cmds: map[string]func(*testscript.TestScript, bool, []string){"exits": exits, "copytree": copyTree},
	})
}

// exits is the script command "exits STATUS PROGRAM ARGS...".
func exits(ts *testscript.TestScript, _ bool, args []string) {
	status := 0
	err := ts.Exec(args[1], args[2:]...)
	if exit, ok := errors.AsType[*exec.ExitError](err); ok {
		status = exit.ExitCode()
	} else {
		ts.Check(err)
	}
	if strconv.Itoa(status) != args[0] {
		ts.Fatalf("exit status %d, want %s", status, args[0])
	}
}

// copyTree is the script command "copytree FROM TO".
func copyTree(ts *testscript.TestScript, _ bool, args []string) {
	ts.Check(os.CopyFS(ts.MkAbs(args[1]), os.DirFS(ts.MkAbs(args[0]))))
}

func TestHelpFitsEightyColumns(t *testing.T) {
	t.Parallel()
	pages := [][]string{{"--help"}, {"list"}}
	for _, cmd := range newRoot().Commands() {
		pages = append(pages, []string{cmd.Name(), "--help"})
	}
	for _, args := range pages {
		text, err := exec.CommandContext(t.Context(), filepath.Join(bin, "peaksim"), args...).Output()
		if err != nil || len(text) == 0 {
			t.Errorf("%s: %v", args, err)
		}
		for line := range strings.Lines(string(text)) {
			if utf8.RuneCountInString(line) > 80+len("\n") {
				t.Errorf("%s: %s", args, line)
			}
		}
	}
}
