package main

import (
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"github.com/peaksim/peaksim/internal/termtext"
)

const helpWidth = 80

// fitHelp breaks the help of a command, and of those under it, into lines that fit.
func fitHelp(cmd *cobra.Command) {
	if !cmd.HasParent() {
		cmd.InitDefaultCompletionCmd()
		cmd.SetUsageTemplate(strings.ReplaceAll(cmd.UsageTemplate(), ".FlagUsages ", fmt.Sprintf(".FlagUsagesWrapped %d ", helpWidth)))
	}
	paragraphs := strings.Split(cmd.Long, "\n\n")
	for i, p := range paragraphs {
		if !strings.HasPrefix(p, " ") && !strings.HasPrefix(p, "\t") { // an indented one is laid out already
			paragraphs[i] = strings.Join(termtext.Lines(p, helpWidth), "\n")
		}
	}
	cmd.Long = strings.Join(paragraphs, "\n\n")
	examples := strings.Split(cmd.Example, "\n")
	for i, line := range examples {
		examples[i] = continued(line)
	}
	cmd.Example = strings.Join(examples, "\n")
	for _, sub := range cmd.Commands() {
		fitHelp(sub)
	}
}

// continued breaks a command line before a flag, as a shell takes it.
func continued(line string) string {
	if len(line) <= helpWidth {
		return line
	}
	at := strings.LastIndex(line[:helpWidth], " --")
	if at <= len("    ") {
		return line
	}
	return line[:at] + " \\\n" + continued("   "+line[at:])
}
