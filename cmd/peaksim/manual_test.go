//go:build unix

package main

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
)

// needsMore matches a command that is marked as slow, or that needs a server, a log or
// a cluster of the reader's own.
var needsMore = regexp.MustCompile(`# slow|^peaksim (measure|fit|calibrate) |--target|--slurm|\b(server|sessions|gateway)\.yaml`)

// Each page's commands run in order, as they are written, in a folder of their own. That
// holds the page's scheme file, if it shows one.
func TestTheManualsCommandsWork(t *testing.T) {
	if testing.Short() {
		t.Skip("plays the presets at full size")
	}
	t.Parallel()
	for _, page := range []string{"README.md", "docs/planning.md", "docs/results.md", "docs/slurm.md", "docs/adding-a-scheme.md", "docs/schemes.md"} {
		t.Run(filepath.Base(page), func(t *testing.T) {
			t.Parallel()
			text, err := os.ReadFile(filepath.Join("../..", page))
			if err != nil {
				t.Fatal(err)
			}
			dir, ran := t.TempDir(), 0
			if scheme := regexp.MustCompile("(?s)```yaml\n([^`]*name: mine[^`]*)```").FindSubmatch(text); scheme != nil {
				if err := os.WriteFile(filepath.Join(dir, "mine.yaml"), scheme[1], 0o666); err != nil {
					t.Fatal(err)
				}
			}
			for _, block := range regexp.MustCompile("(?s)```sh\n(.*?)```").FindAllStringSubmatch(string(text), -1) {
				for line := range strings.Lines(block[1]) {
					if !strings.HasPrefix(line, "peaksim ") || needsMore.MatchString(line) {
						continue
					}
					cmd := exec.CommandContext(t.Context(), "sh", "-c", line)
					cmd.Dir, cmd.Env = dir, append(os.Environ(), "PATH="+bin+string(os.PathListSeparator)+os.Getenv("PATH"))
					if out, err := cmd.CombinedOutput(); err != nil && cmd.ProcessState.ExitCode() != 3 { // 3 is a missed SLO
						t.Errorf("%s%v\n%s", line, err, out)
					}
					ran++
				}
			}
			if ran == 0 {
				t.Error("the page has no command to run")
			}
		})
	}
}
